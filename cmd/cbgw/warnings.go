package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"cbgw/internal/api"
	"cbgw/internal/cli/apiclient"
	"cbgw/persistence"
)

var warningListFlags = []string{"live", "state", "message-id", "serial-number", "since", "until"}

func newWarningsCommand() *cobra.Command {
	var f apiFlags
	var all bool
	cmd := &cobra.Command{
		Use:   "warnings [ID]",
		Short: "List a gateway's warnings, or show one and the sites that did not broadcast it",
		Example: `  cbgw warnings --live
  cbgw warnings ID
  cbgw warnings ID --all --json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				if strings.Trim(args[0], ".") == "" { // As a path, it would name the list.
					return fmt.Errorf("%q is not a warning's ID", args[0])
				}
				return showWarning(cmd, &f, persistence.ID(args[0]), all)
			}
			if all || cmd.Flag("result").Changed {
				return errors.New("--all and --result choose among one warning's sites: give its ID")
			}
			selection := f.selection(apiFilter(cmd, append(warningListFlags, "search")...))
			return showFromAPI(cmd, &f, func(c *apiclient.Client) (api.WarningPage, error) {
				return c.Warnings(cmd.Context(), selection)
			}, apiclient.PrintWarnings)
		},
	}
	flags := cmd.Flags()
	flags.Bool("live", false, "Only live warnings.")
	flags.String("state", "", "Only these `STATES`: accepted, broadcasting, failed, replaced, stopping, stopped, finished, refused.")
	flags.String("message-id", "", "Only this message identifier, a `NUMBER`.")
	flags.String("serial-number", "", "Only this serial `NUMBER`.")
	flags.String("since", "", "Only those received from this RFC 3339 `TIME` on.")
	flags.String("until", "", "Only those received before this RFC 3339 `TIME`.")
	flags.String("search", "", "Only warnings that hold this `TEXT`; with an ID, sites whose name or ID does.")
	flags.BoolVar(&all, "all", false, "With an ID: every site.")
	flags.String("result", "", "With an ID: the sites with these `RESULTS`: confirmed, failed, silent, pending, away, withheld.")
	cmd.MarkFlagsMutuallyExclusive("all", "result")
	f.bind(cmd)
	return cmd
}

func showWarning(cmd *cobra.Command, f *apiFlags, id persistence.ID, all bool) error {
	if len(apiFilter(cmd, warningListFlags...)) > 0 {
		return errors.New("--live, --state, --message-id, --serial-number, --since and --until choose among warnings: leave out the ID")
	}
	filter, heading := apiFilter(cmd, "result", "search"), "Sites"
	if !all && !filter.Has("result") {
		filter.Set("missed", "true")
		heading = "Sites that did not broadcast it"
	}
	return showFromAPI(cmd, f, func(c *apiclient.Client) (apiclient.Report, error) {
		return c.Warning(cmd.Context(), id, f.selection(filter))
	}, func(w io.Writer, r apiclient.Report) error {
		return apiclient.PrintReport(w, r, heading)
	})
}
