package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"

	"github.com/spf13/pflag"

	"cbgw/internal/wire/transport"
)

// Proxy is everything that `cbgw proxy` can be told. The table in
// proxySettings describes each field.
type Proxy struct {
	Listen     transport.Address
	Core       transport.Address
	CoreSource transport.Address // zero if the routing table decides
	Gateways   []transport.Address
	Allow      []netip.Prefix

	MaxSites       int
	MaxWarningSize int64

	HTTPListen string
	LogLevel   slog.Level
	LogFormat  LogFormat
}

func proxySettings(p *Proxy) []setting {
	address := func(field *transport.Address, syntax string, parse func(string) (transport.Address, error)) value {
		return scalar(field, syntax, parse, transport.Address.String)
	}
	return []setting{
		{
			name: "listen", value: address(&p.Listen, "ADDRESS", parseKernelAddress), required: always,
			help: "Where sites connect: HOST:PORT, or HOST/HOST:PORT for multihoming.",
		},
		{name: "core", value: address(&p.Core, "ADDRESS", parsePeer), required: always, help: "The sites' real MME or AMF."},
		{
			name: "core-source", value: address(&p.CoreSource, "HOST", parseSource), derived: "every address",
			help: "The proxy's own address towards the core: HOST, or HOST/HOST for multihoming.",
		},
		{
			name: "gateway", value: list(&p.Gateways, "ADDRESS", parsePeer), required: always,
			help: "Each cbgw replica's s1ap-listen or ngap-listen address.",
		},
		{
			name: "allow", value: list(&p.Allow, "CIDR", parsePrefix), initial: "127.0.0.0/8,::1/128",
			help: "Addresses that may connect as a site.",
		},
		{name: "max-sites", value: number(&p.MaxSites, 1, 60_000), initial: "10000", help: "Most associations with sites at once."},
		{
			name: "max-warning-size", value: size(&p.MaxWarningSize, 1<<10), initial: "8KiB",
			help: "Largest message that a gateway may send to a site. Some sites crash on more than the default.",
		},
		{name: "http-listen", value: hostPort(&p.HTTPListen), initial: "127.0.0.1:8081", help: "Where the probes and metrics are served."},
		{name: "log-level", value: logLevel(&p.LogLevel), initial: "info", help: "Least severe level that is logged."},
		{name: "log-format", value: logFormat(&p.LogFormat), initial: "text", help: "How records are written to standard error."},
	}
}

func parseKernelAddress(text string) (transport.Address, error) {
	address, err := parseListener(text)
	if err == nil && address.Network() != transport.Kernel {
		err = fmt.Errorf("%q: the proxy runs on kernel SCTP only; write HOST:PORT", text)
	}
	return address, err
}

func parsePeer(text string) (transport.Address, error) {
	address, err := parseKernelAddress(text)
	if err == nil && address.Port() == 0 {
		err = fmt.Errorf("%q: nothing listens on port 0", text)
	}
	return address, err
}

// parseSource takes no port, because each site's association needs one of its own.
func parseSource(text string) (transport.Address, error) {
	if ip, err := netip.ParseAddr(text); err == nil && ip.Is6() {
		text = "[" + text + "]"
	}
	address, err := parseKernelAddress(text + ":0")
	if err != nil {
		return address, fmt.Errorf("%q is not HOST or HOST/HOST, with no port", text)
	}
	return address, nil
}

// A ProxyLoader gathers the proxy's settings by the same rules as a [Loader].
type ProxyLoader struct{ loader *Loader }

// BindProxy adds --config and a flag for each of the proxy's settings to flags.
func BindProxy(flags *pflag.FlagSet) ProxyLoader {
	return ProxyLoader{bind(flags, proxySettings(new(Proxy)))}
}

// Load returns the validated settings, or every fault in them, one a line.
// Call it once the flags are parsed.
func (l ProxyLoader) Load() (Proxy, error) {
	var p Proxy
	r := &reading{settings: proxySettings(&p), sources: map[string]source{}}
	assignDefaults(r.settings)
	if err := l.loader.gather(r); err != nil {
		return Proxy{}, err
	}
	for _, s := range r.settings {
		if s.required == always && !r.given(s.name) {
			r.faults = append(r.faults, s.missing())
		}
	}
	if len(r.faults) == 0 {
		r.checkProxyPeers(p)
	}
	return p, errors.Join(r.faults...)
}

func (r *reading) checkProxyPeers(p Proxy) {
	if p.Core == p.Listen {
		r.refuse("core", "%s is the proxy's own address", p.Core)
	}
	for i, gateway := range p.Gateways {
		switch {
		case gateway == p.Listen:
			r.refuse("gateway", "%s is the proxy's own address", gateway)
		case gateway == p.Core:
			r.refuse("gateway", "%s is the core's address", gateway)
		case slices.Contains(p.Gateways[:i], gateway):
			r.refuse("gateway", "%s is listed twice", gateway)
		}
	}
}
