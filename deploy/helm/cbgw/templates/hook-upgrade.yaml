{{- if include "cbgw.checksUpgrade" . -}}
{{- $name := include "cbgw.fullname" . -}}
{{- $set := lookup "apps/v1" "StatefulSet" .Release.Namespace $name -}}
{{- $pods := include "cbgw.installedPods" . | fromJson -}}

{{- /* A refused upgrade uses up its revision. */ -}}
{{- $pool := dict "replicas" list "override" (include "cbgw.override" (add1 .Release.Revision)) -}}
{{- $secrets := dict -}}
{{- range $podName, $pod := $pods -}}
  {{- $settings := include "cbgw.installedSettings" $pod | fromJson -}}
  {{- $secrets = pick (include "cbgw.installedSecretFiles" $pod | fromJson) "http-token-file" "http-tls-cert" -}}
  {{- $_ := set $pool "plmns" (get $settings "plmn" | splitList "," | compact) -}}
  {{- $_ := set $pool "siteNetworks" (get $settings "enb-allow" | splitList "," | compact) -}}

  {{- $ready := false -}}
  {{- range $pod.status.conditions -}}
    {{- if eq .type "Ready" }}{{ $ready = and (eq .status "True") (not $pod.metadata.deletionTimestamp) }}{{ end -}}
  {{- end -}}
  {{- $port := get $settings "http-listen" | splitList ":" | last -}}
  {{- $url := include "cbgw.replicaURL" (dict "root" $ "pod" $podName "port" $port "secrets" $secrets) -}}
  {{- $moves := include "cbgw.moves" (dict "root" $ "pod" $pod) | fromJson -}}
  {{- $_ := set $pool "replicas" (append $pool.replicas (dict "name" $podName "url" $url "unready" (not $ready) "moves" $moves)) -}}
{{- end -}}
{{- /* A replica with no pod is listed too, and so found to be down. */ -}}
{{- range until (dig "spec" "replicas" 0 $set | int) -}}
  {{- $podName := printf "%s-%d" $name . -}}
  {{- if not (hasKey $pods $podName) -}}
    {{- $url := include "cbgw.replicaURL" (dict "root" $ "pod" $podName "port" $.Values.http.port "secrets" $secrets) -}}
    {{- $_ := set $pool "replicas" (append $pool.replicas (dict "name" $podName "url" $url "unready" true)) -}}
  {{- end -}}
{{- end -}}
{{- $pool = merge $pool (include "cbgw.poolAccess" $secrets | fromYaml) -}}

{{- /* A Multus network may have no address to spare for a hook. */ -}}
{{- $listeners := include "cbgw.listeners" . | fromYamlArray -}}
{{- if eq .Values.sctp.mode "multus" }}{{ range $listeners }}{{ $_ := unset . "interfaces" }}{{ end }}{{ end -}}

{{- /* New resources are asked for in full, to find out whether a pod with them can run. */ -}}
{{- $resources := include "cbgw.hookResources" . -}}
{{- range $container := dig "spec" "template" "spec" "containers" list $set -}}
  {{- range $kind, $amounts := pick $.Values.resources "requests" "limits" -}}
    {{- range $resource, $amount := $amounts -}}
      {{- if ne (dig "resources" $kind $resource "" $container) (toString $amount) }}{{ $resources = toYaml $.Values.resources }}{{ end -}}
    {{- end -}}
  {{- end -}}
{{- end -}}

{{- $annotations := dict
  "helm.sh/hook" "pre-upgrade"
  "helm.sh/hook-delete-policy" "before-hook-creation,hook-succeeded"
  "helm.sh/hook-output-log-policy" "hook-failed"
  "cbgw/pool" (toJson $pool)
  "cbgw/settings" (include "cbgw.reloadedConfig" (dict "root" . "ordinal" (sub (int .Values.replicas) 1))) -}}
# Before an upgrade changes anything, this runs the new image with the new settings and
# Secrets, and holds them against the running pool. A rollback runs no check.
apiVersion: v1
kind: Pod
metadata:
  {{- include "cbgw.hookMetadata" (dict "root" . "suffix" "upgrade-check" "annotations" $annotations) | nindent 2 }}
spec:
  {{- include "cbgw.hookPod" . | nindent 2 }}
  # Ends the wait for an image that does not exist.
  activeDeadlineSeconds: 180
  containers:
    - name: check
      {{- include "cbgw.container" . | nindent 6 }}
      args: [chart-hook, upgrade, /etc/cbgw/pool.json]
      env:
        {{- include "cbgw.env" (dict "root" . "file" "settings.yaml" "listeners" $listeners) | nindent 8 }}
      resources:
        {{- $resources | nindent 8 }}
      volumeMounts:
        {{- include "cbgw.settingsMounts" . | nindent 8 }}
        {{- if $secrets }}
        - {name: pool-secrets, mountPath: /run/secrets/pool, readOnly: true}
        {{- end }}
  volumes:
    - name: config
      downwardAPI:
        items:
          - {path: pool.json, fieldRef: {fieldPath: "metadata.annotations['cbgw/pool']"}}
          - {path: settings.yaml, fieldRef: {fieldPath: "metadata.annotations['cbgw/settings']"}}
    {{- with $secrets }}
    - name: pool-secrets
      {{- include "cbgw.secretsVolume" . | nindent 6 }}
    {{- end }}
    {{- with .Values.journal.existingClaim }}
    # Not mounted: naming a claim that does not exist is enough to fail.
    - name: data
      persistentVolumeClaim: {claimName: {{ quote . }}}
    {{- end }}
    {{- include "cbgw.settingsVolumes" . | nindent 4 }}
  # Beside a replica, where a volume that only one node can have is attached.
  affinity:
    podAffinity:
      preferredDuringSchedulingIgnoredDuringExecution:
        - weight: 100
          podAffinityTerm:
            topologyKey: kubernetes.io/hostname
            labelSelector:
              matchLabels:
                {{- include "cbgw.selectorLabels" . | nindent 16 }}
{{- end }}
