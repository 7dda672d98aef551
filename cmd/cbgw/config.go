package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"cbgw/internal/config"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/node/telemetry"
)

func newConfigCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "config",
		Short: "Check the gateway's configuration, or list its settings",
		// Without these, a mistyped subcommand would print help and succeed.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newConfigCheckCommand(), newConfigReferenceCommand())
	return cmd
}

func newConfigCheckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "check [FILE]",
		Short: "Read the configuration as serve would, and show each value and its source",
		Args:  cobra.MaximumNArgs(1),
	}
	loader := config.Bind(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(args) == 1 {
			if err := cmd.Flags().Set("config", args[0]); err != nil {
				return err
			}
		}
		if err := loader.Explain(cmd.OutOrStdout()); err != nil {
			return err
		}
		c, err := loader.Load()
		if err != nil {
			return err
		}
		if c.Cells != "" {
			options := inventory.Options{Networks: c.PLMNs, Encoding: c.CellsEncoding, Columns: c.CellsColumns}
			if err := inventory.Check(cmd.Context(), cmd.OutOrStdout(), c.Cells, options); err != nil {
				return fmt.Errorf("--cells: %w", err)
			}
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\nThe configuration is valid.\n", telemetry.DescribeTracing(cmd.Context()))
		return err
	}
	return cmd
}

func newConfigReferenceCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "reference",
		Short: "Print every setting, as Markdown",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprint(cmd.OutOrStdout(), config.Reference())
			return err
		},
	}
}
