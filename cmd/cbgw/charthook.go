package main

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/charthook"
	"cbgw/internal/config"
)

// How long each hook waits for a fault to pass. Helm itself waits 5 minutes for a hook.
const (
	upgradePatience = 10 * time.Second
	testPatience    = 2 * time.Minute
)

// newChartHookCommand is hidden, since only the chart can write the file that its commands read.
func newChartHookCommand() *cobra.Command {
	cmd := &cobra.Command{Use: "chart-hook", Short: "Run one of the Helm chart's hooks", Hidden: true}
	cmd.AddCommand(newUpgradeHookCommand(), newTestHookCommand())
	return cmd
}

func newUpgradeHookCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "upgrade FILE",
		Short: "Check this binary and its settings against the running pool that FILE describes",
		Args:  cobra.ExactArgs(1),
	}
	loader := config.Bind(cmd.Flags())
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		pool, err := charthook.ReadPool(args[0])
		if err != nil {
			return err
		}
		if err := charthook.CheckUpgrade(cmd.Context(), pool, loader.Load, upgradePatience); err != nil {
			return err
		}
		_, err = fmt.Fprintln(cmd.OutOrStdout(), "The upgrade may go ahead.")
		return err
	}
	return cmd
}

func newTestHookCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "test FILE",
		Short: "Check every replica of the pool that FILE describes; nothing is put on air",
		Args:  cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			pool, err := charthook.ReadPool(args[0])
			if err != nil {
				return err
			}
			return charthook.Test(cmd.Context(), cmd.OutOrStdout(), pool, testPatience)
		},
	}
}
