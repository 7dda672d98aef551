package pcap

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const (
	// maxFrameSize is the most that tcpdump and Wireshark capture of one packet.
	maxFrameSize = 256 << 10

	magicSize = 4
	magicNg   = "\x0a\x0d\x0d\x0a"

	// Each program gives these link types its own meaning. srsRAN puts a bare PDU in them.
	firstUserLinkType, lastUserLinkType layers.LinkType = 147, 162
)

// magics begin a pcapng file, and a pcap file in either byte order, timed in microseconds or nanoseconds.
var magics = []string{magicNg, "\xa1\xb2\xc3\xd4", "\xd4\xc3\xb2\xa1", "\xa1\xb2\x3c\x4d", "\x4d\x3c\xb2\xa1"}

// IsCapture reports whether a file starts as a pcap or a pcapng file does. It consumes nothing.
func IsCapture(file *bufio.Reader) bool {
	start, _ := file.Peek(magicSize) // an error comes again with the next read
	return slices.Contains(magics, string(start))
}

// Read yields a capture's messages as they come, so it can follow one that is still being taken.
// An error names the packet that it is about. The reading goes on after it, if it can.
func Read(file *bufio.Reader) iter.Seq2[Message, error] {
	return func(yield func(Message, error) bool) {
		next, err := open(file)
		if err != nil {
			yield(Message{}, fmt.Errorf("the capture's header is damaged or cut short: %w", err))
			return
		}
		r := newReader()
		for number := 1; ; number++ {
			f, err := next()
			if err != nil {
				for _, fault := range []error{stopped(number, err), r.unjoined()} {
					if fault != nil && !yield(Message{}, fault) {
						break
					}
				}
				return
			}
			f.number = number
			messages, err := r.read(f)
			for _, m := range messages {
				if !yield(m, nil) {
					return
				}
			}
			if err != nil && !yield(Message{}, fmt.Errorf("packet %d: %w", number, err)) {
				return
			}
		}
	}
}

// stopped says why there is no packet of that number, or returns nil at the capture's proper end.
func stopped(number int, err error) error {
	switch {
	case errors.Is(err, io.EOF):
		return nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("the capture is cut short in packet %d", number)
	default:
		return fmt.Errorf("the capture cannot be read from packet %d on: %w", number, err)
	}
}

// A frame is a record of a capture.
type frame struct {
	gopacket.CaptureInfo
	number int
	link   layers.LinkType
	data   []byte
}

// open returns a function that gives the next frame of either format.
func open(file *bufio.Reader) (next func() (frame, error), err error) {
	if start, _ := file.Peek(magicSize); string(start) == magicNg {
		ng, err := pcapgo.NewNgReader(file, pcapgo.NgReaderOptions{WantMixedLinkType: true})
		return func() (f frame, err error) {
			if f.data, f.CaptureInfo, err = ng.ReadPacketData(); err == nil {
				f.link, _ = f.AncillaryData[0].(layers.LinkType)
			}
			return f, err
		}, err
	}
	classic, err := pcapgo.NewReader(file)
	return func() (f frame, err error) {
		f.link = classic.LinkType()
		if f.data, f.CaptureInfo, err = classic.ReadPacketData(); errors.Is(err, io.EOF) && f.CaptureLength > 0 {
			err = io.ErrUnexpectedEOF // it ends between a packet's header and its data
		}
		return f, err
	}, err
}

// A reader remembers what one frame leaves for later ones.
type reader struct {
	datagrams datagrams
	chunks    chunks
	// unknownLinks has those that have been reported.
	unknownLinks map[layers.LinkType]bool
}

func newReader() *reader {
	return &reader{datagrams: newDatagrams(), chunks: newChunks(), unknownLinks: map[layers.LinkType]bool{}}
}

// read returns the messages that a frame completes. It may return some beside an error.
func (r *reader) read(f frame) ([]Message, error) {
	bare := Message{Packet: f.number, Time: f.Timestamp, Data: f.data}
	switch {
	case f.link == linkTypeExported:
		dissector, pdu, err := parseExported(f.data)
		if err != nil {
			return nil, err
		}
		if dissector == dissectorIP {
			f.link, f.data = layers.LinkTypeRaw, pdu
			break
		}
		bare.Data, bare.Protocol, bare.Paging = pdu, Other, strings.HasSuffix(dissector, "pcch")
		if protocol, ok := dissectors[dissector]; ok {
			bare.Protocol = protocol
		}
		return []Message{bare}, nil
	case firstUserLinkType <= f.link && f.link <= lastUserLinkType:
		return []Message{bare}, nil
	case f.link == layers.LinkTypeIPv4, f.link == layers.LinkTypeIPv6:
		f.link = layers.LinkTypeRaw
	case r.unknownLinks[f.link]:
		return nil, nil
	case f.link.String() == unknownLink:
		r.unknownLinks[f.link] = true
		return nil, fmt.Errorf("frames of link type %d cannot be read: export their PDUs from Wireshark", f.link)
	}
	if len(f.data) > maxFrameSize {
		return nil, fmt.Errorf("it is larger than %d KiB", maxFrameSize>>10)
	}
	return r.readPacket(f)
}

// unknownLink is gopacket's name for any link type that it cannot decode.
var unknownLink = linkTypeExported.String()

// unjoined names the fragments that are left at the capture's end.
func (r *reader) unjoined() error {
	packets := slices.Concat(r.datagrams.waiting(), r.chunks.waiting())
	if packets == nil {
		return nil
	}
	return fmt.Errorf("packet %d has only a fragment of a PDU, and the rest is not in the capture (fragments left in all: %d)", slices.Min(packets), len(packets))
}

// InFrame returns the PDUs in one frame of unknown link type, as Wireshark copies it. It reports false if the octets are no SCTP packet.
func InFrame(octets []byte) (pdus [][]byte, found bool, err error) {
	if len(octets) > maxFrameSize {
		return nil, false, nil
	}
	for _, link := range []layers.LinkType{layers.LinkTypeEthernet, layers.LinkTypeLinuxSLL, layers.LinkTypeLinuxSLL2, layers.LinkTypeRaw, layers.LinkTypeNull} {
		r := newReader()
		messages, err := r.readPacket(frame{link: link, data: octets})
		for _, m := range messages {
			pdus = append(pdus, m.Data)
		}
		if err == nil && r.unjoined() != nil {
			err = errors.New("the packet has only a fragment of a PDU: give the capture itself")
		}
		if r.chunks.packets > 0 || err != nil {
			if pdus == nil && err == nil {
				err = errors.New("the octets are an SCTP packet with no DATA chunk")
			}
			return pdus, true, err
		}
	}
	return nil, false, nil
}
