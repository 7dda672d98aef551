{{- if and .Values.podDisruptionBudget.enabled (gt (int .Values.replicas) 1) -}}
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "cbgw.fullname" . }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- include "cbgw.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      {{- include "cbgw.selectorLabels" . | nindent 6 }}
{{- end }}
