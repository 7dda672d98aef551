{{/*
A replica's settings come from two places.

Those that it reloads are in a ConfigMap, so that a change restarts no pod. All others are
variables in the pod's own specification. A pod that restarts therefore keeps the settings that
it ran with, and a change reaches one replica at a time.
*/}}

{{/* One replica's file, given the root context and an ordinal. Its first two lines never change. */}}
{{- define "cbgw.reloadedConfig" -}}
node-id: {{ include "cbgw.fullname" .root }}-{{ .ordinal }}
replica-index: {{ .ordinal }}
cbc-allow: {{ toJson .root.Values.allow.cbcs }}
enb-allow: {{ include "cbgw.siteNetworks" .root }}
{{- range $setting, $value := pick .root.Values.config "log-level" "standing-cbc" "probe-exempt" }}
{{ $setting }}: {{ toJson $value }}
{{- end }}
{{- end }}

{{/* The settings that need a restart, but for the addresses. */}}
{{- define "cbgw.fixedConfig" -}}
plmn: {{ join "," .Values.mme.plmns | quote }}
{{- if include "cbgw.s1" . }}
mme-group: {{ int .Values.mme.group }}
mme-code: {{ int .Values.mme.firstCode }}
{{- else }}
s1ap-listen: none
{{- end }}
{{- if include "cbgw.ng" . }}
amf-region: {{ int .Values.amf.region }}
amf-set: {{ int .Values.amf.set }}
amf-pointer: {{ int .Values.amf.firstPointer }}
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
postgres-download: none
{{- range $setting, $_ := include "cbgw.secretFiles" . | fromYaml }}
{{ $setting }}: /run/secrets/cbgw/{{ $setting }}
{{- end }}
{{- range $setting, $value := omit .Values.config "log-level" "standing-cbc" "probe-exempt" }}
{{ $setting }}: {{ toJson $value }}
{{- end }}
{{- end }}

{{/*
The Secrets' keys, by the name of the setting that takes each. All come as files,
since a changed Secret reaches a file and not a variable.
*/}}
{{- define "cbgw.secretFiles" -}}
{{- $v := .Values -}}
{{- $files := dict -}}
{{- $named := dict "nats-url-file" $v.nats.urlSecret "nats-creds" $v.nats.credentialsSecret "nats-tls-ca" $v.nats.caSecret "http-token-file" $v.http.tokenSecret -}}
{{- if eq (include "cbgw.history" .) "external" }}{{ $_ := set $named "database-url-file" $v.history.urlSecret }}{{ end -}}
{{- range $setting, $secret := $named }}{{ if $secret.name }}{{ $_ := set $files $setting $secret }}{{ end }}{{ end -}}
{{- range $prefix, $name := dict "nats" $v.nats.tlsSecret.name "http" $v.http.tlsSecret.name -}}
{{- if $name -}}
{{- $_ := set $files (printf "%s-tls-cert" $prefix) (dict "name" $name "key" "tls.crt") -}}
{{- $_ := set $files (printf "%s-tls-key" $prefix) (dict "name" $name "key" "tls.key") -}}
{{- end -}}
{{- end -}}
{{- toYaml $files -}}
{{- end }}

{{/*
A container's variables, given the root context, the name of its file and its listeners.
They are not flags, so that `kubectl exec POD -- cbgw config check` sees them too.
*/}}
{{- define "cbgw.env" -}}
{{- $v := .root.Values -}}
- name: POD_NAME
  valueFrom:
    fieldRef: {fieldPath: metadata.name}
- name: POD_IP
  valueFrom:
    fieldRef: {fieldPath: status.podIP}
- {name: CBGW_CONFIG, value: "/etc/cbgw/{{ .file }}"}
{{- range $setting, $value := include "cbgw.fixedConfig" .root | fromYaml }}
{{- /* Kubernetes reads $(NAME) as a variable, and $$ as a plain $. */}}
{{- $text := ternary (toString $value) (toJson $value) (kindIs "string" $value) | replace "$" "$$" }}
- {name: CBGW_{{ $setting | upper | replace "-" "_" }}, value: {{ quote $text }}}
{{- end }}
{{- range .listeners }}
- {name: CBGW_{{ upper .name }}_LISTEN, value: {{ include "cbgw.listen" . | quote }}}
{{- end }}
{{- /* In a pod's own network HTTP takes the wildcard, since port-forward dials loopback. */}}
- {name: CBGW_HTTP_LISTEN, value: "{{ if eq $v.sctp.mode "hostNetwork" }}[$(POD_IP)]{{ end }}:{{ $v.http.port }}"}
{{- with $v.extraEnv }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{/* The files that the settings name. The volume "config" is the caller's to define. */}}
{{- define "cbgw.settingsMounts" -}}
- {name: config, mountPath: /etc/cbgw, readOnly: true}
{{- if .Values.inventory.volume }}
- {name: inventory, mountPath: /srv/inventory, readOnly: true}
{{- end }}
{{- if include "cbgw.secretFiles" . | fromYaml }}
- {name: secrets, mountPath: /run/secrets/cbgw, readOnly: true}
{{- end }}
{{- with .Values.extraVolumeMounts }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{- define "cbgw.settingsVolumes" -}}
{{- with .Values.inventory.volume }}
- name: inventory
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- with include "cbgw.secretFiles" . | fromYaml }}
- name: secrets
  {{- include "cbgw.secretsVolume" . | nindent 2 }}
{{- end }}
{{- with .Values.extraVolumes }}
{{ toYaml . }}
{{- end }}
{{- end }}

{{/* A volume of Secrets' keys, given as cbgw.secretFiles gives them. */}}
{{- define "cbgw.secretsVolume" -}}
projected:
  defaultMode: 288 # 0440
  sources:
    {{- range $setting, $secret := . }}
    - secret:
        name: {{ $secret.name | quote }}
        items:
          - {key: {{ $secret.key | quote }}, path: {{ $setting }}}
    {{- end }}
{{- end }}
