# Each alert is seen quiet, then firing.
rule_files: [../helm/cbgw/files/alerts.yaml]

tests:
  - name: one replica loses NATS, then the other dies
    interval: 1m
    input_series:
      - {series: 'cbgw_ready{job="cbgw",instance="a"}', values: 1x4 0x20}
      - {series: 'cbgw_ready{job="cbgw",instance="b"}', values: 1x9 stale}
      - {series: 'up{job="cbgw",instance="b"}', values: 1x9 0x15}
      - {series: 'cbgw_ready{job="lab",instance="c"}', values: 1x25}
    alert_rule_test:
      - {eval_time: 6m, alertname: CbgwReplicaNotReady}
      - eval_time: 7m
        alertname: CbgwReplicaNotReady
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a}
            exp_annotations: {summary: a is cut off from NATS or behind its log.}
      - {eval_time: 10m, alertname: CbgwNoReplicaReady}
      - eval_time: 11m
        alertname: CbgwNoReplicaReady
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No replica is ready, so each can warn only its own sites, if it runs at all."}
      - {eval_time: 11m, alertname: CbgwReplicaDown}
      - eval_time: 12m
        alertname: CbgwReplicaDown
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: b}
            exp_annotations: {summary: b does not answer scrapes.}

  - name: peers on one replica are enough, until they leave it too
    interval: 1m
    input_series:
      - {series: 'cbgw_cbcs_connected{job="cbgw",instance="a"}', values: 0x40}
      - {series: 'cbgw_cbcs_connected{job="cbgw",instance="b"}', values: 1x9 0x30}
      - {series: 'cbgw_sites_connected{job="cbgw",instance="a",kind="enb"}', values: 0x40}
      - {series: 'cbgw_sites_connected{job="cbgw",instance="b",kind="enb"}', values: 95x14 80x14 0x10}
      - {series: 'cbgw_sites_known{job="cbgw",instance="b",kind="enb"}', values: 100x40}
    alert_rule_test:
      - {eval_time: 11m, alertname: CbgwNoCBC}
      - eval_time: 12m
        alertname: CbgwNoCBC
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No CBC is connected to any replica.}
      - {eval_time: 24m, alertname: CbgwENodeBsMissing}
      - eval_time: 25m
        alertname: CbgwENodeBsMissing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: No replica has more than 80% of the known sites.}
      - {eval_time: 31m, alertname: CbgwNoENodeBs}
      - eval_time: 32m
        alertname: CbgwNoENodeBs
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: No site is connected to any replica.}

  - name: low coverage counts only after a recent warning, on whichever replica
    interval: 1m
    input_series:
      - {series: 'cbgw_coverage_ratio{job="cbgw",instance="a"}', values: 1x4 0.5x30}
      - {series: 'cbgw_requests_total{job="cbgw",instance="b",procedure="write",result="accepted"}', values: 0x3 1x30}
    alert_rule_test:
      - {eval_time: 5m, alertname: CbgwLowCoverage}
      - eval_time: 8m
        alertname: CbgwLowCoverage
        exp_alerts:
          - exp_labels: {severity: critical, job: cbgw, instance: a}
            exp_annotations: {summary: "Only 50% of the latest warning's area confirmed it, as a counts."}
      - {eval_time: 25m, alertname: CbgwLowCoverage}

  - name: cells leave the air during a live warning, and return
    interval: 1m
    input_series:
      - {series: 'cbgw_on_air_ratio{job="cbgw",instance="a"}', values: 1x4 0.6x4 1x5}
    alert_rule_test:
      - {eval_time: 4m, alertname: CbgwWarningOffAir}
      - eval_time: 7m
        alertname: CbgwWarningOffAir
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Only 60% of the cells that confirmed a live warning have it on air now.}
      - {eval_time: 11m, alertname: CbgwWarningOffAir}

  - name: a quick warning at 2 minutes, and a slow one at 6
    interval: 1m
    input_series:
      - {series: 'cbgw_accept_duration_seconds_bucket{job="cbgw",instance="a",le="0.25"}', values: 0 0 1x10}
      - {series: 'cbgw_accept_duration_seconds_bucket{job="cbgw",instance="a",le="1"}', values: 0 0 1x3 2x6}
      - {series: 'cbgw_accept_duration_seconds_bucket{job="cbgw",instance="a",le="+Inf"}', values: 0 0 1x3 2x6}
      - {series: 'cbgw_fanout_duration_seconds_bucket{job="cbgw",instance="a",le="1"}', values: 0 0 1x10}
      - {series: 'cbgw_fanout_duration_seconds_bucket{job="cbgw",instance="a",le="2.5"}', values: 0 0 1x3 2x6}
      - {series: 'cbgw_fanout_duration_seconds_bucket{job="cbgw",instance="a",le="+Inf"}', values: 0 0 1x3 2x6}
    alert_rule_test:
      - {eval_time: 5m, alertname: CbgwSlowAccept}
      - eval_time: 6m
        alertname: CbgwSlowAccept
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: a took more than 250 ms to answer a CBC.}
      - {eval_time: 5m, alertname: CbgwSlowFanout}
      - eval_time: 6m
        alertname: CbgwSlowFanout
        exp_alerts:
          - exp_labels: {severity: warning, instance: a}
            exp_annotations: {summary: a took more than 1 s to reach its last site.}

  - name: one event at 5 minutes is enough, and ordinary traffic is not
    interval: 1m
    input_series:
      - {series: 'cbgw_requests_total{job="cbgw",procedure="write",result="accepted"}', values: 0+1x30}
      - {series: 'cbgw_requests_total{job="cbgw",procedure="stop",result="refused"}', values: 0x4 1x25}
      - {series: 'cbgw_pws_indications_total{job="cbgw",kind="restart"}', values: 0+1x30}
      - {series: 'cbgw_pws_indications_total{job="cbgw",kind="failure"}', values: 0x4 1x25}
      - {series: 'cbgw_ue_messages_total{job="cbgw",instance="a"}', values: 0x4 1x25}
      - {series: 'cbgw_site_id_conflicts_total{job="cbgw",instance="a"}', values: 0x2 1x1 2x25}
      - {series: 'cbgw_protocol_errors_total{job="cbgw",interface="s1ap"}', values: 7x4 8x25}
      - {series: 'cbgw_associations_refused_total{job="cbgw",interface="sbcap",reason="limit"}', values: 0x4 1x25}
      - {series: 'cbgw_associations_stalled_total{job="cbgw",interface="s1ap"}', values: 0x4 1x25}
      - {series: 'cbgw_events_dropped_total{job="cbgw",instance="a"}', values: 0x4 1x25}
    alert_rule_test:
      - {eval_time: 4m, alertname: CbgwRequestRefused}
      - eval_time: 5m
        alertname: CbgwRequestRefused
        exp_alerts:
          - exp_labels: {severity: critical, procedure: stop}
            exp_annotations: {summary: A CBC's stop request was refused.}
      - {eval_time: 20m, alertname: CbgwRequestRefused}
      - {eval_time: 4m, alertname: CbgwCellsFailed}
      - eval_time: 5m
        alertname: CbgwCellsFailed
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: A site reported cells that cannot broadcast warnings.}
      - {eval_time: 4m, alertname: CbgwSubscriberTraffic}
      - eval_time: 5m
        alertname: CbgwSubscriberTraffic
        exp_alerts:
          - exp_labels: {severity: critical, job: cbgw, instance: a}
            exp_annotations: {summary: "Sites are sending subscribers to a, which cannot serve them."}
      - {eval_time: 4m, alertname: CbgwSiteIDConflict}
      - eval_time: 5m
        alertname: CbgwSiteIDConflict
        exp_alerts:
          - exp_labels: {severity: critical, job: cbgw, instance: a}
            exp_annotations: {summary: "Two machines keep taking one site's ID from each other on a."}
      - {eval_time: 4m, alertname: CbgwProtocolErrors}
      - eval_time: 5m
        alertname: CbgwProtocolErrors
        exp_alerts:
          - exp_labels: {severity: warning, interface: s1ap}
            exp_annotations: {summary: A peer sent faulty s1ap messages.}
      - {eval_time: 4m, alertname: CbgwAssociationsRefused}
      - eval_time: 5m
        alertname: CbgwAssociationsRefused
        exp_alerts:
          - exp_labels: {severity: warning, interface: sbcap, reason: limit}
            exp_annotations: {summary: "Associations on sbcap were refused: limit."}
      - {eval_time: 4m, alertname: CbgwAssociationsStalled}
      - eval_time: 5m
        alertname: CbgwAssociationsStalled
        exp_alerts:
          - exp_labels: {severity: warning, interface: s1ap}
            exp_annotations: {summary: A peer on s1ap stopped reading and was dropped.}
      - {eval_time: 4m, alertname: CbgwEventsDropped}
      - eval_time: 5m
        alertname: CbgwEventsDropped
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a}
            exp_annotations: {summary: "a dropped events, so Indications and the history have gaps."}

  - name: lag that passes, then lag that stays
    interval: 1m
    input_series:
      - {series: 'cbgw_queue_lag_records{job="cbgw",instance="a",stream="jobs"}', values: 0 4 0 0 0 2x10}
      - {series: 'cbgw_queue_lag_records{job="cbgw",instance="a",stream="events"}', values: 30x15}
      - {series: 'cbgw_history_lag_records{job="cbgw",instance="a"}', values: 0 9000 0 0 0 5000x15}
    alert_rule_test:
      - {eval_time: 6m, alertname: CbgwQueueBehind}
      - eval_time: 7m
        alertname: CbgwQueueBehind
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a, stream: jobs}
            exp_annotations: {summary: a is 2 records behind the jobs stream.}
      - {eval_time: 14m, alertname: CbgwHistoryBehind}
      - eval_time: 15m
        alertname: CbgwHistoryBehind
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: The history is 5000 records behind.}

  - name: history that is turned off is not down
    interval: 1m
    input_series:
      - {series: 'cbgw_history_enabled{job="cbgw",instance="a"}', values: 1x10}
      - {series: 'cbgw_history_up{job="cbgw",instance="a"}', values: 0x10}
      - {series: 'cbgw_history_enabled{job="cbgw",instance="b"}', values: 0x10}
      - {series: 'cbgw_history_up{job="cbgw",instance="b"}', values: 0x10}
    alert_rule_test:
      - {eval_time: 4m, alertname: CbgwHistoryDown}
      - eval_time: 5m
        alertname: CbgwHistoryDown
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a}
            exp_annotations: {summary: a cannot reach Postgres. Warnings are not affected.}

  - name: 5G sites alone are enough, and count among the known
    interval: 1m
    input_series:
      - {series: 'cbgw_sites_connected{job="cbgw",instance="a",kind="enb"}', values: 0x40}
      - {series: 'cbgw_sites_connected{job="cbgw",instance="a",kind="gnb"}', values: 50x14 30x14 0x10}
      - {series: 'cbgw_sites_connected{job="cbgw",instance="a",kind="ng-enb"}', values: 50x29 0x10}
      - {series: 'cbgw_sites_known{job="cbgw",instance="a",kind="gnb"}', values: 50x40}
      - {series: 'cbgw_sites_known{job="cbgw",instance="a",kind="ng-enb"}', values: 50x40}
    alert_rule_test:
      - {eval_time: 14m, alertname: CbgwNoENodeBs}
      - {eval_time: 14m, alertname: CbgwRadioLost}
      - {eval_time: 14m, alertname: CbgwENodeBsMissing}
      - eval_time: 25m
        alertname: CbgwENodeBsMissing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "No replica has more than 80% of the known sites."}
      - eval_time: 32m
        alertname: CbgwNoENodeBs
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "No site is connected to any replica."}
      - {eval_time: 32m, alertname: CbgwRadioLost}

  - name: the few gNodeBs of a 4G network go
    interval: 1m
    input_series:
      - {series: 'cbgw_sites_connected{job="cbgw",instance="a",kind="enb"}', values: 1000x10}
      - {series: 'cbgw_sites_connected{job="cbgw",instance="a",kind="gnb"}', values: 5x4 0x5}
    alert_rule_test:
      - {eval_time: 6m, alertname: CbgwRadioLost}
      - eval_time: 7m
        alertname: CbgwRadioLost
        exp_alerts:
          - exp_labels: {severity: critical, kind: gnb}
            exp_annotations: {summary: "Every site of kind gnb has gone, while others remain."}

  - name: an election at 2 minutes, an outage from 20, and a full disk from 35
    interval: 1m
    input_series:
      - {series: 'cbgw_stream_writable{job="cbgw",instance="a"}', values: 1 1 0 1x16 0x20}
      - {series: 'cbgw_jobs_journalled_total{job="cbgw",instance="a"}', values: 0 0 1x17 2x20}
      - {series: 'cbgw_journal_jobs{job="cbgw",instance="a"}', values: 0x19 1x20}
      - {series: 'cbgw_journal_writable{job="cbgw",instance="a"}', values: 1x34 0x5}
    alert_rule_test:
      - {eval_time: 3m, alertname: CbgwStreamNotWritable}
      - eval_time: 21m
        alertname: CbgwStreamNotWritable
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a}
            exp_annotations: {summary: "a cannot write to the jobs stream, and relies on its journal."}
      - {eval_time: 1m, alertname: CbgwJournalInUse}
      - eval_time: 2m
        alertname: CbgwJournalInUse
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a}
            exp_annotations: {summary: "a took a request that NATS did not confirm in time."}
      - {eval_time: 15m, alertname: CbgwJournalInUse}
      - eval_time: 34m
        alertname: CbgwJournalInUse
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a}
            exp_annotations: {summary: "a took a request that NATS did not confirm in time."}
      - {eval_time: 35m, alertname: CbgwJournalFailing}
      - eval_time: 36m
        alertname: CbgwJournalFailing
        exp_alerts:
          - exp_labels: {severity: critical, job: cbgw, instance: a}
            exp_annotations: {summary: "a cannot write its journal, so a crash could lose a warning or a Stop."}

  - name: a record lost before the first scrape, and another later
    interval: 1m
    input_series:
      - {series: 'cbgw_records_lost_total{job="cbgw",instance="a"}', values: 1x79 2x10}
    alert_rule_test:
      - eval_time: 0m
        alertname: CbgwRecordLost
        exp_alerts:
          - exp_labels: {severity: critical, job: cbgw, instance: a}
            exp_annotations: {summary: "a found a job lost from the stream, and replays no warning from before it."}
      - {eval_time: 70m, alertname: CbgwRecordLost}
      - eval_time: 80m
        alertname: CbgwRecordLost
        exp_alerts:
          - exp_labels: {severity: critical, job: cbgw, instance: a}
            exp_annotations: {summary: "a found a job lost from the stream, and replays no warning from before it."}

  - name: warnings that fall short
    interval: 1m
    input_series:
      - {series: 'cbgw_warnings_without_sites_total{job="cbgw",instance="a"}', values: 0x4 1x35}
      - {series: 'cbgw_unreached_warnings{job="cbgw",instance="a"}', values: 0x29 1x10}
      - {series: 'cbgw_unshowable_warnings_total{job="cbgw",instance="a"}', values: 0x4 1x35}
      - {series: 'cbgw_unstopped_sites{job="cbgw",instance="a"}', values: 0 9 0x7 3x30}
      - {series: 'cbgw_unstopped_sites{job="cbgw",instance="b"}', values: 0 9 0x7 3x30}
      - {series: 'cbgw_inventory_ok{job="cbgw",instance="a"}', values: 1 0 1x7 0x30}
    alert_rule_test:
      - {eval_time: 4m, alertname: CbgwWarningReachedNobody}
      - eval_time: 5m
        alertname: CbgwWarningReachedNobody
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A warning was accepted, and no site has confirmed it."}
      - {eval_time: 25m, alertname: CbgwWarningReachedNobody}
      - eval_time: 30m
        alertname: CbgwWarningReachedNobody
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A warning was accepted, and no site has confirmed it."}
      - {eval_time: 4m, alertname: CbgwUnshowableWarning}
      - eval_time: 5m
        alertname: CbgwUnshowableWarning
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "A warning was relayed whose content no handset can show."}
      - {eval_time: 2m, alertname: CbgwUnstoppedSites}
      - eval_time: 11m
        alertname: CbgwUnstoppedSites
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: "3 sites may still be broadcasting a stopped warning."}
      - {eval_time: 14m, alertname: CbgwInventoryBad}
      - eval_time: 15m
        alertname: CbgwInventoryBad
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a}
            exp_annotations: {summary: "a cannot read all of the inventory. Warnings are not affected."}

  - name: routine messages fire nothing
    interval: 1m
    input_series:
      - {series: 'cbgw_ready{job="cbgw",instance="a"}', values: 1x30}
      - {series: 'cbgw_routine_messages_total{job="cbgw",interface="s1ap"}', values: 0+500x30}
      - {series: 'cbgw_routine_messages_total{job="cbgw",interface="ngap"}', values: 0+500x30}
    promql_expr_test:
      - {eval_time: 30m, expr: ALERTS, exp_samples: []}

  - name: one CBC does not hide the loss of another, and a lab needs neither
    interval: 1m
    input_series:
      - {series: 'cbgw_standing_cbc{job="cbgw",instance="a"}', values: 1x19 0x20}
      - {series: 'cbgw_cbcs_connected{job="cbgw",instance="a"}', values: 1x19 0x20}
      - {series: 'cbgw_named_cbc_associations{job="cbgw",instance="a",cbc="east"}', values: 1x19 0x20}
      - {series: 'cbgw_named_cbc_associations{job="cbgw",instance="a",cbc="west"}', values: 0x40}
      - {series: 'cbgw_named_cbc_associations{job="cbgw",instance="b",cbc="west"}', values: 1x9 0x30}
      - {series: 'cbgw_settings_ok{job="cbgw",instance="a"}', values: 1x9 0x30}
    alert_rule_test:
      - {eval_time: 9m, alertname: CbgwCBCMissing}
      - {eval_time: 9m, alertname: CbgwSettingsBad}
      - eval_time: 12m
        alertname: CbgwCBCMissing
        exp_alerts:
          - exp_labels: {severity: critical, cbc: west}
            exp_annotations: {summary: The CBC west is connected to no replica.}
      - eval_time: 12m
        alertname: CbgwSettingsBad
        exp_alerts:
          - exp_labels: {severity: warning, job: cbgw, instance: a}
            exp_annotations: {summary: "a cannot read its changed settings, and would not start again."}
      - {eval_time: 30m, alertname: CbgwCBCMissing}
      - {eval_time: 30m, alertname: CbgwNoCBC}

  - name: a disagreement that outlasts a rollout, and a deaf site
    interval: 1m
    input_series:
      - {series: 'cbgw_pool_disagreements{job="cbgw",instance="a"}', values: 1x9 0x4 2x25}
      - {series: 'cbgw_probe_sites{job="cbgw",instance="a",result="answered"}', values: 100x9 98x30}
      - {series: 'cbgw_probe_sites{job="cbgw",instance="a",result="silent"}', values: 0x9 2x30}
      - {series: 'cbgw_probe_sites{job="cbgw",instance="a",result="away"}', values: 0x40}
    alert_rule_test:
      - {eval_time: 9m, alertname: CbgwProbeUnanswered}
      - eval_time: 10m
        alertname: CbgwProbeUnanswered
        exp_alerts:
          - exp_labels: {severity: warning, result: silent}
            exp_annotations: {summary: 2 sites were silent at the latest probe.}
      - {eval_time: 29m, alertname: CbgwPoolDisagrees}
      - eval_time: 30m
        alertname: CbgwPoolDisagrees
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: "The replicas clash in identity, or differ in a setting, the inventory or their clocks."}
