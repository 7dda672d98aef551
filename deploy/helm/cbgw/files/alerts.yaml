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
          summary: No replica is ready, so each can warn only its own sites, if it runs at all.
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
        expr: sum(cbgw_cbcs_connected{job="cbgw"}) == 0 unless max(cbgw_standing_cbc{job="cbgw"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No CBC is connected to any replica.
      - alert: CbgwCBCMissing
        expr: sum by (cbc) (cbgw_named_cbc_associations{job="cbgw"}) == 0 unless on () max(cbgw_standing_cbc{job="cbgw"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "The CBC {{ $labels.cbc }} is connected to no replica."
      - alert: CbgwSettingsBad
        expr: cbgw_settings_ok{job="cbgw"} == 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot read its changed settings, and would not start again."
      - alert: CbgwPoolDisagrees
        # A rolling change of a setting makes the replicas differ for a while.
        expr: max(cbgw_pool_disagreements{job="cbgw"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: The replicas clash in identity, or differ in a setting, the inventory or their clocks.
      - alert: CbgwProbeUnanswered
        expr: max by (result) (cbgw_probe_sites{job="cbgw",result="silent"} or cbgw_probe_sites{job="cbgw",result="away"}) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} sites were {{ $labels.result }} at the latest probe."
      - alert: CbgwNoENodeBs
        expr: sum(cbgw_sites_connected{job="cbgw"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: No site is connected to any replica.
      - alert: CbgwRadioLost
        expr: >-
          sum by (kind) (cbgw_sites_connected{job="cbgw"}) == 0
          and sum by (kind) (max_over_time(cbgw_sites_connected{job="cbgw"}[1d])) > 0
          and on () sum(cbgw_sites_connected{job="cbgw"}) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Every site of kind {{ $labels.kind }} has gone, while others remain."
      - alert: CbgwENodeBsMissing
        expr: >-
          max(sum by (instance) (cbgw_sites_connected{job="cbgw"}))
          / max(sum by (instance) (cbgw_sites_known{job="cbgw"})) < 0.9
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "No replica has more than {{ $value | humanizePercentage }} of the known sites."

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
          summary: "Only {{ $value | humanizePercentage }} of the latest warning's area confirmed it, as {{ $labels.instance }} counts."
      - alert: CbgwWarningOffAir
        expr: min(cbgw_on_air_ratio{job="cbgw"}) < 0.95
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Only {{ $value | humanizePercentage }} of the cells that confirmed a live warning have it on air now."
      - alert: CbgwWarningReachedNobody
        # The second series needs no history.
        expr: >-
          max(cbgw_unreached_warnings{job="cbgw"}) > 0
          or sum(increase(cbgw_warnings_without_sites_total{job="cbgw"}[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "A warning was accepted, and no site has confirmed it."
      - alert: CbgwUnstoppedSites
        expr: max(cbgw_unstopped_sites{job="cbgw"}) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} sites may still be broadcasting a stopped warning."
      - alert: CbgwUnshowableWarning
        expr: sum(increase(cbgw_unshowable_warnings_total{job="cbgw"}[15m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "A warning was relayed whose content no handset can show."
      - alert: CbgwInventoryBad
        expr: cbgw_inventory_ok{job="cbgw"} == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot read all of the inventory. Warnings are not affected."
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
          summary: "{{ $labels.instance }} took more than 1 s to reach its last site."
      - alert: CbgwCellsFailed
        expr: sum(increase(cbgw_pws_indications_total{job="cbgw",kind="failure"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: A site reported cells that cannot broadcast warnings.

  - name: cbgw-peers
    rules:
      - alert: CbgwSubscriberTraffic
        expr: increase(cbgw_ue_messages_total{job="cbgw"}[10m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "Sites are sending subscribers to {{ $labels.instance }}, which cannot serve them."
      - alert: CbgwSiteIDConflict
        expr: increase(cbgw_site_id_conflicts_total{job="cbgw"}[15m]) > 1.5
        labels: {severity: critical}
        annotations:
          summary: "Two machines keep taking one site's ID from each other on {{ $labels.instance }}."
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
      - alert: CbgwStreamNotWritable
        expr: cbgw_stream_writable{job="cbgw"} == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} cannot write to the jobs stream, and relies on its journal."
      - alert: CbgwJournalInUse
        expr: cbgw_journal_jobs{job="cbgw"} > 0 or increase(cbgw_jobs_journalled_total{job="cbgw"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} took a request that NATS did not confirm in time."
      - alert: CbgwJournalFailing
        expr: cbgw_journal_writable{job="cbgw"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot write its journal, so a crash could lose a warning or a Stop."
      - alert: CbgwRecordLost
        # A loss found at start comes before the first scrape, where increase() cannot see it.
        expr: >-
          increase(cbgw_records_lost_total{job="cbgw"}[1h]) > 0
          or (cbgw_records_lost_total{job="cbgw"} > 0 unless cbgw_records_lost_total{job="cbgw"} offset 1h)
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} found a job lost from the stream, and replays no warning from before it."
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
