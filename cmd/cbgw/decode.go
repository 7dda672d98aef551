package main

import (
	"github.com/spf13/cobra"

	"cbgw/internal/cli/decode"
)

const pduInputHelp = `HEX may be bare, a dump with offsets (xxd, hexdump, od, tcpdump, Wireshark), an
array or string from source code, or lines of a log. FILE holds such a text, or
is a capture in pcap or pcapng. With neither, or with "-", standard input is read.`

func newDecodeCommand() *cobra.Command {
	var asJSON bool
	var channel string
	cmd := &cobra.Command{
		Use:   "decode [sbcap|s1ap|ngap|rrc|nr-rrc] [HEX|FILE]",
		Short: "Show a PDU, or those in a capture, with each warning's text and area",
		Long: "Show a PDU, or those in a capture, with each warning's text and area. A faulty\n" +
			"PDU gives an error that says where the fault is. A capture needs no protocol:\n" +
			"naming one shows only its PDUs.\n\n" + pduInputHelp,
		Example: "  cbgw decode bug.pcapng\n" +
			"  cbgw decode rrc 00 20 11 00 30 00 01 80\n" +
			"  cbgw decode sbcap --json < request.hex",
		ValidArgsFunction: func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			if len(args) == 0 {
				return decode.Protocols, cobra.ShellCompDirectiveDefault
			}
			return nil, cobra.ShellCompDirectiveDefault
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return decoder(cmd, asJSON).Decode(cmd.Context(), args, channel)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "write JSON, with octet strings in base64")
	cmd.Flags().StringVar(&channel, "channel", "", "for rrc: bcch or pcch (needed only for a page that names subscribers)")
	return cmd
}

func decoder(cmd *cobra.Command, asJSON bool) decode.Command {
	return decode.Command{Stdin: cmd.InOrStdin(), Stdout: cmd.OutOrStdout(), Stderr: cmd.ErrOrStderr(), JSON: asJSON}
}
