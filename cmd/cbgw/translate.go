package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

func newTranslateCommand() *cobra.Command {
	var asJSON bool
	var siBits int
	cmd := &cobra.Command{
		Use:   "translate [HEX|FILE]",
		Short: "Show what an SBc-AP request puts on S1 or NG, and on air",
		Long: "Show what an SBc-AP Write-Replace or Stop Warning Request puts on S1 or NG,\n" +
			"and on air. Nothing is sent.\n\n" + pduInputHelp,
		Example: "  cbgw translate 00000021000005000500021100000b00023000000a00020000000700020001001240020180\n" +
			"  cbgw translate --json --si-bits 2216 < request.hex",
		RunE: func(cmd *cobra.Command, args []string) error {
			if siBits <= 0 && cmd.Flag("si-bits").Changed {
				return fmt.Errorf("--si-bits is %d: it must be above 0", siBits)
			}
			return decoder(cmd, asJSON).Translate(cmd.Context(), args, siBits)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, `write {"s1ap": HEX, "paging": HEX, "system_information": [HEX, ...]}, with "ngap" and "short_message" for 5G`)
	cmd.Flags().IntVar(&siBits, "si-bits", 0, "largest SI message: in LTE 1736 with DCI 1C (the default), 2216 with DCI 1A, 936 for low-complexity devices; in NR 2976")
	return cmd
}
