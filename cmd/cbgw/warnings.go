package main

import (
	"errors"
	"fmt"
	"io"
	"net/url"

	"github.com/spf13/cobra"

	"cbgw/internal/api"
	"cbgw/internal/cli/apiclient"
)

// usualWarnings keeps a bare `cbgw warnings` from reading a whole year's history.
const usualWarnings = 100

var warningListFlags = []string{"live", "real", "unstopped", "unreached", "state", "message-id", "serial-number", "since", "until"}

func newWarningsCommand() *cobra.Command {
	var f apiFlags
	var all, csv bool
	cmd := &cobra.Command{
		Use:   "warnings [ID]",
		Short: "List a gateway's warnings, or show one and the sites that did not broadcast it",
		Example: `  cbgw warnings --live
  cbgw warnings --real --since 24h
  cbgw warnings --unstopped
  cbgw warnings --since 2030-03-01 --until 2030-04-01 --csv > march.csv
  cbgw warnings ID            # the start of an ID will do
  cbgw warnings ID --all --json`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 1 && csv {
				return errors.New("--csv lists warnings: for one warning's cells, use cbgw report ID --csv")
			}
			if len(args) == 1 {
				return showWarning(cmd, &f, args[0], all)
			}
			if all || cmd.Flag("result").Changed {
				return errors.New("--all and --result choose among one warning's sites: give its ID")
			}
			filter := apiFilter(cmd, append(warningListFlags, "search")...)
			if csv {
				return exportWarnings(cmd, &f, filter)
			}
			return listWarnings(cmd, &f, filter)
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
	flags.BoolVar(&csv, "csv", false, "Write a row for every warning that the filters select, for a spreadsheet.")
	f.bindList(cmd)
	cmd.Flag("limit").Usage = fmt.Sprintf("Print at most `N` rows; 0 prints all. The default is %d warnings, or all of one warning's sites.", usualWarnings)
	cmd.MarkFlagsMutuallyExclusive("csv", "json")
	cmd.MarkFlagsMutuallyExclusive("csv", "limit")
	return cmd
}

func listWarnings(cmd *cobra.Command, f *apiFlags, filter url.Values) error {
	selection := f.selection(filter)
	if !cmd.Flag("limit").Changed {
		selection.Limit = usualWarnings
	}
	return showFromAPI(cmd, f, func(c *apiclient.Client) (api.WarningPage, error) {
		return c.Warnings(cmd.Context(), selection)
	}, apiclient.PrintWarnings)
}

func exportWarnings(cmd *cobra.Command, f *apiFlags, filter url.Values) error {
	return f.withClient(cmd.Context(), func(c *apiclient.Client, status api.Status) error {
		table, err := c.WarningsCSV(cmd.Context(), filter)
		if err != nil {
			return err
		}
		defer table.Close()
		defer fmt.Fprint(cmd.ErrOrStderr(), apiclient.Notes(status))
		return copyReport(cmd.OutOrStdout(), table)
	})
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
