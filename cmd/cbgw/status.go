package main

import (
	"errors"

	"github.com/spf13/cobra"

	"cbgw/internal/api"
	"cbgw/internal/cli/apiclient"
)

func newStatusCommand() *cobra.Command {
	var f apiFlags
	cmd := &cobra.Command{
		Use:   "status",
		Short: "Say whether a warning would go out now; nothing is put on air",
		Long: `Status checks a replica's CBCs, its sites against the inventory, a write to its stream and to its journal, and its history.

It exits with status 1 if a warning would not go out: the replica cannot be reached, or has no CBC or no site.
Another replica's count only while the stream works. Any other fault is a CAUTION, since the warning would still go out.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.withClient(cmd.Context(), func(c *apiclient.Client, _ api.Status) error {
				status, err := c.Check(cmd.Context())
				if err != nil {
					return err
				}
				if err := printAnswer(cmd, &f, status, apiclient.PrintStatus); err != nil || status.CanWarn {
					return err
				}
				return errors.New("this replica cannot warn")
			})
		},
	}
	cmd.Flags().BoolVar(&f.json, "json", false, "Print JSON.")
	f.bind(cmd)
	return cmd
}
