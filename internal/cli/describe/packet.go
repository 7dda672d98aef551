package describe

import (
	"encoding/binary"
	"errors"
)

// linkHeaders are the sizes of what a capture puts before IP: nothing, BSD
// loopback, Ethernet, Linux's "any" device, Ethernet with a VLAN, and "any" again.
var linkHeaders = []int{0, 4, 14, 16, 18, 20}

const (
	protocolUDP, protocolSCTP = 17, 132

	ipv4Header, ipv6Header, udpHeader = 20, 40, 8
	sctpHeader, chunkHeader           = 12, 4
	dataHeader                        = 16
)

// findSCTP returns the chunks of the SCTP packet in a captured frame, or nil if b is none.
func findSCTP(b []byte) []byte {
	for _, link := range linkHeaders {
		if len(b) < link+ipv6Header {
			break
		}
		ip := b[link:]
		var protocol byte
		var start, end int
		switch ip[0] >> 4 {
		case 4:
			protocol, start, end = ip[9], max(4*int(ip[0]&0xf), ipv4Header), int(binary.BigEndian.Uint16(ip[2:]))
		case 6:
			protocol, start, end = ip[6], ipv6Header, ipv6Header+int(binary.BigEndian.Uint16(ip[4:]))
		}
		if protocol == protocolUDP {
			protocol, start = protocolSCTP, start+udpHeader
		}
		if start += sctpHeader; protocol == protocolSCTP && start < end && end <= len(ip) {
			return ip[start:end]
		}
	}
	return nil
}

// messagesIn returns the payloads of the DATA chunks (RFC 9260 3.3.1).
func messagesIn(chunks []byte) (messages [][]byte, err error) {
	const data, firstAndLast = 0, 3
	for len(chunks) >= chunkHeader {
		size := int(binary.BigEndian.Uint16(chunks[2:]))
		switch {
		case size < chunkHeader || size > len(chunks):
			return messages, errors.New("the octets are a whole packet, but not one of sound SCTP")
		case chunks[0] != data || size <= dataHeader:
		case chunks[1]&firstAndLast != firstAndLast:
			return messages, errors.New("the packet has only a fragment of a PDU: copy the reassembled one from Wireshark")
		default:
			messages = append(messages, chunks[dataHeader:size])
		}
		chunks = chunks[min((size+3)&^3, len(chunks)):]
	}
	if messages == nil {
		return nil, errors.New("the octets are an SCTP packet with no DATA chunk")
	}
	return messages, nil
}
