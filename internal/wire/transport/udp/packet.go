package udp

import (
	"encoding/binary"
	"hash/crc32"
	"iter"

	"cbgw/internal/wire/transport/link"
)

// packet is an SCTP packet (RFC 9260 section 3). Its methods, other than
// valid, expect a valid one.
type packet []byte

// chunk is one chunk of a packet, header included and padding not.
type chunk []byte

type chunkType uint8

const (
	chunkData             chunkType = 0
	chunkInit             chunkType = 1
	chunkInitAck          chunkType = 2
	chunkSack             chunkType = 3
	chunkHeartbeat        chunkType = 4
	chunkHeartbeatAck     chunkType = 5
	chunkAbort            chunkType = 6
	chunkShutdown         chunkType = 7
	chunkShutdownAck      chunkType = 8
	chunkError            chunkType = 9
	chunkCookieEcho       chunkType = 10
	chunkCookieAck        chunkType = 11
	chunkShutdownComplete chunkType = 14
)

const (
	packetHeader = 12
	tlvHeader    = 4 // of a chunk or a parameter
	dataHeader   = 16
	sackHeader   = 16
	initHeader   = 20

	paramHeartbeatInfo = 1
	paramStateCookie   = 7

	// tagReflected is the T bit: the packet bears its sender's tag, not its receiver's.
	tagReflected = 1
	// unordered is the U bit of a DATA chunk.
	unordered = 4
)

// verificationTag proves that a packet comes from the peer that did the handshake.
type verificationTag uint32

// portPair is a packet's SCTP ports, which are independent of its UDP ports.
type portPair struct{ from, to uint16 }

func (p portPair) reversed() portPair { return portPair{p.to, p.from} }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// newPacket builds a packet of one chunk.
func newPacket(ports portPair, tag verificationTag, kind chunkType, flags byte, value ...byte) packet {
	p := make(packet, packetHeader+tlvHeader+padded(len(value)))
	binary.BigEndian.PutUint16(p, ports.from)
	binary.BigEndian.PutUint16(p[2:], ports.to)
	binary.BigEndian.PutUint32(p[4:], uint32(tag))
	p[packetHeader], p[packetHeader+1] = byte(kind), flags
	binary.BigEndian.PutUint16(p[packetHeader+2:], uint16(tlvHeader+len(value)))
	copy(p[packetHeader+tlvHeader:], value)
	binary.LittleEndian.PutUint32(p[8:], p.checksum())
	return p
}

func padded(n int) int { return (n + 3) &^ 3 }

var blankChecksum [4]byte

func (p packet) checksum() uint32 {
	sum := crc32.Update(0, castagnoli, p[:8])
	sum = crc32.Update(sum, castagnoli, blankChecksum[:])
	return crc32.Update(sum, castagnoli, p[packetHeader:])
}

// cutTLV splits off the first chunk or parameter. The item is nil if there is no whole one.
func cutTLV(b []byte) (item, rest []byte) {
	if len(b) < tlvHeader {
		return nil, nil
	}
	size := int(binary.BigEndian.Uint16(b[2:]))
	if size < tlvHeader || size > len(b) {
		return nil, nil
	}
	return b[:size], b[min(padded(size), len(b)):]
}

// valid reports whether p has a right checksum and is made of whole chunks.
func (p packet) valid() bool {
	if len(p) <= packetHeader || binary.LittleEndian.Uint32(p[8:]) != p.checksum() {
		return false
	}
	for rest := []byte(p[packetHeader:]); len(rest) > 0; {
		var c chunk
		if c, rest = cutTLV(rest); c == nil || len(c) < c.kind().leastSize() {
			return false
		}
	}
	return true
}

func (t chunkType) leastSize() int {
	switch t {
	case chunkData:
		return dataHeader
	case chunkSack:
		return sackHeader
	case chunkInit, chunkInitAck:
		return initHeader
	default:
		return tlvHeader
	}
}

func (p packet) ports() portPair {
	return portPair{binary.BigEndian.Uint16(p), binary.BigEndian.Uint16(p[2:])}
}

func (p packet) tag() verificationTag { return verificationTag(binary.BigEndian.Uint32(p[4:])) }

func (p packet) first() chunk {
	c, _ := cutTLV(p[packetHeader:])
	return c
}

func (p packet) chunks() iter.Seq[chunk] {
	return func(yield func(chunk) bool) {
		for c, rest := cutTLV(p[packetHeader:]); c != nil && yield(c); {
			c, rest = cutTLV(rest)
		}
	}
}

func (c chunk) kind() chunkType { return chunkType(c[0]) }
func (c chunk) isInit() bool    { return c.kind() == chunkInit || c.kind() == chunkInitAck }

func (c chunk) reflectsTag() bool {
	return (c.kind() == chunkAbort || c.kind() == chunkShutdownComplete) && c[1]&tagReflected != 0
}

// initiateTag is of an INIT or INIT ACK.
func (c chunk) initiateTag() verificationTag { return verificationTag(binary.BigEndian.Uint32(c[4:])) }

// stream is of a DATA chunk.
func (c chunk) stream() uint16 { return binary.BigEndian.Uint16(c[8:]) }

// sequence is of a DATA chunk, and means nothing unless the chunk is ordered.
func (c chunk) sequence() (ssn uint16, ordered bool) {
	return binary.BigEndian.Uint16(c[10:]), c[1]&unordered == 0
}

// window is of a SACK.
func (c chunk) window() uint32 { return binary.BigEndian.Uint32(c[8:]) }

// filterInit rebuilds an INIT or INIT ACK with no parameter but the state
// cookie and no more than link.MaxStreams. It returns nil for a malformed one.
//
// pion/sctp rejects the address parameters (5, 6 and 12) that Linux sends. The
// others offer extensions that neither protocol uses.
func filterInit(p packet) packet {
	init, rest := cutTLV(p[packetHeader:])
	c := chunk(init)
	if len(rest) > 0 || c.initiateTag() == 0 || (c.kind() == chunkInit && p.tag() != 0) {
		return nil
	}
	value := append([]byte(nil), c[tlvHeader:initHeader]...)
	for _, count := range [][]byte{value[8:], value[10:]} { // outbound and inbound streams
		streams := binary.BigEndian.Uint16(count)
		if streams == 0 {
			return nil
		}
		binary.BigEndian.PutUint16(count, min(streams, link.MaxStreams))
	}
	var cookie []byte
	for params := []byte(c[initHeader:]); len(params) > 0; {
		var param []byte
		if param, params = cutTLV(params); param == nil {
			return nil
		}
		if c.kind() == chunkInitAck && binary.BigEndian.Uint16(param) == paramStateCookie {
			cookie = param
		}
	}
	return newPacket(p.ports(), p.tag(), c.kind(), 0, append(value, cookie...)...)
}

// refusal is the answer to a packet that belongs to no association, or nil
// where RFC 9260 section 8.4 wants none. It is never longer than the packet.
func refusal(p packet) packet {
	back := p.ports().reversed()
	if first := p.first(); first.kind() == chunkInit {
		return newPacket(back, first.initiateTag(), chunkAbort, 0)
	}
	answer := chunkAbort
	for c := range p.chunks() {
		switch c.kind() {
		case chunkAbort, chunkShutdownComplete, chunkCookieAck, chunkError:
			return nil
		case chunkShutdownAck:
			answer = chunkShutdownComplete
		default:
		}
	}
	return newPacket(back, p.tag(), answer, tagReflected)
}
