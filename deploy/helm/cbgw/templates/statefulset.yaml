{{- include "cbgw.validate" . -}}
{{- include "cbgw.validateUpgrade" . -}}
{{- $name := include "cbgw.fullname" . -}}
{{- $listeners := include "cbgw.listeners" . | fromYamlArray -}}
{{- $claim := include "cbgw.claim" . | fromYaml -}}
{{- $sharedClaim := .Values.journal.existingClaim -}}
apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace }}
  labels:
    {{- include "cbgw.labels" . | nindent 4 }}
spec:
  replicas: {{ int .Values.replicas }}
  serviceName: {{ $name }}-pods
  # Replicas do not depend on each other, so one that cannot start holds none back.
  podManagementPolicy: Parallel
  selector:
    matchLabels:
      {{- include "cbgw.selectorLabels" . | nindent 6 }}
  template:
    metadata:
      labels:
        {{- merge (include "cbgw.selectorLabels" . | fromYaml) .Values.podLabels | toYaml | nindent 8 }}
      annotations:
        {{- if eq .Values.sctp.mode "multus" }}
        k8s.v1.cni.cncf.io/networks: {{ toJson .Values.sctp.multus.networks | quote }}
        {{- end }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      {{- include "cbgw.pod" . | nindent 6 }}
      containers:
        - name: cbgw
          {{- include "cbgw.container" . | nindent 10 }}
          args: [serve]
          env:
            {{- include "cbgw.env" (dict "root" . "file" "$(POD_NAME).yaml" "listeners" $listeners) | nindent 12 }}
          ports:
            {{- range $listeners }}
            - {name: {{ .name }}, containerPort: {{ .port }}, protocol: SCTP}
            {{- end }}
            - {name: http, containerPort: {{ .Values.http.port }}, protocol: TCP}
          startupProbe:
            {{- include "cbgw.probe" (dict "path" "/healthz" "Values" .Values) | nindent 12 }}
            periodSeconds: 2
            failureThreshold: 150
          # Patient, and blind to NATS, because a restart drops every association.
          livenessProbe:
            {{- include "cbgw.probe" (dict "path" "/healthz" "Values" .Values) | nindent 12 }}
            periodSeconds: 10
            failureThreshold: 6
          readinessProbe:
            {{- include "cbgw.probe" (dict "path" "/readyz" "Values" .Values) | nindent 12 }}
            # Under the Parallel policy many Kubernetes releases ignore the set's own
            # minReadySeconds (kubernetes/kubernetes#119234). All of them wait for readiness.
            initialDelaySeconds: {{ if .Values.evaluation.enabled }}0{{ else }}{{ int .Values.minReadySeconds }}{{ end }}
            periodSeconds: 5
            failureThreshold: 2
          resources:
            {{- toYaml .Values.resources | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /var/lib/cbgw{{ if $sharedClaim }}, subPathExpr: "$(POD_NAME)"{{ end }}}
            - {name: tmp, mountPath: /tmp}
            {{- include "cbgw.settingsMounts" . | nindent 12 }}
      volumes:
        - name: config
          configMap:
            name: {{ $name }}-reloaded
        - name: tmp
          emptyDir: {sizeLimit: 64Mi}
        {{- if $sharedClaim }}
        - name: data
          persistentVolumeClaim: {claimName: {{ quote $sharedClaim }}}
        {{- else if not $claim }}
        # No sizeLimit: the kubelet enforces one by eviction, which would delete a journal when it is fullest.
        - name: data
          emptyDir: {}
        {{- end }}
        {{- include "cbgw.settingsVolumes" . | nindent 8 }}
      affinity:
        podAntiAffinity:
          {{- $ours := dict "matchLabels" (include "cbgw.selectorLabels" . | fromYaml) | toJson }}
          {{- if eq .Values.antiAffinity "required" }}
          requiredDuringSchedulingIgnoredDuringExecution:
            - topologyKey: kubernetes.io/hostname
              labelSelector: {{ $ours }}
          {{- end }}
          preferredDuringSchedulingIgnoredDuringExecution:
            {{- range list "kubernetes.io/hostname" "topology.kubernetes.io/zone" }}
            - weight: 100
              podAffinityTerm:
                topologyKey: {{ . }}
                labelSelector: {{ $ours }}
            {{- end }}
  {{- with $claim }}
  volumeClaimTemplates:
    - metadata:
        name: data
      spec:
        accessModes: [ReadWriteOnce]
        {{- with .storageClassName }}
        storageClassName: {{ . | quote }}
        {{- end }}
        resources:
          requests:
            storage: {{ .size | quote }}
  {{- end }}
