{{- include "cbgw.validate" . -}}
{{- $name := include "cbgw.fullname" . -}}
{{- $hostNetwork := eq .Values.sctp.mode "hostNetwork" -}}
{{- $urlFiles := include "cbgw.urlFiles" . | fromYaml -}}
{{- $secretFiles := merge (include "cbgw.secretFiles" . | fromYaml) $urlFiles -}}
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
        # Leaves out the number of replicas and what a replica reloads, so that neither restarts a pod.
        checksum/config: {{ print (include "cbgw.sharedConfig" .) (include "cbgw.ownConfig" (dict "root" . "ordinal" 0)) | sha256sum | quote }}
        {{- if eq .Values.sctp.mode "multus" }}
        k8s.v1.cni.cncf.io/networks: {{ toJson .Values.sctp.multus.networks | quote }}
        {{- end }}
        {{- with .Values.podAnnotations }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      {{- if $hostNetwork }}
      hostNetwork: true
      dnsPolicy: ClusterFirstWithHostNet
      {{- end }}
      {{- with .Values.imagePullSecrets }}
      imagePullSecrets:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.priorityClassName }}
      priorityClassName: {{ . | quote }}
      {{- end }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 65532
        runAsGroup: 65532
        fsGroup: 65532
        # Postgres refuses its data once the kubelet has made it group-writable.
        fsGroupChangePolicy: OnRootMismatch
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: cbgw
          image: {{ include "cbgw.image" . | quote }}
          imagePullPolicy: {{ .Values.image.pullPolicy }}
          args: [serve]
          # Variables and not flags, so that `kubectl exec POD -- cbgw config check` sees them too.
          env:
            - name: POD_NAME
              valueFrom:
                fieldRef: {fieldPath: metadata.name}
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            - {name: CBGW_CONFIG, value: "/etc/cbgw/$(POD_NAME).yaml"}
            - {name: CBGW_POSTGRES_DOWNLOAD, value: none}
            {{- range $setting, $_ := $urlFiles }}
            - {name: CBGW_{{ $setting | upper | replace "-" "_" }}, value: /run/secrets/cbgw/{{ $setting }}}
            {{- end }}
            {{- range $listeners }}
            - {name: CBGW_{{ upper .name }}_LISTEN, value: {{ include "cbgw.listen" . | quote }}}
            {{- end }}
            {{- /* In a pod's own network HTTP takes the wildcard, since port-forward dials loopback. */}}
            - {name: CBGW_HTTP_LISTEN, value: "{{ if $hostNetwork }}[$(POD_IP)]{{ end }}:{{ .Values.http.port }}"}
            {{- with .Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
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
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          terminationMessagePolicy: FallbackToLogsOnError
          volumeMounts:
            - {name: config, mountPath: /etc/cbgw, readOnly: true}
            - {name: data, mountPath: /var/lib/cbgw{{ if $sharedClaim }}, subPathExpr: "$(POD_NAME)"{{ end }}}
            {{- if .Values.inventory.volume }}
            - {name: inventory, mountPath: /srv/inventory, readOnly: true}
            {{- end }}
            - {name: tmp, mountPath: /tmp}
            {{- if $secretFiles }}
            - {name: secrets, mountPath: /run/secrets/cbgw, readOnly: true}
            {{- end }}
            {{- with .Values.extraVolumeMounts }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
      volumes:
        - name: config
          configMap:
            name: {{ $name }}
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
        {{- with .Values.inventory.volume }}
        - name: inventory
          {{- toYaml . | nindent 10 }}
        {{- end }}
        {{- if $secretFiles }}
        - name: secrets
          projected:
            defaultMode: 288 # 0440
            sources:
              {{- range $setting, $secret := $secretFiles }}
              - secret:
                  name: {{ $secret.name | quote }}
                  items:
                    - {key: {{ $secret.key | quote }}, path: {{ $setting }}}
              {{- end }}
        {{- end }}
        {{- with .Values.extraVolumes }}
        {{- toYaml . | nindent 8 }}
        {{- end }}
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
      {{- with .Values.nodeSelector }}
      nodeSelector:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with .Values.tolerations }}
      tolerations:
        {{- toYaml . | nindent 8 }}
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
