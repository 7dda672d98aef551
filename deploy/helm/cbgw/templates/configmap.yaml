{{- /*
A file for each pod, which picks its own by name. That gives each replica its
MME code and AMF pointer with no shell or init container.
*/ -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "cbgw.fullname" . }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- include "cbgw.labels" . | nindent 4 }}
data:
  {{- range $ordinal := until (int .Values.replicas) }}
  {{- $pod := printf "%s-%d" (include "cbgw.fullname" $) $ordinal }}
  {{ $pod }}.yaml: |
    {{- include "cbgw.ownConfig" (dict "root" $ "ordinal" $ordinal) | nindent 4 }}
    {{- include "cbgw.sharedConfig" $ | nindent 4 }}
    {{- include "cbgw.reloadedConfig" $ | nindent 4 }}
  {{- end }}
