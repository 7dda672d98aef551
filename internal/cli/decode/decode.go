// Package decode runs "cbgw decode" and "cbgw translate": it finds the PDUs in
// a paste or a capture, and has package describe show each.
package decode

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"
	"strings"

	"cbgw/internal/cli/describe"
	"cbgw/internal/cli/input"
	"cbgw/internal/cli/pcap"
	"cbgw/internal/text/textfile"
)

// Protocols lists those that [Command.Decode] takes.
var Protocols = []string{string(pcap.SBcAP), string(pcap.S1AP), string(pcap.NGAP), string(pcap.RRC), string(pcap.NRRRC)}

const protocolChoice = "sbcap, s1ap, ngap, rrc or nr-rrc"

var errNoProtocol = errors.New("name the protocol: " + protocolChoice + ". Only a capture can do without")

// A Command has what both commands are given beside their arguments.
type Command struct {
	Stdin          io.Reader
	Stdout, Stderr io.Writer
	JSON           bool
}

// A description is a PDU or a translation, ready to be shown.
type description interface {
	Note(...string)
	Locate(describe.Origin)
	WriteText(io.Writer) error
	WriteJSON(io.Writer) error
}

// A run is one use of a Command.
type run struct {
	Command
	// protocol is the one that was asked for, or Unknown for any.
	protocol pcap.Protocol
	channel  string
	// explain returns nil with an error, or else a description with or without one.
	explain func(pcap.Message) (description, error)

	shown  int
	faults []error
	// moreFaults counts those past maxFaults.
	moreFaults int
}

// Decode shows PDUs. The arguments are the protocol, if it is named, and then the input. Channel is for LTE RRC.
func (c Command) Decode(ctx context.Context, args []string, channel string) error {
	r := &run{Command: c, channel: strings.ToLower(channel)}
	switch {
	case len(args) == 0 && !input.IsRedirected(c.Stdin):
		return errNoProtocol
	case len(args) == 0:
	case slices.Contains(Protocols, strings.ToLower(args[0])):
		r.protocol, args = pcap.Protocol(strings.ToLower(args[0])), args[1:]
	case len(args) > 1 || args[0] != input.Standard && !isPath(args[0]):
		return fmt.Errorf("unknown protocol %.20q: want %s, or a capture's file", args[0], protocolChoice)
	}
	var segments describe.Segments
	r.explain = func(m pcap.Message) (description, error) {
		pdu, err := r.decode(m)
		if pdu == nil {
			return nil, err
		}
		segments.Join(pdu)
		return pdu, err
	}
	return r.readInput(ctx, args)
}

func (r *run) decode(m pcap.Message) (*describe.PDU, error) {
	switch {
	case m.Protocol == pcap.SBcAP:
		return describe.SBcAP(m.Data)
	case m.Protocol == pcap.S1AP:
		return describe.S1AP(m.Data)
	case m.Protocol == pcap.NGAP:
		return describe.NGAP(m.Data)
	case m.Protocol == pcap.NRRRC:
		return describe.NRRRC(m.Data)
	case m.Paging:
		return describe.RRC(m.Data, "pcch")
	default:
		return describe.RRC(m.Data, r.channel)
	}
}

// Translate shows what SBc-AP requests put on S1 or NG, and on air in SI messages of at most siBits.
func (c Command) Translate(ctx context.Context, args []string, siBits int) error {
	r := &run{Command: c, protocol: pcap.SBcAP}
	r.explain = func(m pcap.Message) (description, error) {
		translation, err := describe.Translate(m.Data, siBits)
		if err != nil {
			return nil, err
		}
		return translation, nil
	}
	return r.readInput(ctx, args)
}

var (
	hexWord  = regexp.MustCompile(`^[[:xdigit:]]+$`)
	fileName = regexp.MustCompile(`^\S+\.[[:alpha:]]{2,6}$`)
)

// isPath tells a file's name from octets, also where the name is mistyped.
func isPath(arg string) bool {
	_, err := os.Stat(arg)
	return err == nil && !hexWord.MatchString(arg) || fileName.MatchString(arg)
}

// readInput takes the arguments for a file's name or for the octets themselves. With none it reads standard input.
func (r *run) readInput(ctx context.Context, args []string) error {
	name, source := input.Name(input.Standard), r.Stdin
	switch text := strings.Join(args, " "); {
	case len(args) == 0 || text == input.Standard:
	case len(args) == 1 && isPath(text):
		file, err := os.Open(text)
		if err != nil {
			return err
		}
		defer file.Close()
		name, source = text, file
	default:
		return r.readPaste(ctx, []byte(text))
	}

	interruptible := input.Interruptible(ctx, source)
	defer interruptible.Close()
	file := bufio.NewReader(interruptible)
	if pcap.IsCapture(file) {
		return r.readCapture(ctx, file)
	}
	raw, err := input.All(file)
	if err == nil {
		err = textfile.CheckUnpacked(raw)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return r.readPaste(ctx, raw)
}

func (r *run) show(d description) error {
	if r.shown++; r.shown > 1 {
		fmt.Fprintln(r.Stdout)
	}
	if r.JSON {
		return d.WriteJSON(r.Stdout)
	}
	return d.WriteText(r.Stdout)
}

// maxFaults keeps an input that is wrong throughout from filling the terminal.
const maxFaults = 20

// fault keeps an error for the end, since one bad PDU should not hide the others.
func (r *run) fault(err error) {
	switch {
	case err == nil:
	case len(r.faults) < maxFaults:
		r.faults = append(r.faults, err)
	default:
		r.moreFaults++
	}
}

func (r *run) err() error {
	if r.moreFaults > 0 {
		return fmt.Errorf("%w\nand %d more faults", errors.Join(r.faults...), r.moreFaults)
	}
	return errors.Join(r.faults...)
}
