{{- if and .Values.networkPolicy.enabled (ne .Values.sctp.mode "hostNetwork") -}}
{{- $policy := .Values.networkPolicy -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "cbgw.fullname" . }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- include "cbgw.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels:
      {{- include "cbgw.selectorLabels" . | nindent 6 }}
  policyTypes: [Ingress{{ if $policy.egress }}, Egress{{ end }}]
  ingress:
    {{- if eq .Values.sctp.mode "service" }}
    {{- range include "cbgw.listeners" . | fromYamlArray }}
    - ports:
        - {port: {{ .port }}, protocol: SCTP}
      from:
        {{- range .allow }}
        - ipBlock: {cidr: {{ . | quote }}}
        {{- end }}
    {{- end }}
    {{- end }}
    {{- range include "cbgw.proxies" . | fromYamlArray }}
    - ports:
        - {port: {{ (get $.Values.sctp .name).port }}, protocol: SCTP}
      from:
        - podSelector:
            matchLabels:
              {{- include "cbgw.proxyLabels" $ | nindent 14 }}
    {{- end }}
    - ports:
        - {port: {{ .Values.http.port }}, protocol: TCP}
      from:
        - podSelector:
            matchLabels:
              {{- include "cbgw.hookLabels" . | nindent 14 }}
        {{- with $policy.httpFrom }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
  {{- with $policy.egress }}
  egress:
    - ports:
        - {port: 53, protocol: UDP}
        - {port: 53, protocol: TCP}
    {{- toYaml . | nindent 4 }}
  {{- end }}
{{- end }}
