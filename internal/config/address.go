package config

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"regexp"
	"strings"

	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

var (
	interfacePattern = regexp.MustCompile(`if\(([^()]*)\)`)
	bracketedIPv4    = regexp.MustCompile(`\[([0-9.]+)\]`)
)

// optionalListeners is a list of addresses, or none.
func optionalListeners(field *[]transport.Address) value {
	addresses := list(field, "none|ADDRESS", parseListener)
	v, off := addresses, false
	v.clear = func() { *field, off = nil, false }
	v.set = func(text string) error {
		isNone := strings.EqualFold(text, None)
		if off || isNone && len(*field) > 0 {
			return errors.New("none cannot be one of several addresses")
		}
		if off = isNone; off {
			return nil
		}
		return addresses.set(text)
	}
	v.show = func() []string {
		if len(*field) == 0 {
			return []string{None}
		}
		return addresses.show()
	}
	return v
}

// parseListener adds two forms for pods, which have no shell to work their
// addresses out. "if(net1)" stands for that interface's addresses, and IPv4 may
// stand in brackets, so that "[$(POD_IP)]:36412" suits either family.
func parseListener(text string) (transport.Address, error) {
	text = bracketedIPv4.ReplaceAllString(text, "$1")
	for _, match := range interfacePattern.FindAllStringSubmatch(text, -1) {
		hosts, err := interfaceHosts(match[1])
		if err != nil {
			return transport.Address{}, err
		}
		text = strings.Replace(text, match[0], strings.Join(hosts, "/"), 1)
	}
	return transport.ParseAddress(text)
}

func interfaceHosts(name string) ([]string, error) {
	link, err := net.InterfaceByName(name)
	if err != nil {
		return nil, fmt.Errorf("this machine has no network interface %q", name)
	}
	addresses, err := link.Addrs()
	if err != nil {
		return nil, fmt.Errorf("interface %q: %w", name, err)
	}
	var hosts []string
	for _, address := range addresses {
		prefix, err := netip.ParsePrefix(address.String())
		switch ip := prefix.Addr(); {
		case err != nil, ip.IsLinkLocalUnicast():
		case ip.Is4():
			hosts = append(hosts, ip.String())
		default:
			hosts = append(hosts, "["+ip.String()+"]")
		}
	}
	if len(hosts) == 0 {
		return nil, fmt.Errorf("interface %q has no address that a peer could reach", name)
	}
	return hosts, nil
}

// parsePrefix takes a network, or an address for that address alone.
func parsePrefix(text string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(text)
	if ip, ipErr := netip.ParseAddr(text); ipErr == nil {
		prefix, err = netip.PrefixFrom(ip, ip.BitLen()), nil
	}
	switch {
	case err != nil:
		return netip.Prefix{}, fmt.Errorf("%q is not an IP address or a network such as 192.0.2.0/24", text)
	case prefix.Addr().Is4In6():
		return netip.Prefix{}, fmt.Errorf("%q would match no peer: write it as IPv4", text)
	case prefix != prefix.Masked():
		// Guessing the network would admit more than may have been meant.
		return netip.Prefix{}, fmt.Errorf("%q is ambiguous: write %s for the address or %s for the network", text, prefix.Addr(), prefix.Masked())
	}
	return prefix, nil
}

// parsePLMN is stricter than package ran, which must read whatever a peer sends.
func parsePLMN(text string) (ran.PLMN, error) {
	plmn, err := ran.ParsePLMN(text)
	if err == nil && !plmn.IsDecimal() {
		err = fmt.Errorf("PLMN %q: want decimal digits only", text)
	}
	return plmn, err
}
