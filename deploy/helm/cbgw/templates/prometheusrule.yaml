{{- if .Values.prometheusRule.enabled -}}
{{- $name := include "cbgw.fullname" . -}}
{{- $file := .Files.Get "files/alerts.yaml" | replace `job="cbgw"` (printf "job=%q,namespace=%q" $name .Release.Namespace) | fromYaml -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- merge (include "cbgw.labels" . | fromYaml) .Values.prometheusRule.labels | toYaml | nindent 4 }}
spec:
  groups:
    {{- range $file.groups }}
    - name: {{ .name }}
      rules:
        {{- range .rules }}
        {{- if not (has .alert $.Values.prometheusRule.disabled) }}
        {{- /* Aggregation drops the labels by which Alertmanager tells releases apart. */}}
        {{- $_ := merge .labels (dict "job" $name "namespace" $.Release.Namespace) }}
        {{- list . | toYaml | nindent 8 }}
        {{- end }}
        {{- end }}
    {{- end }}
{{- end }}
