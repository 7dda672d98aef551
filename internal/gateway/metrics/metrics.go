// Package metrics defines the gateway's Prometheus metrics, grouped by the part that moves them. None has a label for each peer.
package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// Interface names one of the gateway's interfaces in flags, logs and metrics.
type Interface string

const (
	SBcAP Interface = "sbcap"
	S1AP  Interface = "s1ap"
	NGAP  Interface = "ngap"
)

// Rejection is why an association was turned away.
type Rejection string

const (
	NotAllowed Rejection = "not_allowed"
	TooMany    Rejection = "limit"
	NoSetup    Rejection = "no_setup"
)

// FinalResults are those that end the wait for a site's answer.
var FinalResults = []queue.Result{
	queue.ResultConfirmed, queue.ResultFailed, queue.ResultSilent, queue.ResultOutside, queue.ResultIdle, queue.ResultWithheld,
}

// All is every group.
type All struct {
	Peers  map[Interface]Peers
	CBCs   CBCs
	Sites  Sites
	Outbox Outbox
	Health Health
}

// Peers is about the associations of one interface.
type Peers struct {
	Refused                          *prometheus.CounterVec // by Rejection
	Stalled, ProtocolErrors, Routine prometheus.Counter
}

// CBCs is about the requests that come in.
type CBCs struct {
	Connected                            prometheus.Gauge
	AcceptDuration                       prometheus.Histogram
	Requests, Refusals                   *prometheus.CounterVec
	Journalled, Unshowable, WithoutSites prometheus.Counter
}

// Sites is about the requests that go out.
type Sites struct {
	FanOutDuration                       prometheus.Histogram
	CatchUpMessages, PWSIndications      *prometheus.CounterVec
	UEMessages, RecordsLost, IDConflicts prometheus.Counter
	ENodeBsConnected, LiveWarnings       prometheus.Gauge
	Connected                            *prometheus.GaugeVec // by kind
}

// Outbox is about the events that are published.
type Outbox struct {
	Outcomes *prometheus.CounterVec
	Dropped  prometheus.Counter
}

// Health is what is looked at and not counted.
type Health struct {
	Ready, StreamWritable, JournalWritable, JournalJobs, ENodeBsKnown prometheus.Gauge
	QueueLag, SitesKnown                                              *prometheus.GaugeVec
}

// New registers the metrics.
func New(registry prometheus.Registerer) All {
	f := factory{promauto.With(prometheus.WrapRegistererWithPrefix("cbgw_", registry))}
	procedures := labelOf("procedure", queue.ProcedureWrite, queue.ProcedureKill)
	kinds := labelOf("kind", ran.ENodeB.String(), ran.NgENB.String(), ran.GNodeB.String())
	causes := label{name: "cause"}
	for cause := sbcap.CauseParameterNotRecognised; cause <= sbcap.CauseAbstractSyntaxErrorFalselyConstructedMessage; cause++ {
		causes.values = append(causes.values, cause.String())
	}

	all := All{
		Peers: newPeers(f),
		CBCs: CBCs{
			Connected:      f.gauge("cbcs_connected", "CBCs connected to this replica."),
			AcceptDuration: f.histogram("accept_duration_seconds", "Time from a CBC's request to the response that accepts it."),
			Requests: f.counters("requests_total", "Requests from CBCs.",
				labelOf("procedure", queue.JobWrite, queue.JobStop), labelOf("result", "accepted", "refused")),
			Refusals:     f.counters("refusals_total", "Requests refused, by SBc-AP cause.", causes),
			Journalled:   f.counter("jobs_journalled_total", "Requests that took effect before the stream had confirmed them."),
			Unshowable:   f.counter("unshowable_warnings_total", "Warnings relayed with content that no handset can show."),
			WithoutSites: f.counter("warnings_without_sites_total", "Warnings accepted while no site of their area was connected to any replica."),
		},
		Sites: Sites{
			FanOutDuration:   f.histogram("fanout_duration_seconds", "Time from a CBC's request to the write to this replica's last site."),
			CatchUpMessages:  f.counters("catch_up_messages_total", "Requests sent from the ledger to sites that were owed them.", procedures),
			PWSIndications:   f.counters("pws_indications_total", "PWS Restart and Failure Indications from sites.", labelOf("kind", queue.PWSRestart, queue.PWSFailure)),
			UEMessages:       f.counter("ue_messages_total", "Subscribers' messages that sites sent here by mistake."),
			IDConflicts:      f.counter("site_id_conflicts_total", "Setups that took a site's ID from an association which had itself just taken it."),
			RecordsLost:      f.counter("records_lost_total", "Gaps and damaged records found in the jobs stream or the journal."),
			ENodeBsConnected: f.gauge("enodebs_connected", "eNodeBs set up on this replica."),
			Connected:        f.gauges("sites_connected", "Sites set up on this replica.", kinds),
			LiveWarnings:     f.gauge("live_warnings", "Warnings that a site joining now could be sent."),
		},
		Outbox: Outbox{
			Outcomes: f.counters("enodeb_outcomes_total", "Requests sent to sites, and their results.",
				procedures, labelOf("result", append([]queue.Result{queue.ResultSent}, FinalResults...)...)),
			Dropped: f.counter("events_dropped_total", "Events lost to the history because NATS could not take them."),
		},
		Health: Health{
			Ready:           f.gauge("ready", "Whether the replica is listening and level with the log."),
			StreamWritable:  f.gauge("stream_writable", "Whether the jobs stream can be read and written."),
			JournalWritable: f.gauge("journal_writable", "Whether the journal can be written."),
			JournalJobs:     f.gauge("journal_jobs", "Jobs that wait in the journal, or in memory, for the stream."),
			ENodeBsKnown:    f.gauge("enodebs_known", "eNodeBs connected to any replica now or in the last day."),
			SitesKnown:      f.gauges("sites_known", "Sites connected to any replica now or in the last day.", kinds),
			QueueLag:        f.gauges("queue_lag_records", "Records that this replica has yet to read.", labelOf("stream", "jobs", "events")),
		},
	}
	return all
}

func newPeers(f factory) map[Interface]Peers {
	interfaces := labelOf("interface", SBcAP, S1AP, NGAP)
	refused := f.counters("associations_refused_total", "Associations turned away.", interfaces, labelOf("reason", NotAllowed, TooMany, NoSetup))
	stalled := f.counters("associations_stalled_total", "Associations dropped because the peer took no messages.", interfaces)
	faulty := f.counters("protocol_errors_total", "Faulty or unexpected messages from peers, and their Error Indications.", interfaces)
	routine := f.counters("routine_messages_total", "Messages that sites send every MME or AMF, and that the gateway has no use for.", interfaces)
	peers := map[Interface]Peers{}
	for _, name := range interfaces.values {
		peers[Interface(name)] = Peers{
			Refused: refused.MustCurryWith(prometheus.Labels{interfaces.name: name}),
			Stalled: stalled.WithLabelValues(name), ProtocolErrors: faulty.WithLabelValues(name), Routine: routine.WithLabelValues(name),
		}
	}
	return peers
}
