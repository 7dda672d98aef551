{{- $secrets := pick (include "cbgw.secretFiles" . | fromYaml) "http-token-file" "http-tls-cert" -}}
{{- $replicas := list -}}
{{- range until (int .Values.replicas) -}}
  {{- $pod := printf "%s-%d" (include "cbgw.fullname" $) . -}}
  {{- $url := include "cbgw.replicaURL" (dict "root" $ "pod" $pod "port" $.Values.http.port "secrets" $secrets) -}}
  {{- $replicas = append $replicas (dict "name" $pod "url" $url) -}}
{{- end -}}
{{- $pool := dict "replicas" $replicas "history" (ne (include "cbgw.history" .) "none") -}}
{{- $pool = merge $pool (include "cbgw.poolAccess" $secrets | fromYaml) -}}
{{- $annotations := dict "helm.sh/hook" "test" "helm.sh/hook-delete-policy" "before-hook-creation" "cbgw/pool" (toJson $pool) -}}
# `helm test`: has every replica check itself. It puts nothing on air.
apiVersion: v1
kind: Pod
metadata:
  {{- include "cbgw.hookMetadata" (dict "root" . "suffix" "test" "annotations" $annotations) | nindent 2 }}
spec:
  {{- include "cbgw.hookPod" . | nindent 2 }}
  containers:
    - name: test
      {{- include "cbgw.container" . | nindent 6 }}
      args: [chart-hook, test, /etc/cbgw/pool.json]
      resources:
        {{- include "cbgw.hookResources" . | nindent 8 }}
      volumeMounts:
        - {name: config, mountPath: /etc/cbgw, readOnly: true}
        {{- if $secrets }}
        - {name: pool-secrets, mountPath: /run/secrets/pool, readOnly: true}
        {{- end }}
  volumes:
    - name: config
      downwardAPI:
        items:
          - {path: pool.json, fieldRef: {fieldPath: "metadata.annotations['cbgw/pool']"}}
    {{- with $secrets }}
    - name: pool-secrets
      {{- include "cbgw.secretsVolume" . | nindent 6 }}
    {{- end }}
