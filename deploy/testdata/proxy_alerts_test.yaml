# Each alert is seen quiet, then firing.
rule_files: [../helm/cbgw/files/proxy-alerts.yaml]

tests:
  - name: a gateway restarts, then two sites lose all of theirs
    interval: 30s
    input_series:
      - {series: 'cbgw_proxy_site_gateways{job="cbgw-proxy",instance="p",site="a"}', values: 2 0 2x5 0x9}
      - {series: 'cbgw_proxy_site_gateways{job="cbgw-proxy",instance="p",site="b"}', values: 2 1 2x5 0x9}
      - {series: 'cbgw_proxy_site_gateways{job="cbgw-proxy",instance="p",site="c"}', values: 1x17}
    alert_rule_test:
      - {eval_time: 2m, alertname: CbgwProxySiteWithoutGateway}
      - eval_time: 5m
        alertname: CbgwProxySiteWithoutGateway
        exp_alerts:
          - exp_labels: {severity: critical, instance: p}
            exp_annotations: {summary: "Sites behind p have no gateway and would miss a warning: 2."}

  - name: the proxy drops a warning, loses its core, and dies
    interval: 1m
    input_series:
      - {series: 'up{job="cbgw-proxy",instance="p"}', values: 1x14 0x5}
      - {series: 'cbgw_proxy_dropped_total{job="cbgw-proxy",instance="p",reason="too_large"}', values: 0x2 1x11}
      - {series: 'cbgw_proxy_refused_total{job="cbgw-proxy",instance="p",reason="core_down"}', values: 0x5 5+5x8}
    alert_rule_test:
      - {eval_time: 2m, alertname: CbgwProxyDroppedRequests}
      - eval_time: 3m
        alertname: CbgwProxyDroppedRequests
        exp_alerts:
          - exp_labels: {severity: critical, job: cbgw-proxy, instance: p, reason: too_large}
            exp_annotations: {summary: "p kept a warning or a Kill from a site: too_large."}
      - {eval_time: 7m, alertname: CbgwProxyRefusingSites}
      - eval_time: 10m
        alertname: CbgwProxyRefusingSites
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw-proxy, instance: p, reason: core_down}
            exp_annotations: {summary: "p keeps turning sites away: core_down."}
      - {eval_time: 14m, alertname: CbgwProxyDown}
      - eval_time: 16m
        alertname: CbgwProxyDown
        exp_alerts:
          - exp_labels: {severity: critical, job: cbgw-proxy, instance: p}
            exp_annotations: {summary: "A proxy does not answer scrapes. If it is down, its sites have no core."}
