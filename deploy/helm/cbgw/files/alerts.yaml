# Prometheus alert rules. Without the chart, load this file as it is and name
# the scrape job cbgw; the chart rewrites that selector for each release.
# docs/runbook.md has an entry for each alert.
groups:
  - name: cbgw-availability
    rules:
      - alert: CbgwNoReplicaReady
        expr: absent(cbgw_ready{job="cbgw"} == 1)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No replica is ready, so no warning can be relayed.
      - alert: CbgwReplicaDown
        expr: up{job="cbgw"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer scrapes."
      - alert: CbgwReplicaNotReady
        expr: cbgw_ready{job="cbgw"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is cut off from NATS or behind its log."
      - alert: CbgwNoCBC
        expr: sum(cbgw_cbcs_connected{job="cbgw"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No CBC is connected to any replica.
      - alert: CbgwNoENodeBs
        expr: sum(cbgw_enodebs_connected{job="cbgw"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No eNodeB is connected to any replica.
      - alert: CbgwENodeBsMissing
        expr: max(cbgw_enodebs_connected{job="cbgw"}) / max(cbgw_enodebs_known{job="cbgw"}) < 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "No replica has more than {{ $value | humanizePercentage }} of the known eNodeBs."

  - name: cbgw-warnings
    rules:
      - alert: CbgwRequestRefused
        expr: sum by (procedure) (increase(cbgw_requests_total{job="cbgw",result="refused"}[10m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "A CBC's {{ $labels.procedure }} request was refused."
      - alert: CbgwLowCoverage
        # The ratio stands until the next warning settles, so it counts only after a recent one.
        expr: >-
          cbgw_coverage_ratio{job="cbgw"} < 0.95
          and on () sum(increase(cbgw_requests_total{job="cbgw",procedure="write",result="accepted"}[15m])) > 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "Only {{ $value | humanizePercentage }} of the eNodeBs on {{ $labels.instance }} confirmed the latest warning."
      - alert: CbgwSlowAccept
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(cbgw_accept_duration_seconds_bucket{job="cbgw"}[10m]))) > 0.25
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} took more than 250 ms to answer a CBC."
      - alert: CbgwSlowFanout
        # Paging can take 2.56 s of the 4 s in which an earthquake warning must arrive.
        expr: histogram_quantile(0.99, sum by (instance, le) (rate(cbgw_fanout_duration_seconds_bucket{job="cbgw"}[10m]))) > 1
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} took more than 1 s to reach its last eNodeB."
      - alert: CbgwCellsFailed
        expr: sum(increase(cbgw_pws_indications_total{job="cbgw",kind="failure"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: An eNodeB reported cells that cannot broadcast warnings.

  - name: cbgw-peers
    rules:
      - alert: CbgwSubscriberTraffic
        expr: increase(cbgw_ue_messages_total{job="cbgw"}[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "eNodeBs are sending subscribers to {{ $labels.instance }}, which cannot serve them."
      - alert: CbgwProtocolErrors
        expr: sum by (interface) (increase(cbgw_protocol_errors_total{job="cbgw"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A peer sent faulty {{ $labels.interface }} messages."
      - alert: CbgwAssociationsRefused
        expr: sum by (interface, reason) (increase(cbgw_associations_refused_total{job="cbgw"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Associations on {{ $labels.interface }} were refused: {{ $labels.reason }}."
      - alert: CbgwAssociationsStalled
        expr: sum by (interface) (increase(cbgw_associations_stalled_total{job="cbgw"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "A peer on {{ $labels.interface }} stopped reading and was dropped."

  - name: cbgw-storage
    rules:
      - alert: CbgwQueueBehind
        expr: cbgw_queue_lag_records{job="cbgw",stream="jobs"} > 0 or cbgw_queue_lag_records{job="cbgw",stream="events"} > 1000
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is {{ $value }} records behind the {{ $labels.stream }} stream."
      - alert: CbgwEventsDropped
        expr: increase(cbgw_events_dropped_total{job="cbgw"}[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} dropped events, so Indications and the history have gaps."
      - alert: CbgwHistoryDown
        expr: cbgw_history_up{job="cbgw"} == 0 and cbgw_history_enabled{job="cbgw"} == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot reach Postgres. Warnings are not affected."
      - alert: CbgwHistoryBehind
        expr: min(cbgw_history_lag_records{job="cbgw"}) > 1000
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "The history is {{ $value }} records behind."
