{{- if .Values.serviceMonitor.enabled -}}
apiVersion: monitoring.coreos.com/v1
kind: ServiceMonitor
metadata:
  name: {{ include "cbgw.fullname" . }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- merge (include "cbgw.labels" . | fromYaml) .Values.serviceMonitor.labels | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels:
      {{- include "cbgw.selectorLabels" . | nindent 6 }}
      app.kubernetes.io/component: pods
  endpoints:
    - port: http
      path: /metrics
      interval: {{ .Values.serviceMonitor.interval }}
      {{- if .Values.http.tlsSecret.name }}
      scheme: https
      tlsConfig:
        {{- toYaml .Values.serviceMonitor.tlsConfig | nindent 8 }}
      {{- end }}
      {{- if .Values.http.tokenSecret.name }}
      authorization:
        credentials: {{ toJson .Values.http.tokenSecret }}
      {{- end }}
      relabelings:
        - {action: replace, targetLabel: job, replacement: {{ include "cbgw.fullname" . }}}
        # A pod's name outlives its address.
        - {action: replace, targetLabel: instance, sourceLabels: [__meta_kubernetes_pod_name]}
{{- end }}
