package config

import (
	"fmt"
	"net/netip"
	"slices"

	"cbgw/internal/wire/transport"
)

// Cautions returns a sentence for each thing that is valid but probably not
// meant, for the operator to read at start.
func (c Config) Cautions() []string {
	var cautions []string
	if slices.ContainsFunc(c.ENBAllow, func(p netip.Prefix) bool { return p.Bits() == 0 }) {
		exposed := func(name string, listeners []transport.Address) {
			if i := slices.IndexFunc(listeners, func(a transport.Address) bool { return !a.IsLoopback() }); i >= 0 {
				cautions = append(cautions, fmt.Sprintf("%s listens on %s and enb-allow admits everyone, "+
					"so a stranger can take a site's ID and with it that site's warnings; set enb-allow to the radio network", name, listeners[i]))
			}
		}
		exposed("S1", c.S1APListen)
		exposed("NG", c.NGAPListen)
	}
	return cautions
}
