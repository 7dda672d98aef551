package main

import (
	"errors"
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"cbgw/internal/api"
	"cbgw/internal/cli/apiclient"
)

var warningListFlags = []string{"live", "real", "unstopped", "unreached", "state", "message-id", "serial-number", "since", "until"}

func newWarningsCommand() *cobra.Command {
	var f apiFlags
	var all bool
	cmd := &cobra.Command{
		Use:   "warnings [ID]",
		Short: "List a gateway's warnings, or show one and the sites that did not broadcast it",
		Example: `  cbgw warnings --live
  cbgw warnings --real --since 24h
  cbgw warnings --unstopped
  cbgw warnings ID            # the start of an ID will do
  cbgw warnings ID --all --json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 {
				return showWarning(cmd, &f, args[0], all)
			}
			if all || cmd.Flag("result").Changed {
				return errors.New("--all and --result choose among one warning's sites: give its ID")
			}
			return listWarnings(cmd, &f)
		},
	}
	flags := cmd.Flags()
	flags.Bool("live", false, "Only live warnings.")
	flags.Bool("real", false, "Only real warnings: no test or exercise.")
	flags.Bool("unstopped", false, "Only those that may still be on air after their Stop.")
	flags.Bool("unreached", false, "Only those that reached nobody.")
	flags.String("state", "", "Only these `STATES`: accepted, broadcasting, failed, replaced, stopping, stopped, finished, refused.")
	flags.String("message-id", "", "Only this message identifier, a `NUMBER`.")
	flags.String("serial-number", "", "Only this serial `NUMBER`, such as 0x4040.")
	flags.String("since", "", "Only those received from this `TIME` on: an age such as 1h or 2d, a date in UTC, or RFC 3339.")
	flags.String("until", "", "Only those received before this `TIME`.")
	flags.String("search", "", "Only warnings that hold this `TEXT`; with an ID, sites whose name or ID does.")
	flags.BoolVar(&all, "all", false, "With an ID: every site.")
	flags.String("result", "", "With an ID: the sites with these `RESULTS`: confirmed, failed, silent, pending, away, withheld.")
	cmd.MarkFlagsMutuallyExclusive("all", "result")
	f.bindList(cmd)
	return cmd
}

func listWarnings(cmd *cobra.Command, f *apiFlags) error {
	selection := f.selection(apiFilter(cmd, append(warningListFlags, "search")...))
	return showFromAPI(cmd, f, func(c *apiclient.Client) (api.WarningPage, error) {
		return c.Warnings(cmd.Context(), selection)
	}, apiclient.PrintWarnings)
}

func showWarning(cmd *cobra.Command, f *apiFlags, id string, all bool) error {
	if err := checkWarningID(id); err != nil {
		return err
	}
	for _, name := range warningListFlags {
		if cmd.Flag(name).Changed {
			return fmt.Errorf("--%s chooses among warnings: leave out the ID", name)
		}
	}
	filter, heading := apiFilter(cmd, "result", "search"), "Sites"
	if !all && !filter.Has("result") {
		filter.Set("missed", "true")
		heading = "Sites that did not broadcast it"
	}
	return showFromAPI(cmd, f, func(c *apiclient.Client) (apiclient.WarningView, error) {
		return c.Warning(cmd.Context(), id, f.selection(filter))
	}, func(w io.Writer, r apiclient.WarningView) error {
		return apiclient.PrintWarning(w, r, heading)
	})
}
