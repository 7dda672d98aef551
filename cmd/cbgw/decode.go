package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/describe"
	"cbgw/internal/cli/hexdump"
	"cbgw/internal/cli/input"
)

const hexInputHelp = `HEX may be bare, a dump with offsets (xxd, hexdump, od, tcpdump, Wireshark), an
array or string from source code, or lines of a log. Without it, or with "-", it
is read from standard input.`

func newDecodeCommand() *cobra.Command {
	const protocols = "sbcap, s1ap, ngap, rrc or nr-rrc"
	var asJSON bool
	var channel string
	decoders := map[string]struct {
		split  splitter
		decode func([]byte) (*describe.PDU, error)
	}{
		"sbcap":  {describe.Split, describe.SBcAP},
		"s1ap":   {describe.Split, describe.S1AP},
		"ngap":   {describe.Split, describe.NGAP},
		"rrc":    {whole, func(b []byte) (*describe.PDU, error) { return describe.RRC(b, strings.ToLower(channel)) }},
		"nr-rrc": {whole, describe.NRRRC},
	}
	cmd := &cobra.Command{
		Use:   "decode sbcap|s1ap|ngap|rrc|nr-rrc [HEX]",
		Short: "Show a PDU, with its warning's text and area",
		Long: "Show a PDU, with its warning's text and area. A faulty PDU gives an error that\n" +
			"says where the fault is.\n\n" + hexInputHelp,
		Example: "  cbgw decode rrc 00 20 11 00 30 00 01 80\n" +
			"  cbgw decode sbcap --json < request.hex",
		ValidArgs: []string{"sbcap", "s1ap", "ngap", "rrc", "nr-rrc"},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the protocol: " + protocols)
			}
			protocol, ok := decoders[strings.ToLower(args[0])]
			if !ok {
				return fmt.Errorf("unknown protocol %.20q: want %s", args[0], protocols)
			}
			return showEach(cmd, args[1:], protocol.split, asJSON, protocol.decode)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, with octet strings in base64")
	cmd.Flags().StringVar(&channel, "channel", "", "for rrc: bcch or pcch (needed only for a page that names subscribers)")
	return cmd
}

// A splitter finds the PDUs in some octets.
type splitter func([]byte) (pdus [][]byte, notes []string, err error)

func whole(b []byte) ([][]byte, []string, error) { return [][]byte{b}, nil, nil }

type description interface {
	comparable
	Note(...string)
	WriteText(io.Writer) error
	WriteJSON(io.Writer) error
}

// showEach describes each PDU in the arguments or on standard input.
func showEach[D description](cmd *cobra.Command, args []string, split splitter, asJSON bool, explain func([]byte) (D, error)) error {
	paste, err := readPaste(cmd, args)
	if err != nil {
		return err
	}
	pdus, notes, err := split(paste.Octets)
	faults := []error{err}
	for i, pdu := range pdus {
		d, err := explain(pdu)
		if err != nil && len(pdus) > 1 {
			err = fmt.Errorf("PDU %d: %w", i+1, err)
		}
		if faults = append(faults, err); d == *new(D) {
			continue
		}
		if i == len(pdus)-1 {
			d.Note(append(paste.Notes, notes...)...)
		}
		write := d.WriteText
		if asJSON {
			write = d.WriteJSON
		}
		if i > 0 {
			fmt.Fprintln(cmd.OutOrStdout())
		}
		faults = append(faults, write(cmd.OutOrStdout()))
	}
	return errors.Join(faults...)
}

func readPaste(cmd *cobra.Command, args []string) (hexdump.Paste, error) {
	if text := strings.Join(args, " "); len(args) > 0 && text != input.Standard {
		return hexdump.Parse([]byte(text))
	}
	raw, err := input.All(cmd.Context(), cmd.InOrStdin())
	if err != nil {
		return hexdump.Paste{}, err
	}
	return hexdump.Parse(raw)
}
