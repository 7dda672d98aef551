{{/*
What is installed, read from the cluster. All of it is empty under `helm template`.
These go by the pods where they can, since adding the journals' volumes deletes the StatefulSet.
*/}}

{{/* This release's gateway pods, by name. */}}
{{- define "cbgw.installedPods" -}}
{{- $ours := include "cbgw.selectorLabels" . | fromYaml -}}
{{- $pods := dict -}}
{{- range (lookup "v1" "Pod" .Release.Namespace "").items -}}
  {{- $labels := pick (.metadata.labels | default dict) "app.kubernetes.io/name" "app.kubernetes.io/instance" -}}
  {{- if deepEqual $labels $ours }}{{ $_ := set $pods .metadata.name . }}{{ end -}}
{{- end -}}
{{- toJson $pods -}}
{{- end }}

{{/* A pod's settings as text, given the pod: those in its file, its variables and its flags. */}}
{{- define "cbgw.installedSettings" -}}
{{- $settings := dict -}}
{{- range .spec.volumes -}}
  {{- if eq .name "config" -}}
    {{- $file := lookup "v1" "ConfigMap" $.metadata.namespace .configMap.name | dig "data" (print $.metadata.name ".yaml") "" -}}
    {{- range $setting, $value := fromYaml $file }}{{ $_ := set $settings $setting (join "," $value) }}{{ end -}}
  {{- end -}}
{{- end -}}
{{- range .spec.containers -}}
  {{- if eq .name "cbgw" -}}
    {{- range .env }}{{ $_ := set $settings (trimPrefix "CBGW_" .name | lower | replace "_" "-") .value }}{{ end -}}
    {{- range .args }}{{ $flag := splitn "=" 2 . }}{{ $_ := set $settings (trimPrefix "--" $flag._0) $flag._1 }}{{ end -}}
  {{- end -}}
{{- end -}}
{{- toJson $settings -}}
{{- end }}

{{/* The Secrets' keys that a pod has, given the pod, in the form of cbgw.secretFiles. */}}
{{- define "cbgw.installedSecretFiles" -}}
{{- $files := dict -}}
{{- range .spec.volumes -}}
  {{- if eq .name "secrets" -}}
    {{- range $source := .projected.sources -}}
      {{- range .secret.items }}{{ $_ := set $files .path (dict "name" $source.secret.name "key" .key) }}{{ end -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- toJson $files -}}
{{- end }}

{{/* How the upgrade would take away all of a replica's addresses, if it would, given the root context and the pod. */}}
{{- define "cbgw.addressChange" -}}
{{- $v := .root.Values -}}
{{- $ordinal := splitList "-" .pod.metadata.name | last | atoi -}}
{{- $service := lookup "v1" "Service" .pod.metadata.namespace .pod.metadata.name -}}
{{- $networks := dig "metadata" "annotations" "k8s.v1.cni.cncf.io/networks" "[]" .pod | fromJsonArray -}}
{{- $mode := ternary "service" (ternary "multus" "hostNetwork" (not .pod.spec.hostNetwork)) (not (empty $service)) -}}

{{- if ge $ordinal (int $v.replicas) -}}
  the replica is removed
{{- else if ne $mode $v.sctp.mode -}}
  sctp.mode changes
{{- else if eq $mode "hostNetwork" -}}
  {{- if not (deepEqual .pod.spec.nodeSelector $v.nodeSelector) }}nodeSelector changes{{ end -}}
{{- else if eq $mode "multus" -}}
  {{- range $v.sctp.multus.networks }}{{ $networks = without $networks . }}{{ end -}}
  {{- if $networks }}sctp.multus.networks changes{{ end -}}
{{- else -}}
  {{- $wanted := $v.sctp.service -}}
  {{- $own := dict }}{{ with $wanted.perReplica }}{{ $own = index . $ordinal }}{{ end -}}
  {{- $addresses := list $service.spec.clusterIP $service.spec.loadBalancerIP -}}
  {{- range dig "status" "loadBalancer" "ingress" list $service }}{{ $addresses = append $addresses .ip }}{{ end -}}
  {{- $annotated := false -}}
  {{- range $key, $value := merge (dict) ($own.annotations | default dict) $wanted.annotations -}}
    {{- if ne (dig "metadata" "annotations" $key "" $service) $value }}{{ $annotated = true }}{{ end -}}
  {{- end -}}
  {{- if ne $service.spec.type $wanted.type -}}
    sctp.service.type changes
  {{- else if and $own.ip (not (has $own.ip $addresses)) -}}
    the address becomes {{ $own.ip }}
  {{- else if and $service.spec.loadBalancerIP (not $own.ip) -}}
    the address {{ $service.spec.loadBalancerIP }} is given up
  {{- else if $annotated -}}
    the Service's annotations change, which may move its address
  {{- end -}}
{{- end -}}
{{- end }}

