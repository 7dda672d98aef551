package main

import (
	"log/slog"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/demo"
	"cbgw/internal/cli/lab"
	"cbgw/internal/cli/pcap"
)

func newDemoCommand() *cobra.Command {
	var (
		once    bool
		capture string
	)
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Send warnings from a CBC to handsets, all in one process",
		Long: `Run a gateway with a CBC, 4G and 5G sites and their handsets on loopback, send
two warnings through it and stop them. It then stays up, with its console, until
Ctrl-C.`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			opts := demo.Options{
				Out:     cmd.OutOrStdout(),
				Logger:  slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), &slog.HandlerOptions{Level: slog.LevelWarn})),
				Once:    once,
				Program: programName(),
			}
			return lab.WithCapture(capture, func(w *pcap.Writer) error {
				opts.Capture = w
				return demo.Run(cmd.Context(), opts)
			})
		},
	}
	cmd.Flags().BoolVar(&once, "once", false, "Exit when the warnings have been stopped.")
	cmd.Flags().StringVar(&capture, "pcap", "", "Write SBc-AP, S1AP, NGAP and what the handsets hear to `FILE`, for Wireshark.")
	return cmd
}
