package main

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"cbgw/internal/api"
	"cbgw/internal/cli/apiclient"
)

func newReportCommand() *cobra.Command {
	var f apiFlags
	var csv bool
	cmd := &cobra.Command{
		Use:   "report ID",
		Short: "Write a warning's delivery report: one printable HTML page, or a row for each cell",
		Long: `Report writes one self-contained page with a warning's text, times, coverage, map and each missed cell with its reason.

It goes to standard output or, if that is a terminal, to a new file named after the ID. The start of an ID will do.`,
		Example: `  cbgw report ID > flood.html
  cbgw report ID --csv > flood.csv`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) != 1 {
				return errors.New("give one warning's ID, which cbgw warnings lists")
			}
			return checkWarningID(args[0])
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			form := "html"
			if csv {
				form = "csv"
			}
			return f.withClient(cmd.Context(), func(c *apiclient.Client, status api.Status) error {
				body, err := c.Report(cmd.Context(), args[0], form)
				if err != nil {
					return err
				}
				defer body.Close()
				defer fmt.Fprint(cmd.ErrOrStderr(), apiclient.Notes(status))
				// Nobody means to read the page's source in a terminal.
				if out, ok := cmd.OutOrStdout().(*os.File); ok && term.IsTerminal(int(out.Fd())) {
					return saveReport(cmd, "warning-"+args[0]+"."+form, body)
				}
				return copyReport(cmd.OutOrStdout(), body)
			})
		},
	}
	cmd.Flags().BoolVar(&csv, "csv", false, "Write a row for each cell that should have broadcast, for a spreadsheet.")
	f.bind(cmd)
	return cmd
}

func saveReport(cmd *cobra.Command, name string, body io.Reader) error {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return fmt.Errorf("%s exists: remove it, or send the report elsewhere with >", name)
	}
	if err != nil {
		return err
	}
	if err := errors.Join(copyReport(file, body), file.Close()); err != nil {
		return errors.Join(err, os.Remove(name))
	}
	cmd.PrintErrln("Wrote", name)
	return nil
}

func copyReport(w io.Writer, body io.Reader) error {
	if _, err := io.Copy(w, body); err != nil {
		return fmt.Errorf("the report is incomplete: %w", err)
	}
	return nil
}
