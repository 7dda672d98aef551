{{/* Short enough for the pod's ordinal and the StatefulSet's revision hash to fit in a label. */}}
{{- define "cbgw.fullname" -}}
{{- $name := ternary .Release.Name (printf "%s-cbgw" .Release.Name) (contains "cbgw" .Release.Name) -}}
{{- .Values.fullnameOverride | default $name | trunc 52 | trimSuffix "-" -}}
{{- end }}

{{- define "cbgw.selectorLabels" -}}
app.kubernetes.io/name: cbgw
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "cbgw.labels" -}}
{{ include "cbgw.selectorLabels" . }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ printf "%s-%s" .Chart.Name .Chart.Version | replace "+" "_" | trunc 63 | quote }}
{{- end }}

{{- define "cbgw.image" -}}
{{- with .Values.image -}}
{{ .repository }}{{ if .digest }}@{{ .digest }}{{ else }}:{{ .tag | default $.Chart.AppVersion }}{{ end }}
{{- end -}}
{{- end }}

{{/* Each of these two is empty where that interface is off. */}}
{{- define "cbgw.s1" }}{{ if .Values.sctp.s1ap.enabled }}on{{ end }}{{ end }}
{{- define "cbgw.ng" }}{{ if not (kindIs "invalid" .Values.amf.set) }}on{{ end }}{{ end }}

{{/* The CBCs' networks, without their names. */}}
{{- define "cbgw.cbcNetworks" -}}
{{- $networks := list -}}
{{- range .Values.allow.cbcs }}{{ $networks = append $networks (splitList "=" . | last) }}{{ end -}}
{{- toYaml $networks -}}
{{- end }}

{{/* The SCTP listeners that are on, each with its name, port, interfaces and the networks admitted. */}}
{{- define "cbgw.listeners" -}}
{{- $v := .Values -}}
{{- $all := list (merge (dict "name" "sbcap" "allow" (include "cbgw.cbcNetworks" . | fromYamlArray)) $v.sctp.sbcap) -}}
{{- if include "cbgw.s1" . -}}
{{- $all = append $all (merge (dict "name" "s1ap" "allow" $v.allow.enodebs) $v.sctp.s1ap) -}}
{{- end -}}
{{- if include "cbgw.ng" . -}}
{{- $all = append $all (merge (dict "name" "ngap" "allow" $v.allow.enodebs) $v.sctp.ngap) -}}
{{- end -}}
{{- toYaml $all -}}
{{- end }}

{{/* The size and class of each replica's own claim, if it has one. */}}
{{- define "cbgw.claim" -}}
{{- if .Values.evaluation.enabled -}}
{{- toYaml .Values.evaluation -}}
{{- else if .Values.journal.persistence.enabled -}}
{{- toYaml .Values.journal.persistence -}}
{{- end -}}
{{- end }}

{{/*
A listener's address. It is never the wildcard, which would advertise every
local address to the peer.
*/}}
{{- define "cbgw.listen" -}}
{{- $hosts := list -}}
{{- range .interfaces }}{{ $hosts = append $hosts (printf "if(%s)" .) }}{{ end -}}
{{ join "/" $hosts | default "[$(POD_IP)]" }}:{{ .port }}
{{- end }}

{{/* Where the history goes: external, embedded or none. */}}
{{- define "cbgw.history" -}}
{{- if not .Values.history.enabled }}none
{{- else if .Values.history.urlSecret.name }}external
{{- else if .Values.evaluation.embeddedPostgres }}embedded
{{- else }}none
{{- end -}}
{{- end }}

