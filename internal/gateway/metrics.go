package gateway

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"cbgw/queue"
	"cbgw/sbcap"
)

// Metrics are the gateway's Prometheus metrics. None has a label for each peer.
type Metrics struct {
	acceptDuration, fanOutDuration prometheus.Histogram

	requests, refusals, outcomes, catchUpMessages, protocolErrors *prometheus.CounterVec
	pwsIndications, associationsRefused, associationsStalled      *prometheus.CounterVec
	ueMessages, eventsDropped                                     prometheus.Counter

	ready, cbcsConnected, enbsConnected, enbsKnown, liveWarnings, coverage prometheus.Gauge
	queueLag                                                               *prometheus.GaugeVec
}

// label is a metric's label with every value that it can have.
type label struct {
	name   string
	values []string
}

func labelOf[T ~string](name string, values ...T) label {
	l := label{name: name}
	for _, value := range values {
		l.values = append(l.values, string(value))
	}
	return l
}

// NewMetrics registers the metrics.
func NewMetrics(registry prometheus.Registerer) *Metrics {
	f := metricFactory{promauto.With(prometheus.WrapRegistererWithPrefix("cbgw_", registry))}
	interfaces := labelOf("interface", sbcapInterface, s1apInterface)
	procedures := labelOf("procedure", queue.ProcedureWrite, queue.ProcedureKill)
	causes := label{name: "cause"}
	for cause := sbcap.CauseParameterNotRecognised; cause <= sbcap.CauseAbstractSyntaxErrorFalselyConstructedMessage; cause++ {
		causes.values = append(causes.values, cause.String())
	}

	m := &Metrics{
		acceptDuration: f.histogram("accept_duration_seconds", "Time from a CBC's request to the response that accepts it."),
		fanOutDuration: f.histogram("fanout_duration_seconds", "Time from a CBC's request to the write to this replica's last eNodeB."),

		requests: f.counter("requests_total", "Requests from CBCs.",
			labelOf("procedure", queue.JobWrite, queue.JobStop), labelOf("result", "accepted", "refused")),
		refusals: f.counter("refusals_total", "Requests refused, by SBc-AP cause.", causes),
		outcomes: f.counter("enodeb_outcomes_total", "Requests sent to eNodeBs, and their results.",
			procedures, labelOf("result", append([]queue.Result{queue.ResultSent}, finalResults...)...)),
		catchUpMessages: f.counter("catch_up_messages_total", "Requests sent from the ledger to eNodeBs that were owed them.", procedures),
		protocolErrors:  f.counter("protocol_errors_total", "Faulty or unexpected messages from peers, and their Error Indications.", interfaces),
		pwsIndications:  f.counter("pws_indications_total", "PWS Restart and Failure Indications from eNodeBs.", labelOf("kind", queue.PWSRestart, queue.PWSFailure)),
		associationsRefused: f.counter("associations_refused_total", "Associations turned away.",
			interfaces, labelOf("reason", notAllowed, tooMany, noSetup)),
		associationsStalled: f.counter("associations_stalled_total", "Associations dropped because the peer took no messages.", interfaces),
		ueMessages:          f.counter("ue_messages_total", "Subscribers' messages that eNodeBs sent here by mistake.").WithLabelValues(),
		eventsDropped:       f.counter("events_dropped_total", "Events lost to the history because NATS could not take them.").WithLabelValues(),

		ready:         f.gauge("ready", "Whether the replica is listening and level with the log."),
		cbcsConnected: f.gauge("cbcs_connected", "CBCs connected to this replica."),
		enbsConnected: f.gauge("enodebs_connected", "eNodeBs set up on this replica."),
		enbsKnown:     f.gauge("enodebs_known", "eNodeBs connected to any replica now or in the last day."),
		liveWarnings:  f.gauge("live_warnings", "Warnings that an eNodeB joining now could be sent."),
		coverage:      f.gauge("coverage_ratio", "Share of this replica's eNodeBs that confirmed the latest warning; 1 before any."),
		queueLag:      f.NewGaugeVec(prometheus.GaugeOpts{Name: "queue_lag_records", Help: "Records that this replica has yet to read."}, []string{"stream"}),
	}
	m.coverage.Set(1)
	return m
}

type metricFactory struct{ promauto.Factory }

func (f metricFactory) histogram(name, help string) prometheus.Histogram {
	buckets := []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 1.5, 2, 4}
	return f.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets})
}

func (f metricFactory) gauge(name, help string) prometheus.Gauge {
	return f.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
}

// counter starts every series at zero, or an alert would miss its first increase.
func (f metricFactory) counter(name, help string, labels ...label) *prometheus.CounterVec {
	var names []string
	series := [][]string{nil}
	for _, l := range labels {
		names = append(names, l.name)
		var longer [][]string
		for _, prefix := range series {
			for _, value := range l.values {
				longer = append(longer, append(slices.Clone(prefix), value))
			}
		}
		series = longer
	}
	counter := f.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, names)
	for _, values := range series {
		counter.WithLabelValues(values...)
	}
	return counter
}
