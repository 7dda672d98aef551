package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/describe"
)

const hexInputHelp = `HEX may have spaces, colons, commas and 0x, in either case. Without it, or with
"-", it is read from standard input.`

func newDecodeCommand() *cobra.Command {
	var asJSON bool
	var channel string
	decoders := map[string]func([]byte) (*describe.PDU, error){
		"sbcap": describe.SBcAP,
		"s1ap":  describe.S1AP,
		"rrc":   func(b []byte) (*describe.PDU, error) { return describe.RRC(b, strings.ToLower(channel)) },
	}
	cmd := &cobra.Command{
		Use:   "decode sbcap|s1ap|rrc [HEX]",
		Short: "Show a PDU, with its warning's text and area",
		Long: "Show a PDU, with its warning's text and area. A faulty PDU gives an error that\n" +
			"says where the fault is.\n\n" + hexInputHelp,
		Example: "  cbgw decode rrc 00 20 11 00 30 00 01 80\n" +
			"  cbgw decode sbcap --json < request.hex",
		ValidArgs: []string{"sbcap", "s1ap", "rrc"},
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("name the protocol: sbcap, s1ap or rrc")
			}
			decode, ok := decoders[strings.ToLower(args[0])]
			if !ok {
				return fmt.Errorf("unknown protocol %.20q: want sbcap, s1ap or rrc", args[0])
			}
			octets, err := describe.ReadHex(args[1:], cmd.InOrStdin())
			if err != nil {
				return err
			}
			pdu, err := decode(octets)
			if pdu == nil {
				return err
			}
			return errors.Join(err, writeDescription(cmd.OutOrStdout(), pdu, asJSON))
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, with octet strings in base64")
	cmd.Flags().StringVar(&channel, "channel", "", "for rrc: bcch or pcch (needed only for a page that names subscribers)")
	return cmd
}

type description interface {
	WriteText(io.Writer) error
	WriteJSON(io.Writer) error
}

func writeDescription(w io.Writer, d description, asJSON bool) error {
	if asJSON {
		return d.WriteJSON(w)
	}
	return d.WriteText(w)
}
