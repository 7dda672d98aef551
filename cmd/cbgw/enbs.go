package main

import (
	"github.com/spf13/cobra"

	"cbgw/internal/cli/apiclient"
	"cbgw/persistence"
)

func newENBsCommand() *cobra.Command {
	var f apiFlags
	cmd := &cobra.Command{
		Use:   "enbs",
		Short: "List the eNodeBs that a gateway's replicas know",
		Example: `  cbgw enbs --connected=false
  cbgw enbs --tai 001-01:7 --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			selection := f.selection(apiFilter(cmd, "connected", "failing", "tai", "search"))
			return showFromAPI(cmd, &f, func(c *apiclient.Client) (persistence.ENodeBPage, error) {
				return c.ENodeBs(cmd.Context(), selection)
			}, apiclient.PrintENodeBs)
		},
	}
	flags := cmd.Flags()
	flags.Bool("connected", false, "Only connected eNodeBs; with =false, only the others.")
	flags.Bool("failing", false, "Only eNodeBs with failed cells.")
	flags.String("tai", "", "Only eNodeBs that serve this `TAI`, such as 001-01:7.")
	flags.String("search", "", "Only eNodeBs whose name or ID holds this `TEXT`.")
	f.bind(cmd)
	return cmd
}
