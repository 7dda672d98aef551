package gateway

import (
	"net/netip"

	"cbgw/internal/gateway/metrics"
)

// SetAllow replaces the allow-lists, and ends the associations of the peers that they leave out.
func (g *Gateway) SetAllow(cbcs, sites []netip.Prefix) {
	g.endpoints[metrics.SBcAP].SetAllow(cbcs)
	g.endpoints[metrics.S1AP].SetAllow(sites)
	g.endpoints[metrics.NGAP].SetAllow(sites)
}
