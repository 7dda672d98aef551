package main

import (
	"fmt"
	"log/slog"
	"slices"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/lab"
	"cbgw/internal/cli/pcap"
	"cbgw/internal/emulator/network"
	"cbgw/internal/wire/transport"
)

const (
	defaultS1APGateway = "127.0.0.1:36412"
	defaultNGAPGateway = "127.0.0.1:38412"
)

func newEmulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "emulate",
		Short: "Play a gateway's peers: sites with handsets, or a CBC",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newEmulateNetworkCommand(), newEmulateENBCommand(), newEmulateGNBCommand())
	cmd.AddCommand(newEmulateCBCCommand(), newSendCommand(), newStopCommand())
	return cmd
}

const labHelp = `Commands are read from standard input, one a line:

  fail CELL, restart CELL   The cell goes off air, and its site reports it.
  mute SITE, unmute SITE    The site stays connected, and ignores what it is sent.
  drop SITE, return SITE    The site loses power, and sets up again with nothing on air.
  move CELL LAT,LON         The cell's handset moves.

The end of the input ends nothing: sites reconnect until Ctrl-C. They report
their cells as on air, so keep them away from a gateway in service.`

// labFlags are those of every command that emulates sites.
type labFlags struct {
	json    bool
	capture string
}

func (f *labFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.json, "json", false, "Print every event as JSON, one object a line.")
	cmd.Flags().StringVar(&f.capture, "pcap", "", "Write S1AP, NGAP and what the handsets hear to `FILE`, for Wireshark.")
}

// run runs the network until the command's context ends. Without --json, it prints events in the given format.
func (f *labFlags) run(cmd *cobra.Command, cfg network.Config, format lab.Format) error {
	if f.json {
		format = lab.JSON
	}
	return lab.WithCapture(f.capture, func(capture *pcap.Writer) error {
		if capture != nil {
			cfg.Tap, cfg.OnAir = capture.SCTP, lab.RecordAir(capture)
		}
		return lab.Run(cmd.Context(), cfg, lab.Options{Commands: cmd.InOrStdin(), Out: cmd.OutOrStdout(), Format: format})
	})
}

func labLogger(cmd *cobra.Command) *slog.Logger {
	return slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))
}

// gatewayPool returns the addresses that a flag gave, or else the default one.
// It fails at once on what no retry could mend.
func gatewayPool(flag string, given []transport.Address, fallback string) ([]transport.Address, error) {
	if len(given) == 0 {
		addr, err := transport.ParseAddress(fallback)
		if err != nil {
			return nil, err
		}
		given = []transport.Address{addr}
	}
	for i, addr := range given {
		if addr.Network() == transport.Kernel && !transport.KernelAvailable() {
			return nil, fmt.Errorf("%s %v: %w", flag, addr, transport.ErrNoKernelSCTP)
		}
		if slices.Contains(given[:i], addr) {
			return nil, fmt.Errorf("%s %v is given twice, and each association would displace the other", flag, addr)
		}
	}
	return given, nil
}
