package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/describe"
	"cbgw/translate"
)

func newTranslateCommand() *cobra.Command {
	var asJSON bool
	var siBits int
	cmd := &cobra.Command{
		Use:   "translate [HEX]",
		Short: "Show what an SBc-AP request puts on S1 and on air",
		Long: "Show what an SBc-AP Write-Replace or Stop Warning Request puts on S1 and on air.\n" +
			"Nothing is sent.\n\n" + hexInputHelp,
		Example: "  cbgw translate 00000021000005000500021100000b00023000000a00020000000700020001001240020180\n" +
			"  cbgw translate --json --si-bits 2216 < request.hex",
		RunE: func(cmd *cobra.Command, args []string) error {
			if siBits <= 0 {
				return fmt.Errorf("--si-bits is %d: it must be above 0", siBits)
			}
			octets, err := describe.ReadHex(args, cmd.InOrStdin())
			if err != nil {
				return err
			}
			translation, err := describe.Translate(octets, siBits)
			if err != nil {
				return err
			}
			return writeDescription(cmd.OutOrStdout(), translation, asJSON)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, `write {"s1ap": HEX, "paging": HEX, "system_information": [HEX, ...]}`)
	cmd.Flags().IntVar(&siBits, "si-bits", translate.DefaultSIBits, "largest SI message: 1736 with DCI 1C, 2216 with DCI 1A, 936 for low-complexity devices")
	return cmd
}
