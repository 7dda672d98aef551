{{/*
The hooks run `cbgw chart-hook`, which reads a description of the pool (internal/cli/charthook).
That and the settings are annotations of the hook's own pod, so that a hook is one object.
*/}}

{{/* A hook's metadata, given the root context, the name's suffix and the annotations. */}}
{{- define "cbgw.hookMetadata" -}}
name: {{ include "cbgw.fullname" .root }}-{{ .suffix }}
namespace: {{ .root.Release.Namespace }}
labels:
  {{- merge (include "cbgw.hookLabels" .root | fromYaml) .root.Values.podLabels | toYaml | nindent 2 }}
annotations:
  {{- merge .annotations .root.Values.podAnnotations | toYaml | nindent 2 }}
{{- end }}

{{- define "cbgw.hookPod" -}}
{{ include "cbgw.pod" . }}
restartPolicy: Never
# Helm deletes the last run's pod and at once makes the next, which fails if that one is still ending.
terminationGracePeriodSeconds: 0
{{- end }}

{{/* A replica's URL, given the root context, its pod's name, its HTTP port and its Secrets' keys. */}}
{{- define "cbgw.replicaURL" -}}
{{ ternary "https" "http" (hasKey .secrets "http-tls-cert") }}://{{ .pod }}.{{ include "cbgw.fullname" .root }}-pods:{{ .port }}
{{- end }}

{{/* Where a hook finds what it needs to call the replicas, given their Secrets' keys. */}}
{{- define "cbgw.poolAccess" -}}
tokenFile: {{ ternary "/run/secrets/pool/http-token-file" "" (hasKey . "http-token-file") | quote }}
certFile: {{ ternary "/run/secrets/pool/http-tls-cert" "" (hasKey . "http-tls-cert") | quote }}
{{- end }}
