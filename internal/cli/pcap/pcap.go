// Package pcap reads and writes SBc-AP, S1AP, NGAP and RRC messages in capture files.
package pcap

import (
	"net/netip"
	"time"

	"cbgw/internal/wire/transport"
)

// A Protocol is what a message is in. Those that cbgw reads have the names that "cbgw decode" takes.
type Protocol string

// The protocols.
const (
	SBcAP Protocol = "sbcap"
	S1AP  Protocol = "s1ap"
	NGAP  Protocol = "ngap"
	RRC   Protocol = "rrc"
	NRRRC Protocol = "nr-rrc"

	Unknown Protocol = ""      // nothing in the capture says
	Other   Protocol = "other" // one that carries no warning, such as Diameter
)

// A Message is a whole PDU from a capture.
type Message struct {
	// Packet is the number of the packet that completed it, counted from 1 as in Wireshark.
	Packet int
	Time   time.Time
	// From and To are zero if the capture has the PDU with no packet around it.
	From, To netip.AddrPort
	Protocol Protocol
	// Paging reports that an RRC message was on the paging channel.
	Paging bool
	// Repeated reports that SCTP sent the message again, or that the capture saw its packet twice.
	Repeated bool
	Data     []byte
}

// assigned lists the identifiers and ports of TS 29.168, TS 36.412 and TS 38.412.
var assigned = []struct {
	protocol Protocol
	ppid     transport.PPID
	port     uint16
}{
	{SBcAP, transport.SBcAP, 29168},
	{S1AP, transport.S1AP, 36412},
	{NGAP, transport.NGAP, 38412},
}

// protocolOf goes by the port where the PPID does not say: osmo-cbc sends 0, and some sites swap its octets.
func protocolOf(ppid transport.PPID, from, to netip.AddrPort) Protocol {
	for _, a := range assigned {
		if ppid == a.ppid {
			return a.protocol
		}
	}
	for _, a := range assigned {
		if from.Port() == a.port || to.Port() == a.port {
			return a.protocol
		}
	}
	if ppid == 0 {
		return Unknown
	}
	return Other
}
