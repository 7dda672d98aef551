{{- if .Values.dashboard.enabled -}}
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ include "cbgw.fullname" . }}-dashboard
  namespace: {{ .Release.Namespace }}
  labels:
    {{- merge (include "cbgw.labels" . | fromYaml) .Values.dashboard.labels | toYaml | nindent 4 }}
data:
  cbgw.json: |
    {{- .Files.Get "files/dashboard.json" | nindent 4 }}
{{- end }}
