# Prometheus alert rules for the proxy. Without the chart, load this file as it
# is and name the scrape job cbgw-proxy. docs/proxy.md has an entry for each alert.
groups:
  - name: cbgw-proxy
    rules:
      - alert: CbgwProxyDown
        expr: up{job="cbgw-proxy"} == 0 or absent(up{job="cbgw-proxy"})
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A proxy does not answer scrapes. If it is down, its sites have no core.
      - alert: CbgwProxySiteWithoutGateway
        expr: count by (instance) (cbgw_proxy_site_gateways{job="cbgw-proxy"} == 0)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Sites behind {{ $labels.instance }} have no gateway and would miss a warning: {{ $value }}."
      - alert: CbgwProxyDroppedRequests
        expr: increase(cbgw_proxy_dropped_total{job="cbgw-proxy"}[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} kept a warning or a Kill from a site: {{ $labels.reason }}."
      - alert: CbgwProxyRefusingSites
        expr: increase(cbgw_proxy_refused_total{job="cbgw-proxy"}[2m]) > 0
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} keeps turning sites away: {{ $labels.reason }}."
