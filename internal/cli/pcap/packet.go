package pcap

import (
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"slices"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/ip4defrag"
	"github.com/gopacket/gopacket/ip6defrag"
	"github.com/gopacket/gopacket/layers"
)

// These bound the fragments, of IP or of SCTP, that wait for the rest of their message.
const (
	maxWaitingBytes     = 64 << 20
	maxWaitingFragments = 1 << 16
)

var errTooManyFragments = errors.New("too many fragments are waiting for the rest of their PDUs, so those before it are dropped")

// readPacket finds SCTP in a frame, through any VLAN tags and tunnels, and directly on IP or over UDP (RFC 6951).
func (r *reader) readPacket(f frame) ([]Message, error) {
	var p ipPacket
	p.descend(gopacket.NewPacket(f.data, f.link, gopacket.NoCopy))
	if p.isFragment() {
		whole, err := r.datagrams.join(p, f)
		if whole == nil {
			return nil, err
		}
		p.descend(whole)
	}

	overUDP := p.protocol == layers.IPProtocolUDP && p.udp != nil
	if p.protocol != layers.IPProtocolSCTP && !overUDP {
		return nil, nil
	}
	if overUDP {
		p.payload = p.udp.Payload
	}
	sctp, err := parseSCTP(p.payload)
	if overUDP && (err != nil || sctp.data == nil) {
		return nil, nil // any port may carry SCTP, so only a sound packet with DATA is taken for it
	}
	if err != nil && f.CaptureLength < f.Length {
		err = fmt.Errorf("only %d of its %d octets were captured: take the capture again with no snap length", f.CaptureLength, f.Length)
	}
	from, to := netip.AddrPortFrom(p.from, sctp.from), netip.AddrPortFrom(p.to, sctp.to)
	shown := Message{Packet: f.number, Time: f.Timestamp, From: from, To: to}
	if overUDP {
		shown.From, shown.To = netip.AddrPortFrom(p.from, uint16(p.udp.SrcPort)), netip.AddrPortFrom(p.to, uint16(p.udp.DstPort))
	}
	messages, joinErr := r.chunks.add(sctp, shown)
	return messages, errors.Join(err, joinErr)
}

// An ipPacket is the innermost one of a frame.
type ipPacket struct {
	from, to netip.Addr
	protocol layers.IPProtocol
	payload  []byte
	udp      *layers.UDP

	v4       *layers.IPv4
	v6       *layers.IPv6
	fragment *layers.IPv6Fragment
}

func (p *ipPacket) descend(packet gopacket.Packet) {
	for _, layer := range packet.Layers() {
		switch layer := layer.(type) {
		case *layers.IPv4:
			*p = ipPacket{from: address(layer.SrcIP), to: address(layer.DstIP), protocol: layer.Protocol, payload: layer.Payload, v4: layer}
		case *layers.IPv6:
			*p = ipPacket{from: address(layer.SrcIP), to: address(layer.DstIP), protocol: layer.NextHeader, payload: layer.Payload, v6: layer}
		case *layers.IPv6Fragment:
			p.protocol, p.fragment = layer.NextHeader, layer
		case *layers.UDP:
			p.protocol, p.udp = layers.IPProtocolUDP, layer
		case *layers.SCTP: // after any extension headers
			p.protocol = layers.IPProtocolSCTP
			if layer.Contents != nil {
				p.payload = slices.Concat(layer.Contents, layer.Payload)
			}
		}
	}
}

func address(ip net.IP) netip.Addr {
	addr, _ := netip.AddrFromSlice(ip)
	return addr.Unmap()
}

func (p ipPacket) isFragment() bool {
	return p.v6 != nil && p.fragment != nil || p.v4 != nil && (p.v4.Flags&layers.IPv4MoreFragments != 0 || p.v4.FragOffset != 0)
}

// datagrams joins the fragments of IP packets.
type datagrams struct {
	v4 *ip4defrag.IPv4Defragmenter
	v6 *ip6defrag.IPv6Defragmenter
	// pending has the packets that are not yet whole. gopacket does not say which those are.
	pending          map[datagramID]pendingDatagram
	bytes, fragments int
}

type datagramID struct {
	from, to netip.Addr
	id       uint32
}

type pendingDatagram struct {
	firstPacket, bytes, fragments int
	sctp                          bool
}

func newDatagrams() datagrams {
	return datagrams{v4: ip4defrag.NewIPv4Defragmenter(), v6: ip6defrag.NewIPv6Defragmenter(), pending: map[datagramID]pendingDatagram{}}
}

// join returns the payload of the packet that a fragment completes, or nil.
func (d *datagrams) join(p ipPacket, f frame) (whole gopacket.Packet, err error) {
	if d.bytes > maxWaitingBytes || d.fragments > maxWaitingFragments {
		if d.waiting() != nil {
			err = errTooManyFragments
		}
		*d = newDatagrams()
	}
	id := datagramID{from: p.from, to: p.to}
	if p.v4 != nil {
		id.id = uint32(p.v4.Id)
		// A fragment that is refused leaves its packet pending, and so it is reported in the end.
		if ip, _ := d.v4.DefragIPv4(p.v4); ip != nil {
			whole = gopacket.NewPacket(ip.Payload, ip.Protocol, gopacket.NoCopy)
		}
	} else {
		id.id = p.fragment.Identification
		if ip := d.v6.DefragIPv6(p.v6, p.fragment); ip != nil {
			whole = gopacket.NewPacket(ip.Payload, ip.NextHeader, gopacket.NoCopy)
		}
	}

	pending, seen := d.pending[id]
	if whole != nil {
		d.bytes, d.fragments = d.bytes-pending.bytes, d.fragments-pending.fragments
		delete(d.pending, id)
		return whole, err
	}
	if !seen {
		pending = pendingDatagram{firstPacket: f.number, sctp: p.protocol == layers.IPProtocolSCTP}
	}
	pending.bytes, pending.fragments = pending.bytes+len(f.data), pending.fragments+1
	d.pending[id], d.bytes, d.fragments = pending, d.bytes+len(f.data), d.fragments+1
	return nil, err
}

// waiting returns the first packet of each SCTP datagram that is not whole.
func (d *datagrams) waiting() (packets []int) {
	for pending := range maps.Values(d.pending) {
		if pending.sctp {
			packets = append(packets, pending.firstPacket)
		}
	}
	return packets
}
