package main

import (
	"github.com/spf13/cobra"

	"cbgw/internal/cli/apiclient"
)

func newProbeCommand() *cobra.Command {
	var f apiFlags
	cmd := &cobra.Command{
		Use:   "probe",
		Short: "Check that every site answers; nothing is put on air",
		Long: `Send every site of the pool a Kill for a warning that is never broadcast, and name those that are silent or away.

It exits with status 1 if any is, or if a replica cannot be reached. Run it on a replica's machine or in its pod.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			client, err := connectLocally(cmd.Context(), f.dataDir)
			if err != nil {
				return err
			}
			defer client.Close()
			report, err := client.Probe(cmd.Context())
			if err != nil {
				return err
			}
			if err := printAnswer(cmd, &f, report, apiclient.PrintProbe); err != nil {
				return err
			}
			return everySiteAnswered(report.Replicas)
		},
	}
	bindDataDir(cmd, &f.dataDir)
	cmd.Flags().BoolVar(&f.json, "json", false, "Print JSON.")
	return cmd
}