{{/* For each listener whose address or port the upgrade would take away, how, given the root context and the pod. */}}
{{- define "cbgw.moves" -}}
{{- $settings := include "cbgw.installedSettings" .pod | fromJson -}}
{{- $addressChange := include "cbgw.addressChange" . -}}
{{- $wanted := dict -}}
{{- range include "cbgw.listeners" .root | fromYamlArray }}{{ $_ := set $wanted .name (include "cbgw.listen" .) }}{{ end -}}
{{- $moves := dict -}}
{{- range $listener := list "sbcap" "s1ap" "ngap" -}}
  {{- $now := get $settings (print $listener "-listen") | default "none" -}}
  {{- $next := get $wanted $listener | default "none" -}}
  {{- if $addressChange -}}
    {{- $_ := set $moves $listener $addressChange -}}
  {{- else if ne $now $next -}}
    {{- $_ := set $moves $listener (printf "%s becomes %s" $now $next | replace "[$(POD_IP)]:" "port ") -}}
  {{- end -}}
{{- end -}}
{{- toJson $moves -}}
{{- end }}

{{/* Not empty unless skipUpgradeCheck covers this revision. */}}
{{- define "cbgw.checksUpgrade" -}}
{{- if not (has (toString .Values.skipUpgradeCheck) (list "true" (toString .Release.Revision))) }}on{{ end -}}
{{- end }}

{{/* What a refusal ends with, given the revision that the next attempt will have. */}}
{{- define "cbgw.override" -}}
To go ahead all the same, as to mend a broken pool, add --set skipUpgradeCheck={{ . }}, which holds for revision {{ . }} alone.
{{- end }}

{{/* Refuses the upgrades that need no hook to tell. */}}
{{- define "cbgw.validateUpgrade" -}}
{{- $name := include "cbgw.fullname" . -}}

{{- /* The API server would refuse this too, but only after Helm had changed the other objects. */ -}}
{{- with lookup "apps/v1" "StatefulSet" .Release.Namespace $name -}}
  {{- $have := "none" }}{{ $want := "none" -}}
  {{- range .spec.volumeClaimTemplates -}}
    {{- $have = list .spec.resources.requests.storage .spec.storageClassName | compact | join " of class " -}}
  {{- end -}}
  {{- with include "cbgw.claim" $ | fromYaml -}}
    {{- $want = list (include "cbgw.canonicalSize" .size) .storageClassName | compact | join " of class " -}}
  {{- end -}}
  {{- if ne $have $want -}}
    {{- fail (printf "the upgrade is refused, and nothing has changed: each replica's own volume would go from %s to %s, which Kubernetes allows only with a step by hand. Follow \"Giving the journals their volumes\" in docs/deployment.md, or keep them as they are%s" $have $want (ternary " with --set journal.persistence.enabled=false" "" (eq $have "none"))) -}}
  {{- end -}}
{{- end -}}

{{- $pods := include "cbgw.installedPods" . | fromJson -}}
{{- if and .Release.IsUpgrade $pods (include "cbgw.checksUpgrade" .) -}}
  {{- $refusal := printf "the upgrade is refused, and nothing has changed: %%s. %s" (include "cbgw.override" .Release.Revision) -}}
  {{- range $pod, $_ := $pods -}}
    {{- if ne (regexReplaceAll "-[0-9]+$" $pod "") $name -}}
      {{- fail (printf $refusal (printf "the new name %s would replace every replica at once, and leave their journals behind" $name)) -}}
    {{- end -}}
  {{- end -}}
  {{- range include "cbgw.secretFiles" . | fromYaml -}}
    {{- if not (lookup "v1" "Secret" $.Release.Namespace .name | dig "data" .key "") -}}
      {{- fail (printf $refusal (printf "there is no Secret %s with the key %s" .name .key)) -}}
    {{- end -}}
  {{- end -}}
{{- end -}}
{{- end }}

{{/* A size as the API server gives it back: 1024Mi as 1Gi, and 1000M as 1G. */}}
{{- define "cbgw.canonicalSize" -}}
{{- $number := regexFind "^[0-9]+" . | atoi -}}
{{- $unit := regexFind "[MGT]" . -}}
{{- $binary := hasSuffix "i" . -}}
{{- $step := ternary 1024 1000 $binary -}}
{{- range $pair := list (list "M" "G") (list "G" "T") -}}
  {{- if and (eq $unit (first $pair)) (eq (mod $number $step) 0) }}{{ $number = div $number $step }}{{ $unit = last $pair }}{{ end -}}
{{- end -}}
{{ $number }}{{ $unit }}{{ if $binary }}i{{ end }}
{{- end }}
