{{/* What a replica's pod has in common with a hook's, so that a hook starts only where a replica could. */}}
{{- define "cbgw.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
{{- if eq .Values.sctp.mode "hostNetwork" }}
hostNetwork: true
dnsPolicy: ClusterFirstWithHostNet
{{- end }}
{{- with .Values.imagePullSecrets }}
imagePullSecrets:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- with .Values.priorityClassName }}
priorityClassName: {{ . | quote }}
{{- end }}
{{- with .Values.nodeSelector }}
nodeSelector:
  {{- toYaml . | nindent 2 }}
{{- end }}
{{- with .Values.tolerations }}
tolerations:
  {{- toYaml . | nindent 2 }}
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
{{- end }}

{{- define "cbgw.container" -}}
image: {{ include "cbgw.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities:
    drop: [ALL]
terminationMessagePolicy: FallbackToLogsOnError
{{- end }}

{{- define "cbgw.probe" -}}
httpGet:
  path: {{ .path }}
  port: http
  scheme: {{ if .Values.http.tlsSecret.name }}HTTPS{{ else }}HTTP{{ end }}
timeoutSeconds: 3
{{- end }}

{{/* What a hook asks for. It must fit beside replicas that fill their nodes. */}}
{{- define "cbgw.hookResources" -}}
requests: {cpu: 50m, memory: 64Mi}
limits: {memory: 512Mi}
{{- end }}
