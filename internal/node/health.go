package node

import (
	"cmp"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"cbgw/internal/gateway/health"
)

// complete adds to the gateway's report what the settings and the other replicas say.
func (n *Node) complete(report health.Report) health.Report {
	settings, now := n.settings.Load(), time.Now()
	report.NoStandingCBC, report.Settings = !settings.StandingCBC, settings.fault
	report.NamedCBCs = n.namedCBCs(report.CBCs)
	for _, name := range slices.Sorted(maps.Keys(report.NamedCBCs)) {
		if settings.StandingCBC && len(report.NamedCBCs[name]) == 0 && !n.pool.HasCBC(name, now) {
			report.MissingCBCs = append(report.MissingCBCs, name)
		}
	}
	report.Disagreements, report.Probe = n.pool.Disagreements(now), n.latestProbe.Load()
	return report
}

// namedCBCs returns each name in cbc-allow, with those of the peers that have it.
func (n *Node) namedCBCs(peers []netip.AddrPort) map[string][]netip.AddrPort {
	names, named := n.settings.Load().CBCNames, map[string][]netip.AddrPort{}
	for _, name := range names.All() {
		named[name] = []netip.AddrPort{}
	}
	for _, peer := range peers {
		if name := names.Of(peer.Addr()); name != "" {
			named[name] = append(named[name], peer)
		}
	}
	return named
}

var (
	standingCBC   = prometheus.NewDesc("cbgw_standing_cbc", "Whether a CBC should be connected at all times.", nil, nil)
	namedCBC      = prometheus.NewDesc("cbgw_named_cbc_associations", "Associations of a CBC that cbc-allow names, on this replica.", []string{"cbc"}, nil)
	settingsOK    = prometheus.NewDesc("cbgw_settings_ok", "Whether the settings, as their files are now, have been read with no fault.", nil, nil)
	disagreements = prometheus.NewDesc("cbgw_pool_disagreements", "Ways in which the replicas that this one hears do not fit together.", nil, nil)
	probedSites   = prometheus.NewDesc("cbgw_probe_sites", "Sites by their result in this replica's latest probe.", []string{"result"}, nil)
)

// healthCollector works its gauges out at each scrape, since a reload may add or remove a CBC's name.
type healthCollector struct{ node *Node }

func (c healthCollector) Describe(descriptions chan<- *prometheus.Desc) {
	for _, description := range []*prometheus.Desc{standingCBC, namedCBC, settingsOK, disagreements, probedSites} {
		descriptions <- description
	}
}

func (c healthCollector) Collect(metrics chan<- prometheus.Metric) {
	report, one := c.node.complete(c.node.gateway.Health()), map[bool]float64{true: 1}
	metrics <- prometheus.MustNewConstMetric(standingCBC, prometheus.GaugeValue, one[!report.NoStandingCBC])
	metrics <- prometheus.MustNewConstMetric(settingsOK, prometheus.GaugeValue, one[report.Settings == ""])
	metrics <- prometheus.MustNewConstMetric(disagreements, prometheus.GaugeValue, float64(len(report.Disagreements)))
	probe := cmp.Or(report.Probe, new(health.Answers))
	for result, sites := range map[string]int{"answered": probe.Answered, "silent": probe.Silent.Count, "away": probe.Away.Count} {
		metrics <- prometheus.MustNewConstMetric(probedSites, prometheus.GaugeValue, float64(sites), result)
	}
	for name, peers := range report.NamedCBCs {
		metrics <- prometheus.MustNewConstMetric(namedCBC, prometheus.GaugeValue, float64(len(peers)), name)
	}
}
