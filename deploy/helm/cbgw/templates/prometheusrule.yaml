{{- if .Values.prometheusRule.enabled -}}
{{- $name := include "cbgw.fullname" . -}}
{{- $file := .Files.Get "files/alerts.yaml" | replace `job="cbgw"` (printf "job=%q,namespace=%q" $name .Release.Namespace) | fromYaml -}}
{{- if include "cbgw.proxies" . | fromYamlArray -}}
{{- $job := printf "job=\"%s-proxy\",namespace=%q" $name .Release.Namespace -}}
{{- $_ := set $file "groups" (concat $file.groups (.Files.Get "files/proxy-alerts.yaml" | replace `job="cbgw-proxy"` $job | fromYaml).groups) -}}
{{- end -}}
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- merge (include "cbgw.labels" . | fromYaml) .Values.prometheusRule.labels | toYaml | nindent 4 }}
spec:
  {{- $groups := list }}
  {{- $unknown := .Values.prometheusRule.disabled }}
  {{- range $file.groups }}
  {{- $rules := list }}
  {{- range .rules }}
  {{- $unknown = without $unknown .alert }}
  {{- if not (has .alert $.Values.prometheusRule.disabled) }}
  {{- /* Aggregation drops the labels by which Alertmanager tells releases apart. */}}
  {{- $_ := merge .labels (dict "job" $name "namespace" $.Release.Namespace) }}
  {{- $rules = append $rules . }}
  {{- end }}
  {{- end }}
  {{- if $rules }}{{ $groups = append $groups (dict "name" .name "rules" $rules) }}{{ end }}
  {{- end }}
  {{- with $unknown }}
  {{- fail (printf "prometheusRule.disabled has %s, and files/alerts.yaml has no such alert" (join ", " .)) }}
  {{- end }}
  groups:
    {{- toYaml $groups | nindent 4 }}
{{- end }}