{{/* The files that come from Secrets, by the name of the setting that takes each. */}}
{{- define "cbgw.secretFiles" -}}
{{- $files := dict -}}
{{- with .Values.nats.credentialsSecret }}{{ if .name }}{{ $_ := set $files "nats-creds" . }}{{ end }}{{ end -}}
{{- with .Values.nats.caSecret }}{{ if .name }}{{ $_ := set $files "nats-tls-ca" . }}{{ end }}{{ end -}}
{{- with .Values.http.tokenSecret }}{{ if .name }}{{ $_ := set $files "http-token-file" . }}{{ end }}{{ end -}}
{{- range $prefix, $name := dict "nats" .Values.nats.tlsSecret.name "http" .Values.http.tlsSecret.name -}}
{{- if $name -}}
{{- $_ := set $files (printf "%s-tls-cert" $prefix) (dict "name" $name "key" "tls.crt") -}}
{{- $_ := set $files (printf "%s-tls-key" $prefix) (dict "name" $name "key" "tls.key") -}}
{{- end -}}
{{- end -}}
{{- toYaml $files -}}
{{- end }}

{{/*
The URLs come as files too, since a changed Secret reaches a file and not a variable. They are named
in the pod's variables: a pod of the last release that restarts would refuse them in the ConfigMap.
*/}}
{{- define "cbgw.urlFiles" -}}
{{- $files := dict -}}
{{- if not .Values.evaluation.enabled }}{{ $_ := set $files "nats-url-file" .Values.nats.urlSecret }}{{ end -}}
{{- if eq (include "cbgw.history" .) "external" }}{{ $_ := set $files "database-url-file" .Values.history.urlSecret }}{{ end -}}
{{- toYaml $files -}}
{{- end }}

{{/* The settings that tell replicas apart, given the root context and an ordinal. */}}
{{- define "cbgw.ownConfig" -}}
node-id: {{ include "cbgw.fullname" .root }}-{{ .ordinal }}
{{- if include "cbgw.s1" .root }}
mme-code: {{ add (int .root.Values.mme.firstCode) .ordinal }}
{{- end }}
{{- if include "cbgw.ng" .root }}
amf-pointer: {{ add (int .root.Values.amf.firstPointer) .ordinal }}
{{- end }}
{{- end }}

{{/* The settings that a running replica reloads, so that a change to them restarts no pod. */}}
{{- define "cbgw.reloadedConfig" -}}
cbc-allow: {{ toJson .Values.allow.cbcs }}
enb-allow: {{ include "cbgw.siteNetworks" . }}
{{- range $setting, $value := pick .Values.config "log-level" "standing-cbc" }}
{{ $setting }}: {{ toJson $value }}
{{- end }}
{{- end }}

{{/* The other settings that all replicas share. */}}
{{- define "cbgw.sharedConfig" -}}
plmn: {{ toJson .Values.mme.plmns }}
{{- if include "cbgw.s1" . }}
mme-group: {{ int .Values.mme.group }}
{{- else }}
s1ap-listen: none
{{- end }}
{{- if include "cbgw.ng" . }}
amf-region: {{ int .Values.amf.region }}
amf-set: {{ int .Values.amf.set }}
{{- with .Values.amf.slice }}
amf-slice: {{ quote . }}
{{- end }}
{{- end }}
mme-capacity: {{ int .Values.mme.capacity }}
data-dir: /var/lib/cbgw
{{- if .Values.inventory.volume }}
cells: {{ print "/srv/inventory/" .Values.inventory.file | quote }}
{{- end }}
nats-replicas: {{ int .Values.nats.streamReplicas }}
{{- if .Values.evaluation.enabled }}
nats-url: embedded
{{- end }}
{{- if ne (include "cbgw.history" .) "external" }}
database-url: {{ include "cbgw.history" . }}
{{- end }}
{{- range $setting, $_ := include "cbgw.secretFiles" . | fromYaml }}
{{ $setting }}: /run/secrets/cbgw/{{ $setting }}
{{- end }}
{{- range $setting, $value := omit .Values.config "log-level" "standing-cbc" }}
{{ $setting }}: {{ toJson $value }}
{{- end }}
{{- end }}

{{- define "cbgw.probe" -}}
httpGet:
  path: {{ .path }}
  port: http
  scheme: {{ if .Values.http.tlsSecret.name }}HTTPS{{ else }}HTTP{{ end }}
timeoutSeconds: 3
{{- end }}
