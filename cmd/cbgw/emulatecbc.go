package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/send"
	"cbgw/internal/wire/transport"
)

func newEmulateCBCCommand() *cobra.Command {
	var gateway string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "cbc",
		Short: "Stay connected as a CBC, and print each Indication",
		Long: `Stay connected as a CBC, and print each Indication. It sends no request, so it
reloads nothing after a restart. It reconnects until Ctrl-C.

The gateway counts it as a CBC, and gives it the Restart and Failure Indications
that it has held for one.`,
		Example: "  cbgw emulate cbc --gateway udp://127.0.0.1:29168 --json",
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			addr, err := transport.ParseAddress(gateway)
			if err == nil && addr.Network() == transport.Kernel && !transport.KernelAvailable() {
				err = transport.ErrNoKernelSCTP // no retry could mend it
			}
			if err != nil {
				return fmt.Errorf("--gateway: %w", err)
			}
			return send.Watcher{Gateway: addr, JSON: asJSON, Out: cmd.OutOrStdout(), Log: cmd.ErrOrStderr()}.Run(cmd.Context())
		},
	}
	cmd.Flags().StringVar(&gateway, "gateway", defaultSBcAPGateway, sbcapGatewayUsage)
	cmd.Flags().BoolVar(&asJSON, "json", false, "Print one JSON object a line.")
	return cmd
}
