{{/* Refuses what is missing or unsafe, where values.schema.json cannot say why. */}}
{{- define "cbgw.validate" -}}
{{- $v := .Values -}}
{{- $replicas := int $v.replicas -}}

{{- if not $v.image.repository -}}
  {{- fail "image.repository is required: no image is published, so build the Dockerfile and push it to your own registry" -}}
{{- end -}}

{{- if or (not $v.mme.plmns) (kindIs "invalid" $v.mme.group) (kindIs "invalid" $v.mme.firstCode) -}}
  {{- fail "mme.plmns, mme.group and mme.firstCode are required: a default could clash with a real MME and take its subscribers" -}}
{{- end -}}
{{- if gt (add (int $v.mme.firstCode) $replicas) 256 -}}
  {{- fail "mme.firstCode leaves too few codes: each replica needs its own, and the last is 255" -}}
{{- end -}}
{{- if and $v.mme.capacity (not $v.mme.noSubscribers) -}}
  {{- fail "mme.capacity above 0 makes eNodeBs send subscribers to cbgw, which serves none; set mme.noSubscribers if there are none" -}}
{{- end -}}

{{- if not (and $v.allow.cbcs $v.allow.enodebs) -}}
  {{- fail "allow.cbcs and allow.enodebs are required" -}}
{{- end -}}
{{- range $v.allow.cbcs -}}
  {{- if lt (splitList "/" . | last | atoi) 8 -}}
    {{- fail (printf "allow.cbcs has %s: SBc-AP has no authentication, so anyone there could broadcast a warning" .) -}}
  {{- end -}}
{{- end -}}

{{- if $v.evaluation.enabled -}}
  {{- if ne $replicas 1 -}}
    {{- fail "evaluation mode needs replicas: 1, because replicas on embedded NATS would not see each other's warnings" -}}
  {{- end -}}
  {{- if or $v.nats.urlSecret.name $v.nats.credentialsSecret.name $v.nats.caSecret.name $v.nats.tlsSecret.name (gt (int $v.nats.streamReplicas) 1) -}}
    {{- fail "evaluation mode uses embedded NATS: remove the values under nats" -}}
  {{- end -}}
{{- else -}}
  {{- if not $v.nats.urlSecret.name -}}
    {{- fail "nats.urlSecret.name is required: embedded NATS is for evaluation mode, with one replica and a volume" -}}
  {{- end -}}
  {{- if $v.evaluation.embeddedPostgres -}}
    {{- fail "evaluation.embeddedPostgres needs evaluation mode, and its volume" -}}
  {{- end -}}
  {{- if and $v.history.enabled (not $v.history.urlSecret.name) -}}
    {{- fail "history.urlSecret.name is required, unless history.enabled is false" -}}
  {{- end -}}
{{- end -}}

{{- include "cbgw.validateSCTP" . -}}

{{- $owned := "^(plmn|mme-(group|code|capacity)|node-id|.*-listen|.*-allow|data-dir|database-url|http-t.*|nats-(url|replicas|creds|tls-.*))$" -}}
{{- range $setting, $_ := $v.config -}}
  {{- if regexMatch $owned $setting -}}
    {{- fail (printf "config.%s is set by the chart, from a value of its own" $setting) -}}
  {{- end -}}
{{- end -}}
{{- range $v.extraEnv -}}
  {{- if or (hasPrefix "CBGW_" .name) (has .name (list "POD_NAME" "POD_IP")) -}}
    {{- fail (printf "extraEnv has %s, which would override the chart for every replica; use config" .name) -}}
  {{- end -}}
{{- end -}}

{{- if and $v.prometheusRule.enabled (not $v.serviceMonitor.enabled) -}}
  {{- fail "prometheusRule needs serviceMonitor.enabled: its alerts select that job" -}}
{{- end -}}
{{- if and $v.serviceMonitor.enabled $v.http.tlsSecret.name (not $v.serviceMonitor.tlsConfig) -}}
  {{- fail "serviceMonitor.tlsConfig is required with http.tlsSecret: Prometheus dials the pod's address, which the certificate does not name" -}}
{{- end -}}
{{- end }}

{{- define "cbgw.validateSCTP" -}}
{{- $v := .Values -}}
{{- $interfaces := concat $v.sctp.sbcap.interfaces $v.sctp.s1ap.interfaces -}}

{{- if eq (int $v.sctp.sbcap.port) (int $v.sctp.s1ap.port) -}}
  {{- fail "sctp.sbcap.port and sctp.s1ap.port must differ" -}}
{{- end -}}

{{- if eq $v.sctp.mode "service" -}}
  {{- if $interfaces -}}
    {{- fail "interfaces need sctp.mode multus or hostNetwork: a Service translates addresses, and multihoming does not survive that" -}}
  {{- end -}}
  {{- with $v.sctp.service.perReplica -}}
    {{- if ne (len .) (int $v.replicas) -}}
      {{- fail "sctp.service.perReplica needs one entry for each replica" -}}
    {{- end -}}
    {{- $seen := list -}}
    {{- range . -}}
      {{- if and .ip (has .ip $seen) -}}
        {{- fail (printf "sctp.service.perReplica has %s twice: each replica needs an address of its own" .ip) -}}
      {{- end -}}
      {{- $seen = append $seen .ip -}}
    {{- end -}}
  {{- end -}}

{{- else if eq $v.sctp.mode "multus" -}}
  {{- if not (and $v.sctp.sbcap.interfaces $v.sctp.s1ap.interfaces) -}}
    {{- fail "sctp.mode multus needs sctp.sbcap.interfaces and sctp.s1ap.interfaces" -}}
  {{- end -}}
  {{- $attached := list -}}
  {{- range $v.sctp.multus.networks }}{{ $attached = append $attached .interface }}{{ end -}}
  {{- range $interfaces -}}
    {{- if not (has . $attached) -}}
      {{- fail (printf "interface %s is not in sctp.multus.networks" .) -}}
    {{- end -}}
  {{- end -}}

{{- else -}}
  {{- if not $v.nodeSelector -}}
    {{- fail "sctp.mode hostNetwork needs a nodeSelector: peers must know the nodes' addresses" -}}
  {{- end -}}
  {{- if not $v.http.tokenSecret.name -}}
    {{- fail "sctp.mode hostNetwork needs http.tokenSecret.name: no NetworkPolicy shields the node's HTTP port" -}}
  {{- end -}}
{{- end -}}
{{- end }}
