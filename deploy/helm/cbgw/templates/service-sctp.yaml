{{- if eq .Values.sctp.mode "service" }}
{{- $service := .Values.sctp.service }}
{{- range $ordinal := until (int .Values.replicas) }}
{{- $pod := printf "%s-%d" (include "cbgw.fullname" $) $ordinal }}
{{- $own := dict }}
{{- if lt $ordinal (len $service.perReplica) }}{{ $own = index $service.perReplica $ordinal }}{{ end }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $pod }}
  namespace: {{ $.Release.Namespace }}
  labels:
    {{- include "cbgw.labels" $ | nindent 4 }}
    app.kubernetes.io/component: sctp
  {{- with merge (dict) ($own.annotations | default dict) $service.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $service.type }}
  {{- if eq $service.type "LoadBalancer" }}
  # Keeps the peer's source address, on which the allow-lists depend.
  externalTrafficPolicy: Local
  loadBalancerSourceRanges: {{ concat (include "cbgw.cbcNetworks" $ | fromYamlArray) $.Values.allow.enodebs | uniq | toJson }}
  {{- with $service.loadBalancerClass }}
  loadBalancerClass: {{ . | quote }}
  {{- end }}
  {{- with $own.ip }}
  loadBalancerIP: {{ . | quote }}
  {{- end }}
  {{- else if $own.ip }}
  clusterIP: {{ $own.ip | quote }}
  {{- end }}
  # A replica that has just started or has lost NATS is not ready, but it can warn.
  publishNotReadyAddresses: true
  selector:
    {{- include "cbgw.selectorLabels" $ | nindent 4 }}
    statefulset.kubernetes.io/pod-name: {{ $pod }}
  ports:
    {{- range include "cbgw.listeners" $ | fromYamlArray }}
    - {name: {{ .name }}, port: {{ .port }}, targetPort: {{ .name }}, protocol: SCTP}
    {{- end }}
{{- end }}
{{- end }}
