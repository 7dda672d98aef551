package proxy

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// A refusal is why a site was turned away.
type refusal string

const (
	notAllowed refusal = "not_allowed"
	tooMany    refusal = "too_many"
	coreDown   refusal = "core_down"
)

// A dropReason is why a gateway's request was kept from a site.
type dropReason string

const (
	tooLarge dropReason = "too_large"
	tooLate  dropReason = "too_late"
)

type metrics struct {
	registry *prometheus.Registry

	siteToCore, coreToSite       prometheus.Counter
	siteToGateway, gatewayToSite prometheus.Counter
	refused, dropped             *prometheus.CounterVec
}

func newMetrics(gatewaysBySite func() map[string]int) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), siteCollector(gatewaysBySite))
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return promauto.With(registry).NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	messages := counters("cbgw_proxy_messages_total", "Messages passed on.", "from", "to")
	m := &metrics{
		registry:      registry,
		siteToCore:    messages.WithLabelValues("site", "core"),
		coreToSite:    messages.WithLabelValues("core", "site"),
		siteToGateway: messages.WithLabelValues("site", "gateway"),
		gatewayToSite: messages.WithLabelValues("gateway", "site"),
		refused:       counters("cbgw_proxy_refused_total", "Sites' associations that were turned away.", "reason"),
		dropped:       counters("cbgw_proxy_dropped_total", "Gateways' requests that were kept from a site.", "reason"),
	}
	// Every series starts at zero, or an alert would miss its first increase.
	for _, why := range []refusal{notAllowed, tooMany, coreDown} {
		m.refused.WithLabelValues(string(why))
	}
	for _, why := range []dropReason{tooLarge, tooLate} {
		m.dropped.WithLabelValues(string(why))
	}
	return m
}

// siteCollector reads the sites at each scrape, so that one that has gone leaves no series behind.
type siteCollector func() map[string]int

var (
	sitesGauge    = prometheus.NewDesc("cbgw_proxy_sites", "Sites that the core has accepted.", nil, nil)
	gatewaysGauge = prometheus.NewDesc("cbgw_proxy_site_gateways", "Gateways that have accepted a site. With none, it gets no warning.", []string{"site"}, nil)
)

func (siteCollector) Describe(descriptions chan<- *prometheus.Desc) {
	descriptions <- sitesGauge
	descriptions <- gatewaysGauge
}

func (gatewaysBySite siteCollector) Collect(samples chan<- prometheus.Metric) {
	sites := gatewaysBySite()
	samples <- prometheus.MustNewConstMetric(sitesGauge, prometheus.GaugeValue, float64(len(sites)))
	for site, gateways := range sites {
		samples <- prometheus.MustNewConstMetric(gatewaysGauge, prometheus.GaugeValue, float64(gateways), site)
	}
}
