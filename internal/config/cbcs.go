package config

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"
)

// CBCNames holds the names that cbc-allow gives its networks. Several may have the same one.
type CBCNames map[netip.Prefix]string

// Of returns the name of the smallest named network that has the address, or nothing.
func (n CBCNames) Of(address netip.Addr) string {
	for bits := address.BitLen(); bits >= 0; bits-- {
		if network, err := address.Prefix(bits); err == nil && n[network] != "" {
			return n[network]
		}
	}
	return ""
}

// All returns each name once, in order.
func (n CBCNames) All() []string { return slices.Compact(slices.Sorted(maps.Values(n))) }

// cbcList is a list of networks, each with an optional "name=" before it.
func cbcList(networks *[]netip.Prefix, names *CBCNames) value {
	return value{
		syntax: "[NAME=]CIDR,...",
		clear:  func() { *networks, *names = nil, nil },
		set: func(text string) error {
			name, address, named := strings.Cut(text, "=")
			if !named {
				name, address = "", text
			}
			name = strings.TrimSpace(name)
			network, err := parsePrefix(strings.TrimSpace(address))
			switch other := (*names)[network]; {
			case err != nil:
				return err
			case !named:
			case !nodeIDPattern.MatchString(name):
				return fmt.Errorf("the name %q is not %s", name, nodeIDSyntax)
			case other != "" && other != name:
				return fmt.Errorf("%s is named both %s and %s", network, other, name)
			case *names == nil:
				*names = CBCNames{network: name}
			default:
				(*names)[network] = name
			}
			*networks = append(*networks, network)
			return nil
		},
		show: func() (texts []string) {
			for _, network := range *networks {
				texts = append(texts, strings.TrimPrefix((*names)[network]+"="+network.String(), "="))
			}
			return texts
		},
	}
}
