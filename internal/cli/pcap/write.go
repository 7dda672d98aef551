package pcap

import (
	"bytes"
	"fmt"
	"io"
	"net/netip"
	"sync"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"

	"cbgw/internal/wire/transport"
	"cbgw/rrc"
)

const (
	snapLength = 1 << 16
	// fragmentSize leaves room for the headers in one IP packet. Wireshark joins fragments.
	fragmentSize = 65_000
	hopLimit     = 64
)

// Writer writes one capture that Wireshark opens with no settings. It is safe for
// concurrent use. It writes each message whole and at once, so the file can be read while it grows.
//
// The messages are real, and the SCTP packets around them are made up, whatever
// transport carried them. Each record names the dissector that reads it, since
// that is the one way to hand Wireshark NR RRC without a setting.
type Writer struct {
	mu  sync.Mutex
	out io.Writer
	err error

	// records writes to pending, which holds one message until it is whole.
	records *pcapgo.Writer
	pending bytes.Buffer

	// All associations share one numbering. It has gaps, but Wireshark sees no
	// retransmission and nothing is kept for each peer.
	tsn uint32
	ssn uint16
}

// NewWriter writes the file's header.
func NewWriter(out io.Writer) (*Writer, error) {
	w := &Writer{out: out}
	w.records = pcapgo.NewWriter(&w.pending)
	w.fail(w.records.WriteFileHeader(snapLength, linkTypeExported))
	if w.flush(); w.err != nil {
		return nil, w.err
	}
	return w, nil
}

// SCTP records a message. It is a [transport.Tap].
func (w *Writer) SCTP(from, to netip.AddrPort, ppid transport.PPID, msg []byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	ip := ipHeader(from.Addr().Unmap(), to.Addr().Unmap())
	sctp := &layers.SCTP{SrcPort: layers.SCTPPort(from.Port()), DstPort: layers.SCTPPort(to.Port()), VerificationTag: 1}
	for offset := 0; offset < len(msg); offset += fragmentSize {
		end := min(offset+fragmentSize, len(msg))
		w.tsn++
		data := &layers.SCTPData{
			SCTPChunk:     layers.SCTPChunk{Length: uint16(dataHeader + end - offset)},
			BeginFragment: offset == 0, EndFragment: end == len(msg),
			TSN: w.tsn, StreamSequence: w.ssn, PayloadProtocol: layers.SCTPPayloadProtocol(ppid), Payload: msg[offset:end],
		}
		packet := gopacket.NewSerializeBuffer()
		w.fail(gopacket.SerializeLayers(packet, gopacket.SerializeOptions{FixLengths: true, ComputeChecksums: true}, ip, sctp, data))
		w.record(dissectorIP, packet.Bytes())
	}
	w.ssn++
	w.flush()
}

// ipHeader is IPv4 unless either address needs IPv6.
func ipHeader(from, to netip.Addr) gopacket.SerializableLayer {
	if from.Is4() && to.Is4() {
		return &layers.IPv4{
			Version: 4, Flags: layers.IPv4DontFragment, TTL: hopLimit, Protocol: layers.IPProtocolSCTP,
			SrcIP: from.AsSlice(), DstIP: to.AsSlice(),
		}
	}
	source, destination := from.As16(), to.As16()
	return &layers.IPv6{Version: 6, HopLimit: hopLimit, NextHeader: layers.IPProtocolSCTP, SrcIP: source[:], DstIP: destination[:]}
}

// RRC records a message that an LTE cell broadcast.
func (w *Writer) RRC(channel rrc.Channel, pdu []byte) {
	if channel == rrc.PCCH {
		w.air(dissectorPaging, pdu)
	} else {
		w.air(dissectorSI, pdu)
	}
}

// NRRRC records an SI message that an NR cell broadcast.
func (w *Writer) NRRRC(pdu []byte) { w.air(dissectorNRSI, pdu) }

func (w *Writer) air(dissector string, pdu []byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.record(dissector, pdu)
	w.flush()
}

// Err returns the first failure. Nothing is written after it.
func (w *Writer) Err() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.err
}

func (w *Writer) record(dissector string, pdu []byte) {
	record := export(dissector, pdu)
	w.fail(w.records.WritePacket(gopacket.CaptureInfo{Timestamp: time.Now(), CaptureLength: len(record), Length: len(record)}, record))
}

func (w *Writer) flush() {
	if w.err == nil {
		_, err := w.out.Write(w.pending.Bytes())
		w.fail(err)
	}
	w.pending.Reset()
}

func (w *Writer) fail(err error) {
	if w.err == nil && err != nil {
		w.err = fmt.Errorf("write the capture: %w", err)
	}
}
