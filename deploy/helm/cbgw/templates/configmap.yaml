{{- $name := include "cbgw.fullname" . -}}
# A file for each pod, which picks its own by name.
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}-reloaded
  namespace: {{ .Release.Namespace }}
  labels:
    {{- include "cbgw.labels" . | nindent 4 }}
data:
  {{- range $ordinal := until (int .Values.replicas) }}
  {{ $name }}-{{ $ordinal }}.yaml: |
    {{- include "cbgw.reloadedConfig" (dict "root" $ "ordinal" $ordinal) | nindent 4 }}
  {{- end }}
{{- $previous := lookup "v1" "ConfigMap" .Release.Namespace $name }}
{{- if eq (dig "metadata" "annotations" "meta.helm.sh/release-name" "" $previous) .Release.Name }}
---
# Pods of the last release read all their settings from here, and may restart before their turn.
# It stays as it is until someone deletes it.
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- include "cbgw.labels" . | nindent 4 }}
data:
  {{- toYaml $previous.data | nindent 2 }}
{{- end }}
