{{/* The proxies that are on, each with its name (the protocol) and its values. */}}
{{- define "cbgw.proxies" -}}
{{- $all := list -}}
{{- range $protocol := list "s1ap" "ngap" -}}
{{- $own := get ($.Values.proxy | default dict) $protocol | default dict -}}
{{- if $own.core }}{{ $all = append $all (merge (dict "name" $protocol) $own) }}{{ end -}}
{{- end -}}
{{- toYaml $all -}}
{{- end }}

{{/* The name differs from the gateway's, so that none of the gateway's selectors takes a proxy. */}}
{{- define "cbgw.proxyLabels" -}}
app.kubernetes.io/name: cbgw-proxy
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{/* Who may connect to a gateway as a site. A gateway sees the proxy's pod for every site behind it. */}}
{{- define "cbgw.siteNetworks" -}}
{{- $networks := .Values.allow.enodebs -}}
{{- if include "cbgw.proxies" . | fromYamlArray }}{{ $networks = concat $networks (.Values.proxy.podNetworks | default list) | uniq }}{{ end -}}
{{- toJson $networks -}}
{{- end }}

{{/* A proxy's gateways, given the root context and the proxy: its own list, or else every replica by name. */}}
{{- define "cbgw.proxyGateways" -}}
{{- $name := include "cbgw.fullname" .root -}}
{{- $port := (get .root.Values.sctp .proxy.name).port -}}
{{- $replicas := list -}}
{{- range until (int .root.Values.replicas) -}}
{{- $replicas = append $replicas (printf "%s-%d.%s-pods:%d" $name . $name (int $port)) -}}
{{- end -}}
{{- .proxy.gateways | default $replicas | toJson -}}
{{- end }}

{{- define "cbgw.validateProxy" -}}
{{- $v := .root.Values -}}
{{- $protocol := .proxy.name -}}
{{- if not $v.proxy.image -}}
  {{- fail "proxy.image is required: it is apart from image, so that a gateway's upgrade does not restart the proxy" -}}
{{- end -}}
{{- if not $v.proxy.allow -}}
  {{- fail "proxy.allow is required: list the networks of the sites that connect to the proxy" -}}
{{- end -}}
{{- if not $v.proxy.podNetworks -}}
  {{- fail "proxy.podNetworks is required: the gateways must admit the proxy's pod as a site" -}}
{{- end -}}
{{- if not (include (ternary "cbgw.s1" "cbgw.ng" (eq $protocol "s1ap")) .root) -}}
  {{- fail (printf "proxy.%s.core is given, and the gateways do not serve %s" $protocol $protocol) -}}
{{- end -}}
{{- if and (get $v.sctp $protocol).interfaces (not .proxy.gateways) -}}
  {{- fail (printf "proxy.%s.gateways is required: with sctp.%s.interfaces, a replica does not listen on its pod's address" $protocol $protocol) -}}
{{- end -}}
{{- end }}
