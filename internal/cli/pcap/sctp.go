package pcap

import (
	"encoding/binary"
	"errors"
	"hash/maphash"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"

	"cbgw/internal/wire/transport"
)

// chunkTypeIData takes the place of DATA where both ends can interleave messages (RFC 8260).
const chunkTypeIData layers.SCTPChunkType = 64

const (
	dataHeader, iDataHeader            = 16, 20
	flagLast, flagFirst, flagUnordered = 1, 2, 4

	// rememberedChunks is how far back a retransmission is recognised.
	rememberedChunks = 1 << 16
)

// An sctpPacket is what bears on messages in one.
type sctpPacket struct {
	direction
	data []dataChunk
}

// A direction is one way of an association. It has no address, since a multihomed association has several.
type direction struct {
	from, to uint16
	tag      uint32
}

// A dataChunk is a message, or a fragment of one.
type dataChunk struct {
	tsn uint32
	place
	first, last bool
	ppid        transport.PPID // in the first fragment
	payload     []byte
}

// A place is where a fragment stands among those that could be of its message. Its neighbours' index differs by one.
type place struct {
	// These name the message in I-DATA. DATA needs only its TSN, which is then the index.
	stream    uint16
	unordered bool
	message   uint32

	index uint32
}

// parseSCTP returns the chunks before any damage, beside the error.
func parseSCTP(b []byte) (p sctpPacket, err error) {
	errDamaged := errors.New("its SCTP is damaged")
	packet := gopacket.NewPacket(b, layers.LayerTypeSCTP, gopacket.NoCopy)
	for _, layer := range packet.Layers() {
		switch layer := layer.(type) {
		case *layers.SCTP:
			p.direction = direction{uint16(layer.SrcPort), uint16(layer.DstPort), layer.VerificationTag}
		case *layers.SCTPData:
			p.data = append(p.data, dataChunk{
				tsn: layer.TSN, place: place{index: layer.TSN}, first: layer.BeginFragment, last: layer.EndFragment,
				ppid: transport.PPID(layer.PayloadProtocol), payload: layer.Payload,
			})
		case *layers.SCTPUnknownChunkType:
			if layer.Type == chunkTypeIData && layer.Length >= iDataHeader {
				p.data = append(p.data, parseIData(layer.Contents[:layer.Length]))
			}
		case *gopacket.DecodeFailure:
			return p, errDamaged
		}
	}
	return p, nil
}

// parseIData reads the one chunk of data that gopacket does not know (RFC 8260 2.1).
func parseIData(b []byte) dataChunk {
	flags, ppidOrIndex := b[1], binary.BigEndian.Uint32(b[16:])
	c := dataChunk{
		tsn:   binary.BigEndian.Uint32(b[4:]),
		place: place{stream: binary.BigEndian.Uint16(b[8:]), unordered: flags&flagUnordered != 0, message: binary.BigEndian.Uint32(b[12:])},
		first: flags&flagFirst != 0, last: flags&flagLast != 0, payload: b[iDataHeader:],
	}
	if c.first {
		c.ppid = transport.PPID(ppidOrIndex)
	} else {
		c.index = ppidOrIndex
	}
	return c
}

// chunks joins the fragments of messages, in whatever order they come, and recognises retransmissions.
type chunks struct {
	packets int // how many were SCTP

	fragments map[slot]fragment
	bytes     int

	// The chunks seen lately. When recent is full it becomes older, which bounds both.
	recent, older map[chunkID]bool
	seed          maphash.Seed
}

type slot struct {
	direction
	place
}

func (s slot) at(index uint32) slot {
	s.index = index
	return s
}

type fragment struct {
	dataChunk
	packet int
}

// A chunkID has the payload's hash, since tools that make up packets give every one the same tag and TSN.
type chunkID struct {
	direction
	tsn     uint32
	payload uint64
}

func newChunks() chunks {
	return chunks{fragments: map[slot]fragment{}, recent: map[chunkID]bool{}, seed: maphash.MakeSeed()}
}

// add returns the messages that a packet completes. Each is the envelope with its protocol and data filled in.
func (c *chunks) add(p sctpPacket, envelope Message) (messages []Message, err error) {
	c.packets++
	for _, chunk := range p.data {
		m, whole := envelope, chunk.first && chunk.last
		if m.Repeated = c.isRepeat(p.direction, chunk); m.Repeated && !whole {
			continue
		}
		if !whole {
			if c.bytes > maxWaitingBytes || len(c.fragments) > maxWaitingFragments {
				c.fragments, c.bytes, err = map[slot]fragment{}, 0, errTooManyFragments
			}
			if chunk, whole = c.join(slot{p.direction, chunk.place}, fragment{chunk, m.Packet}); !whole {
				continue
			}
		}
		m.Protocol, m.Data = protocolOf(chunk.ppid, m.From, m.To), chunk.payload
		messages = append(messages, m)
	}
	return messages, err
}

func (c *chunks) isRepeat(d direction, chunk dataChunk) bool {
	id := chunkID{d, chunk.tsn, maphash.Bytes(c.seed, chunk.payload)}
	if c.recent[id] || c.older[id] {
		return true
	}
	if len(c.recent) == rememberedChunks {
		c.recent, c.older = map[chunkID]bool{}, c.recent
	}
	c.recent[id] = true
	return false
}

// join keeps a fragment. If that completes its message, it returns the message as one chunk.
func (c *chunks) join(s slot, f fragment) (whole dataChunk, ok bool) {
	f.payload = append([]byte(nil), f.payload...) // or it would keep its whole packet
	c.bytes += len(f.payload) - len(c.fragments[s].payload)
	c.fragments[s] = f

	// Walking both ways at once stops at the nearest gap, so a long message is not walked anew for each fragment.
	first, last := f, f
	for !first.first || !last.last {
		if !first.first {
			if first, ok = c.fragments[s.at(first.index-1)]; !ok || first.last {
				return dataChunk{}, false
			}
		}
		if !last.last {
			if last, ok = c.fragments[s.at(last.index+1)]; !ok || last.first {
				return dataChunk{}, false
			}
		}
	}
	whole.ppid = first.ppid
	for index := first.index; index != last.index+1; index++ {
		whole.payload = append(whole.payload, c.fragments[s.at(index)].payload...)
		delete(c.fragments, s.at(index))
	}
	c.bytes -= len(whole.payload)
	return whole, true
}

// waiting returns the packet of each fragment that has not been joined.
func (c *chunks) waiting() (packets []int) {
	for _, f := range c.fragments {
		packets = append(packets, f.packet)
	}
	return packets
}
