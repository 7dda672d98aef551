// Package pcap writes SBc-AP, S1AP, NGAP and RRC messages to one capture file
// that Wireshark opens with no settings.
//
// The messages are real, and the SCTP packets around them are made up, whatever
// transport carried them. Each record names the dissector that reads it, since
// that is the one way to hand Wireshark NR RRC without a setting.
package pcap

import (
	"encoding/binary"
	"fmt"
	"io"
	"net/netip"
	"sync"
	"time"

	"cbgw/internal/wire/transport"
	"cbgw/rrc"
)

const (
	magicMicroseconds = 0xa1b2c3d4
	snapLength        = 1 << 16
	linkTypeUpperPDU  = 252
)

// Writer is safe for concurrent use. It writes each message whole and at once,
// so the file can be read while it grows.
type Writer struct {
	mu  sync.Mutex
	out io.Writer
	err error

	// All associations share one numbering. It has gaps, but Wireshark sees no
	// retransmission and nothing is kept for each peer.
	tsn uint32
	ssn uint16
}

// NewWriter writes the file's header.
func NewWriter(out io.Writer) (*Writer, error) {
	header, err := binary.Append(nil, binary.BigEndian, struct {
		Magic                uint32
		Major, Minor         uint16
		_                    [8]byte
		SnapLength, LinkType uint32
	}{Magic: magicMicroseconds, Major: 2, Minor: 4, SnapLength: snapLength, LinkType: linkTypeUpperPDU})
	if err != nil {
		return nil, err
	}
	w := &Writer{out: out}
	if w.write(header); w.err != nil {
		return nil, w.err
	}
	return w, nil
}

// SCTP records a message. It is a [transport.Tap].
func (w *Writer) SCTP(from, to netip.AddrPort, ppid transport.PPID, msg []byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	now := time.Now()
	var records []byte
	for offset := 0; offset < len(msg); offset += fragmentSize {
		end := min(offset+fragmentSize, len(msg))
		w.tsn++
		data := dataChunk{tsn: w.tsn, ssn: w.ssn, ppid: ppid, first: offset == 0, last: end == len(msg), data: msg[offset:end]}
		records = appendRecord(records, now, "ip", ipPacket(from.Addr(), to.Addr(), sctpPacket(from.Port(), to.Port(), data)))
	}
	w.ssn++
	w.write(records)
}

// RRC records a message that an LTE cell broadcast.
func (w *Writer) RRC(channel rrc.Channel, pdu []byte) {
	if channel == rrc.PCCH {
		w.air("lte_rrc.pcch", pdu)
	} else {
		w.air("lte_rrc.bcch_dl_sch", pdu)
	}
}

// NRRRC records an SI message that an NR cell broadcast.
func (w *Writer) NRRRC(pdu []byte) { w.air("nr-rrc.bcch.dl.sch", pdu) }

func (w *Writer) air(dissector string, pdu []byte) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.write(appendRecord(nil, time.Now(), dissector, pdu))
}

// Err returns the first failure. Nothing is written after it.
func (w *Writer) Err() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.err
}

func (w *Writer) write(b []byte) {
	if w.err != nil {
		return
	}
	if _, err := w.out.Write(b); err != nil {
		w.err = fmt.Errorf("write the capture: %w", err)
	}
}

func appendRecord(b []byte, at time.Time, dissector string, pdu []byte) []byte {
	packet := exportedPDU(dissector, pdu)
	b = binary.BigEndian.AppendUint32(b, uint32(at.Unix()))
	b = binary.BigEndian.AppendUint32(b, uint32(at.Nanosecond()/1000))
	b = binary.BigEndian.AppendUint32(b, uint32(len(packet))) // as captured
	b = binary.BigEndian.AppendUint32(b, uint32(len(packet))) // as sent
	return append(b, packet...)
}
