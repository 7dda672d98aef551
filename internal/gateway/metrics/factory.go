package metrics

import (
	"slices"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"

	"cbgw/internal/each"
)

// label is a metric's label with every value that it can have.
type label struct {
	name   string
	values []string
}

func labelOf[T ~string](name string, values ...T) label {
	return label{name, each.Of(values, func(value T) string { return string(value) })}
}

// factory starts every series at zero, or an alert would miss its first increase.
type factory struct{ promauto.Factory }

func (f factory) histogram(name, help string) prometheus.Histogram {
	buckets := []float64{.001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 1.5, 2, 4}
	return f.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets})
}

func (f factory) gauge(name, help string) prometheus.Gauge {
	return f.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
}

func (f factory) gauges(name, help string, l label) *prometheus.GaugeVec {
	gauges := f.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, []string{l.name})
	for _, value := range l.values {
		gauges.WithLabelValues(value)
	}
	return gauges
}

func (f factory) counter(name, help string) prometheus.Counter {
	return f.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
}

func (f factory) counters(name, help string, labels ...label) *prometheus.CounterVec {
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
	counters := f.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, names)
	for _, values := range series {
		counters.WithLabelValues(values...)
	}
	return counters
}
