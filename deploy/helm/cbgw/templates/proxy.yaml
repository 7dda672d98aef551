{{- /*
Restarting a proxy drops its sites. So its pod takes nothing from the gateway's
image, settings or number of replicas, nor from the chart's version.
*/ -}}
{{- range $proxy := include "cbgw.proxies" . | fromYamlArray }}
{{- include "cbgw.validateProxy" (dict "root" $ "proxy" $proxy) }}
{{- $v := $.Values.proxy }}
{{- $name := printf "%s-proxy-%s" (include "cbgw.fullname" $) $proxy.name }}
{{- $selector := merge (dict "app.kubernetes.io/component" $proxy.name) (include "cbgw.proxyLabels" $ | fromYaml) }}
{{- $labels := merge (dict) $selector (include "cbgw.labels" $ | fromYaml) }}
---
# The list of gateways is read when the proxy starts. A change to it restarts nothing.
apiVersion: v1
kind: ConfigMap
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace }}
  labels:
    {{- toYaml $labels | nindent 4 }}
data:
  proxy.yaml: |
    gateway: {{ include "cbgw.proxyGateways" (dict "root" $ "proxy" $proxy) }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace }}
  labels:
    {{- toYaml $labels | nindent 4 }}
spec:
  replicas: 1
  strategy:
    # The new pod is ready before the old one shuts its sites down.
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
  template:
    metadata:
      labels:
        {{- toYaml $selector | nindent 8 }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      {{- with $.Values.imagePullSecrets }}
      imagePullSecrets:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with $v.priorityClassName }}
      priorityClassName: {{ . | quote }}
      {{- end }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: proxy
          image: {{ $v.image | quote }}
          args:
            - proxy
            - {{ $proxy.name }}
            - --config=/etc/cbgw/proxy.yaml
            - --listen=[$(POD_IP)]:{{ int $proxy.port }}
            - {{ print "--core=" $proxy.core | quote }}
            - --core-source=[$(POD_IP)]
            - {{ print "--allow=" (join "," $v.allow) | quote }}
            - --max-sites={{ int $v.maxSites }}
            - --max-warning-size={{ $v.maxWarningSize }}
            - --http-listen=:8081
            - --log-format=json
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
          ports:
            - {name: {{ $proxy.name }}, containerPort: {{ int $proxy.port }}, protocol: SCTP}
            - {name: http, containerPort: 8081, protocol: TCP}
          # Patient, because a restart drops every site.
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 3
            periodSeconds: 10
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 3
            periodSeconds: 2
            failureThreshold: 30
          resources:
            {{- toYaml $v.resources | nindent 12 }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: config, mountPath: /etc/cbgw, readOnly: true}
      volumes:
        - name: config
          configMap:
            name: {{ $name }}
      {{- with $v.nodeSelector }}
      nodeSelector:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with $v.tolerations }}
      tolerations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace }}
  labels:
    {{- toYaml $labels | nindent 4 }}
  {{- with $proxy.annotations }}
  annotations:
    {{- toYaml . | nindent 4 }}
  {{- end }}
spec:
  type: {{ $v.serviceType }}
  {{- if eq $v.serviceType "LoadBalancer" }}
  # Keeps the site's source address, on which the allow-list depends.
  externalTrafficPolicy: Local
  loadBalancerSourceRanges: {{ toJson $v.allow }}
  {{- with $proxy.ip }}
  loadBalancerIP: {{ . | quote }}
  {{- end }}
  {{- else if $proxy.ip }}
  clusterIP: {{ $proxy.ip | quote }}
  {{- end }}
  selector:
    {{- toYaml $selector | nindent 4 }}
  ports:
    - {name: {{ $proxy.name }}, port: {{ int $proxy.port }}, targetPort: {{ $proxy.name }}, protocol: SCTP}
{{- if $.Values.networkPolicy.enabled }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace }}
  labels:
    {{- toYaml $labels | nindent 4 }}
spec:
  podSelector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
  policyTypes: [Ingress]
  ingress:
    - ports:
        - {port: {{ int $proxy.port }}, protocol: SCTP}
      from:
        {{- range $v.allow }}
        - ipBlock: {cidr: {{ . | quote }}}
        {{- end }}
    {{- /* A rule with no sources would admit everyone. */}}
    {{- with $.Values.networkPolicy.httpFrom }}
    - ports:
        - {port: 8081, protocol: TCP}
      from:
        {{- toYaml . | nindent 8 }}
    {{- end }}
{{- end }}
{{- if $.Values.serviceMonitor.enabled }}
---
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ $name }}
  namespace: {{ $.Release.Namespace }}
  labels:
    {{- merge (dict) $labels $.Values.serviceMonitor.labels | toYaml | nindent 4 }}
spec:
  selector:
    matchLabels:
      {{- toYaml $selector | nindent 6 }}
  podMetricsEndpoints:
    - port: http
      path: /metrics
      interval: {{ $.Values.serviceMonitor.interval }}
      relabelings:
        - {action: replace, targetLabel: job, replacement: {{ include "cbgw.fullname" $ }}-proxy}
        - {action: replace, targetLabel: instance, sourceLabels: [__meta_kubernetes_pod_name]}
{{- end }}
{{- end }}
