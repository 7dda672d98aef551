package decode

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	"cbgw/internal/cli/describe"
	"cbgw/internal/cli/hexdump"
	"cbgw/internal/cli/pcap"
)

const (
	// A modem reports a page of a warning as "+CBM: 88" and then its octets (TS 27.005 3.4.1, TS 23.041 9.4.1.2).
	modemReport   = "+CBM:"
	modemPageSize = 88
)

// readPaste shows the PDUs in a text of hexadecimal.
func (r *run) readPaste(ctx context.Context, text []byte) error {
	paste, err := hexdump.Parse(text)
	switch {
	case r.protocol == pcap.Unknown && (err == nil || len(text) == 0):
		return errNoProtocol
	case bytes.Contains(text, []byte(modemReport)):
		return errors.New("this is a modem's page of a warning (+CBM), and no PDU: give the RRC message that carried it")
	case err != nil && bytes.Count(bytes.TrimSpace(text), []byte("\n")) > 0:
		return fmt.Errorf("%w\nIf this is from a capture, give the capture itself, as pcap or pcapng", err)
	case err != nil:
		return err
	}

	pdus, notes, err := r.split(paste.Octets)
	r.fault(err)
	for i, pdu := range pdus {
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		d, err := r.explain(pcap.Message{Protocol: r.protocol, Data: pdu})
		if err != nil && len(pdus) > 1 {
			err = fmt.Errorf("PDU %d: %w", i+1, err)
		}
		if r.fault(r.withHint(err, pdu)); d == nil {
			continue
		}
		if i == len(pdus)-1 {
			d.Note(append(paste.Notes, notes...)...)
		}
		if err := r.show(d); err != nil {
			return err
		}
	}
	return r.err()
}

func (r *run) split(octets []byte) (pdus [][]byte, notes []string, err error) {
	switch {
	case r.protocol == pcap.RRC && r.channel == "pcch":
		return [][]byte{octets}, nil, nil
	case r.protocol == pcap.RRC, r.protocol == pcap.NRRRC:
		pdus, notes = describe.SplitSI(octets, r.protocol == pcap.NRRRC)
		return pdus, notes, nil
	default:
		return Split(octets)
	}
}

// Split finds the SBc-AP, S1AP or NGAP PDUs in a paste: one, several in a row, or those in a captured packet.
func Split(octets []byte) (pdus [][]byte, notes []string, err error) {
	if !describe.IsWhole(octets) {
		if inside, found, err := pcap.InFrame(octets); found {
			return inside, []string{"the octets are a whole packet, and this is the SCTP payload"}, err
		}
	}
	return describe.Split(octets)
}

// withHint says what else the octets may be, where people often take that for an RRC message.
func (r *run) withHint(err error, pdu []byte) error {
	switch {
	case err == nil:
		return nil
	case len(pdu) == modemPageSize && (r.protocol == pcap.RRC || r.protocol == pcap.NRRRC):
		return fmt.Errorf("%w\nAt %d octets it may be a modem's page of a warning, or a bare SIB: give the whole SI message", err, len(pdu))
	case r.protocol == pcap.NRRRC:
		return fmt.Errorf("%w\nIt may be a bare SIB, as F1AP carries it: give the whole SI message, as the cell broadcasts it", err)
	}
	return err
}
