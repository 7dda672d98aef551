package node

import (
	"net/netip"

	"github.com/prometheus/client_golang/prometheus"

	"cbgw/internal/gateway/health"
)

// complete adds to the gateway's report what the settings say.
func (n *Node) complete(report health.Report) health.Report {
	settings := n.settings.Load()
	report.NoStandingCBC, report.Settings = !settings.StandingCBC, settings.fault
	report.NamedCBCs = map[string][]netip.AddrPort{}
	for _, name := range settings.CBCNames.All() {
		report.NamedCBCs[name] = []netip.AddrPort{}
	}
	for _, peer := range report.CBCs {
		if name := settings.CBCNames.Of(peer.Addr()); name != "" {
			report.NamedCBCs[name] = append(report.NamedCBCs[name], peer)
		}
	}
	return report
}

var (
	standingCBC = prometheus.NewDesc("cbgw_standing_cbc", "Whether a CBC should be connected at all times.", nil, nil)
	namedCBC    = prometheus.NewDesc("cbgw_named_cbc_associations", "Associations of a CBC that cbc-allow names, on this replica.", []string{"cbc"}, nil)
	settingsOK  = prometheus.NewDesc("cbgw_settings_ok", "Whether the settings, as their files are now, have been read with no fault.", nil, nil)
)

// healthCollector works its gauges out at each scrape, since a reload may add or remove a CBC's name.
type healthCollector struct{ node *Node }

func (c healthCollector) Describe(descriptions chan<- *prometheus.Desc) {
	for _, description := range []*prometheus.Desc{standingCBC, namedCBC, settingsOK} {
		descriptions <- description
	}
}

func (c healthCollector) Collect(metrics chan<- prometheus.Metric) {
	report, one := c.node.complete(c.node.gateway.Health()), map[bool]float64{true: 1}
	metrics <- prometheus.MustNewConstMetric(standingCBC, prometheus.GaugeValue, one[!report.NoStandingCBC])
	metrics <- prometheus.MustNewConstMetric(settingsOK, prometheus.GaugeValue, one[report.Settings == ""])
	for name, peers := range report.NamedCBCs {
		metrics <- prometheus.MustNewConstMetric(namedCBC, prometheus.GaugeValue, float64(len(peers)), name)
	}
}
