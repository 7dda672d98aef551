{{/* Refuses what is missing or unsafe, where values.schema.json cannot say why. */}}
{{- define "cbgw.validate" -}}
{{- $v := .Values -}}
{{- $replicas := int $v.replicas -}}

{{- if not $v.image.repository -}}
  {{- fail "image.repository is required: no image is published, so build the Dockerfile and push it to your own registry" -}}
{{- end -}}

{{- if not $v.mme.plmns -}}
  {{- fail "mme.plmns is required" -}}
{{- end -}}
{{- if include "cbgw.s1" . -}}
  {{- if or (kindIs "invalid" $v.mme.group) (kindIs "invalid" $v.mme.firstCode) -}}
    {{- fail "mme.group and mme.firstCode are required: a default could clash with a real MME and take its subscribers" -}}
  {{- end -}}
  {{- if gt (add (int $v.mme.firstCode) $replicas) 256 -}}
    {{- fail "mme.firstCode leaves too few codes: each replica needs its own, and the last is 255" -}}
  {{- end -}}
{{- end -}}
{{- if include "cbgw.ng" . -}}
  {{- if gt (add (int $v.amf.firstPointer) $replicas) 64 -}}
    {{- fail "amf.firstPointer leaves too few pointers: each replica needs its own, and the last is 63" -}}
  {{- end -}}
  {{- if gt (len $v.mme.plmns) 12 -}}
    {{- fail "mme.plmns has more than the 12 networks that NGAP allows" -}}
  {{- end -}}
{{- else if not (include "cbgw.s1" .) -}}
  {{- fail "sctp.s1ap.enabled is false and amf.set is not given, so no site could be warned" -}}
{{- end -}}
{{- if and $v.mme.capacity (not $v.mme.noSubscribers) -}}
  {{- fail "mme.capacity above 0 makes sites send subscribers to cbgw, which serves none; set mme.noSubscribers if there are none" -}}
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

{{- if and $v.evaluation.enabled $v.journal.existingClaim -}}
  {{- fail "choose one of evaluation mode and journal.existingClaim: each gives the data a volume" -}}
{{- end -}}

{{- include "cbgw.validateSCTP" . -}}

{{- $owned := "^(plmn|mme-(group|code|capacity)|amf-.*|node-id|replica-index|.*-listen|.*-allow|data-dir|database-url.*|postgres-download|http-t.*|nats-(url.*|replicas|creds|tls-.*))$" -}}
{{- $forms := .Files.Get "files/settings.yaml" | fromYaml -}}
{{- range $setting, $value := $v.config -}}
  {{- if or (regexMatch $owned $setting) (and (eq $setting "cells") $v.inventory.volume) -}}
    {{- fail (printf "config.%s is set by the chart, from a value of its own" $setting) -}}
  {{- else if not (hasKey $forms $setting) -}}
    {{- fail (printf "config.%s is not a setting; config takes %s" $setting (keys $forms | sortAlpha | join ", ")) -}}
  {{- else if not (regexMatch (printf "^(?:%s)$" (get $forms $setting)) (toJson $value | trimAll `"`)) -}}
    {{- fail (printf "config.%s cannot be %s: docs/configuration.md gives its values" $setting (toJson $value)) -}}
  {{- end -}}
{{- end -}}
{{- if and (eq (get $v.config "copy-to-nr" | toString | lower) "everywhere") (not (include "cbgw.ng" .)) -}}
  {{- fail "config.copy-to-nr needs amf.set" -}}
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
{{- $listeners := include "cbgw.listeners" . | fromYamlArray -}}
{{- $interfaces := list -}}
{{- $ports := dict -}}
{{- range $listener := $listeners -}}
  {{- $interfaces = concat $interfaces (.interfaces | default list) -}}
  {{- with get $ports (toString .port) -}}
    {{- fail (printf "sctp.%s.port and sctp.%s.port must differ" . $listener.name) -}}
  {{- end -}}
  {{- $_ := set $ports (toString .port) .name -}}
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
  {{- range $listeners -}}
    {{- if not .interfaces -}}
      {{- fail (printf "sctp.mode multus needs sctp.%s.interfaces" .name) -}}
    {{- end -}}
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
