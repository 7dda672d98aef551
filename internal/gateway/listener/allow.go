package listener

import (
	"net/netip"
	"slices"

	"cbgw/internal/gateway/metrics"
)

// SetAllow replaces the allow-list, and ends the associations of the peers that it leaves out.
func (l *Listener) SetAllow(networks []netip.Prefix) {
	l.allowed.Store(&networks)
	for served := range l.served.Range {
		if a, ok := served.(*Association); ok && !l.allows(a.RemoteAddr()) {
			a.Reject(metrics.NotAllowed)
		}
	}
}

func (l *Listener) allows(peer netip.AddrPort) bool {
	address := peer.Addr().WithZone("") // a prefix contains no address with a zone
	return slices.ContainsFunc(*l.allowed.Load(), func(network netip.Prefix) bool { return network.Contains(address) })
}

func (l *Listener) admit(peer netip.AddrPort) bool {
	allowed := l.allows(peer)
	if !allowed {
		l.reject(peer, metrics.NotAllowed)
	}
	return allowed
}

func (l *Listener) reject(peer netip.AddrPort, why metrics.Rejection) {
	l.options.Metrics.Refused.WithLabelValues(string(why)).Inc()
	if !l.logLimit.Allow() {
		return
	}
	facts := []any{"interface", l.options.Name, "peer", peer, "reason", why}
	if setting := l.settingBehind(why); setting != "" {
		facts = append(facts, "setting", setting)
	}
	l.options.Logger.Warn("refused an association", facts...)
}

// settingBehind names what an operator changes to admit a peer that was refused.
func (l *Listener) settingBehind(why metrics.Rejection) string {
	allowList, limit := "enb-allow", "max-pending-enodebs"
	if l.options.Name == metrics.SBcAP {
		allowList, limit = "cbc-allow", "max-cbcs"
	}
	return map[metrics.Rejection]string{metrics.NotAllowed: allowList, metrics.TooMany: limit}[why]
}
