package main

import (
	"github.com/spf13/cobra"

	"cbgw/internal/cli/apiclient"
)

func newENBsCommand() *cobra.Command {
	var f apiFlags
	cmd := &cobra.Command{
		Use:     "enbs",
		Aliases: []string{"sites"},
		Short:   "List the eNodeBs, ng-eNBs and gNodeBs that a gateway's replicas know",
		Example: `  cbgw enbs --connected=false
  cbgw enbs --kind gnb --silent
  cbgw enbs --tai 001-01:7 --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			selection := f.selection(apiFilter(cmd, "connected", "failing", "silent", "kind", "tai", "node", "search"))
			return showFromAPI(cmd, &f, func(c *apiclient.Client) (apiclient.SiteList, error) {
				return c.Sites(cmd.Context(), selection)
			}, apiclient.PrintSites)
		},
	}
	flags := cmd.Flags()
	flags.Bool("connected", false, "Only connected sites; with =false, only the others.")
	flags.Bool("failing", false, "Only sites with failed cells.")
	flags.Bool("silent", false, "Only sites that did not answer the last warning that they were sent.")
	flags.String("kind", "", "Only these `KINDS` of site: enb, ng-enb, gnb.")
	flags.String("tai", "", "Only sites that serve this `TAI`, such as 001-01:7 or 001-01:5gs:7.")
	flags.String("node", "", "Only sites with a link to the replica that has this node `ID`.")
	flags.String("search", "", "Only sites whose name or ID holds this `TEXT`.")
	f.bindList(cmd)
	return cmd
}
