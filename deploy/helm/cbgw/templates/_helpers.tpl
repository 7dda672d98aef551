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

{{/* The hooks' pods have a name of their own, so that no selector of the gateways takes them. */}}
{{- define "cbgw.hookLabels" -}}
app.kubernetes.io/name: cbgw-hook
app.kubernetes.io/instance: {{ .Release.Name | quote }}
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
{{- else if and .Values.journal.persistence.enabled (not .Values.journal.existingClaim) -}}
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
