package transport

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"strconv"
	"strings"
)

// Network says what carries an association.
type Network uint8

// The networks, and how their addresses are written.
const (
	Kernel Network = iota + 1 // host:port, or a/b:port for multihoming
	UDP                       // udp://host:port
	Memory                    // mem://name
)

func (n Network) prefix() string {
	switch n {
	case UDP:
		return "udp://"
	case Memory:
		return "mem://"
	default:
		return ""
	}
}

// Address names an endpoint. It is comparable; host names are resolved on each
// Listen or Dial. The zero Address names nothing.
type Address struct {
	network Network
	hosts   string // separated by slashes, IPv6 in brackets; for Memory, the name
	port    uint16
}

var errNoAddress = errors.New("no address given")

// ParseAddress reads "host:port", "a/b:port", "udp://host:port" or "mem://name".
// An empty host is the wildcard, and an IPv6 address stands in brackets.
func ParseAddress(s string) (Address, error) {
	addr, err := parseAddress(s)
	if err != nil {
		return Address{}, fmt.Errorf("address %q: %w", s, err)
	}
	return addr, nil
}

func parseAddress(s string) (Address, error) {
	if name, ok := strings.CutPrefix(s, Memory.prefix()); ok {
		if name == "" {
			return Address{}, errors.New("want mem://name")
		}
		return Address{network: Memory, hosts: name}, nil
	}
	network := Kernel
	if rest, ok := strings.CutPrefix(s, UDP.prefix()); ok {
		network, s = UDP, rest
	}
	if strings.Contains(s, "://") {
		return Address{}, errors.New("unknown scheme: want host:port for kernel SCTP, or udp://host:port")
	}
	colon := strings.LastIndexByte(s, ':')
	if colon < 0 || strings.HasSuffix(s, "]") {
		return Address{}, errors.New("no port: want host:port")
	}
	port, err := strconv.ParseUint(s[colon+1:], 10, 16)
	if err != nil {
		return Address{}, errors.New("the port must be a number from 0 to 65535")
	}
	addr := Address{network: network, hosts: s[:colon], port: uint16(port)}
	return addr, addr.checkHosts()
}

func (a Address) checkHosts() error {
	multihomed := strings.Contains(a.hosts, "/")
	if multihomed && a.network == UDP {
		return errors.New("SCTP over UDP has no multihoming: give one host")
	}
	for host := range strings.SplitSeq(a.hosts, "/") {
		bare := strings.TrimSuffix(strings.TrimPrefix(host, "["), "]")
		ip, err := netip.ParseAddr(bare)
		switch {
		case multihomed && (host == "" || ip.IsUnspecified()):
			return errors.New("a multihomed address cannot include the wildcard")
		case ip.Is6() && host != "["+bare+"]":
			return errors.New("an IPv6 address must stand in brackets, as in [::1]:36412")
		case !ip.Is6() && host != bare, err != nil && !isHostName(host):
			return fmt.Errorf("%q is neither an IP address nor a host name", host)
		}
	}
	return nil
}

// isHostName also turns away what is all digits and dots: a mistyped IPv4
// address, or the tail of a CIDR prefix.
func isHostName(s string) bool {
	const numeric, alphabetic = "0123456789.", "abcdefghijklmnopqrstuvwxyz-_"
	return s == "" || strings.Trim(s, numeric) != "" && strings.Trim(strings.ToLower(s), numeric+alphabetic) == ""
}

// Network says what carries associations to this address.
func (a Address) Network() Network { return a.network }

// Port is the SCTP or UDP port, and zero for [Memory].
func (a Address) Port() uint16 { return a.port }

// IsLoopback reports whether only this machine can reach a listener on the
// address. A host name other than localhost is taken to reach further.
func (a Address) IsLoopback() bool {
	if a.network == Memory {
		return true
	}
	for host := range strings.SplitSeq(a.hosts, "/") {
		if ip, _ := netip.ParseAddr(strings.Trim(host, "[]")); !ip.IsLoopback() && !strings.EqualFold(host, "localhost") {
			return false
		}
	}
	return true
}

// String returns the form that [ParseAddress] reads.
func (a Address) String() string {
	if a.network == Kernel || a.network == UDP {
		return a.network.prefix() + a.hostPort()
	}
	return a.network.prefix() + a.hosts
}

// MarshalText implements [encoding.TextMarshaler].
func (a Address) MarshalText() ([]byte, error) { return []byte(a.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (a *Address) UnmarshalText(text []byte) (err error) {
	*a, err = ParseAddress(string(text))
	return err
}

func (a Address) hostPort() string { return a.hosts + ":" + strconv.Itoa(int(a.port)) }

func (a Address) withPort(port uint16) Address {
	a.port = port
	return a
}

// dialable replaces the wildcard with loopback, so that a listener's own Addr can be dialled.
func (a Address) dialable() Address {
	switch a.hosts {
	case "", net.IPv4zero.String():
		a.hosts = "127.0.0.1"
	case "[::]":
		a.hosts = "[::1]"
	}
	return a
}

// unmapped undoes a dual-stack socket's ::ffff:a.b.c.d, which no IPv4 prefix would match.
func unmapped(addr netip.AddrPort) netip.AddrPort {
	return netip.AddrPortFrom(addr.Addr().Unmap(), addr.Port())
}
