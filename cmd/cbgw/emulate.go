package main

import (
	"cmp"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/cli/demo"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/emulator/enb"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/translate"
)

const defaultS1APGateway = "127.0.0.1:36412"

// testPLMN is 001-01, which ITU-T E.212 keeps for test networks.
var testPLMN = ran.PLMN{0x00, 0xf1, 0x10}

func newEmulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "emulate",
		Short: "Play a gateway's peers: an eNodeB with a handset, or a CBC",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newEmulateENBCommand(), newSendCommand(), newStopCommand())
	return cmd
}

type enbFlags struct {
	gateways     []transport.Address
	id           optional.Value[ran.ENBID]
	name         string
	tais         []ran.TAI
	eais         []ran.EAI
	cells        int
	siBits       int
	position     optional.Value[cbs.Point]
	preRelease15 bool
}

func newEmulateENBCommand() *cobra.Command {
	var f enbFlags
	cmd := &cobra.Command{
		Use:   "enb",
		Short: "Run an eNodeB, with a handset that prints what it shows",
		Long: `Run an eNodeB, with a handset in its first cell. What the handset shows, tests
included, goes to standard output, and the eNodeB's log to standard error.

It reports its cells as on air: keep it away from a gateway in service.`,
		Example: `  cbgw emulate enb --gateway udp://127.0.0.1:36412
  cbgw emulate enb --enb 001-01:macro:2 --tai 001-01:7,001-01:8 --position 35.68,139.77`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(listOf(&f.gateways, transport.ParseAddress), "gateway", "A `LIST` of S1AP addresses: host:port, or udp://host:port (default "+defaultS1APGateway+").")
	flags.Var(oneOf(&f.id, ran.ParseENBID), "enb", "The Global eNB `ID` (default macro eNodeB 1 of the first tracking area's PLMN).")
	flags.StringVar(&f.name, "name", "emulated", "The eNodeB's `NAME`.")
	flags.Var(listOf(&f.tais, ran.ParseTAI), "tai", "A `LIST` of tracking areas, which the cells take in turn (default TAC 1 of the eNodeB's PLMN, or 001-01:1).")
	flags.Var(listOf(&f.eais, ran.ParseEAI), "eai", "A `LIST` of emergency areas that every cell is in.")
	flags.IntVar(&f.cells, "cells", 0, "Have `N` cells (default one for each tracking area).")
	flags.IntVar(&f.siBits, "si-bits", translate.DefaultSIBits, "The size of a system information message, in `BITS`.")
	flags.Var(oneOf(&f.position, parsePosition), "position", "Where the handset is, as `LAT,LON`. With none it shows every geo-fenced warning.")
	flags.BoolVar(&f.preRelease15, "pre-release-15", false, "Make the handset one that knows nothing of coordinates.")
	return cmd
}

func (f *enbFlags) run(cmd *cobra.Command) error {
	cfg, err := f.config()
	if err != nil {
		return err
	}
	gateways, err := f.pool()
	if err != nil {
		return err
	}
	logger := slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil))

	handset := ue.New(ue.Config{Position: f.position, PreRelease15: f.preRelease15, ShowTests: true, OnAlert: func(alert ue.Alert) {
		fmt.Fprintf(cmd.OutOrStdout(), "%s %s %s: %s\n", alert.At.Format(time.TimeOnly), alert.Kind, cbc.Name(alert.Reference), demo.Shown(alert))
	}})
	camped := cfg.Cells[0]
	handset.Camp(camped.ID.CGI(), camped.TAIs[0].TrackingArea())
	cfg.OnAir = func(cell ran.ECGI, ch rrc.Channel, pdu []byte) {
		if cell != camped.ID {
			return
		}
		if err := handset.Receive(time.Now(), ch, pdu); err != nil {
			logger.Warn("the handset found a fault", "error", err)
		}
	}
	cfg.OnStart = func(cell ran.ECGI, ref cbs.Reference) { logger.Info("on air", "cell", cell, "warning", cbc.Name(ref)) }

	logger.Info("starting", "enb", cfg.ID, "cells", len(cfg.Cells), "handset_cell", camped.ID, "handset_tai", camped.TAIs[0])
	enb.NewRunner(enb.New(cfg), enb.Options{Gateways: gateways, Logger: logger, OnMessage: func(from transport.Address, m s1ap.Message) {
		switch kill, ok := m.(*s1ap.KillRequest); {
		case ok && kill.KillAll:
			logger.Info("told to stop every warning", "gateway", from)
		case ok:
			logger.Info("told to stop", "gateway", from, "warning", cbc.Name(kill.Reference))
		}
	}}).Run(cmd.Context())
	return nil
}

// pool fails at once on what no retry could mend.
func (f *enbFlags) pool() ([]transport.Address, error) {
	if len(f.gateways) == 0 {
		addr, err := transport.ParseAddress(defaultS1APGateway)
		if err != nil {
			return nil, err
		}
		f.gateways = append(f.gateways, addr)
	}
	for i, addr := range f.gateways {
		if addr.Network() == transport.Kernel && !transport.KernelAvailable() {
			return nil, fmt.Errorf("--gateway %v: %w", addr, transport.ErrNoKernelSCTP)
		}
		if slices.Contains(f.gateways[:i], addr) {
			return nil, fmt.Errorf("--gateway %v is given twice, and each association would displace the other", addr)
		}
	}
	return f.gateways, nil
}

func (f *enbFlags) config() (enb.Config, error) {
	tais := f.tais
	if len(tais) == 0 {
		tais = []ran.TAI{{PLMN: f.id.Or(ran.ENBID{PLMN: testPLMN}).PLMN, TAC: 1}}
	}
	cfg := enb.Config{ID: f.id.Or(ran.ENBID{PLMN: tais[0].PLMN, Kind: ran.MacroENB, Number: 1}), Name: f.name, SIBits: f.siBits}
	if f.siBits <= 0 {
		return cfg, fmt.Errorf("--si-bits is %d: want a positive number", f.siBits)
	}
	var err error
	if cfg.Cells, err = enb.Sectors(cfg.ID, cmp.Or(f.cells, len(tais)), tais, f.eais); err != nil {
		return cfg, err
	}
	_, err = s1ap.Append(nil, enb.New(cfg).SetupRequest())
	return cfg, err
}

func parsePosition(s string) (cbs.Point, error) {
	north, east, _ := strings.Cut(s, ",")
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(north), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(east), 64)
	if inRange := math.Abs(lat) <= 90 && math.Abs(lon) <= 180; latErr != nil || lonErr != nil || !inRange {
		return cbs.Point{}, errors.New("want latitude (-90 to 90) and then longitude (-180 to 180), such as 35.68,139.77")
	}
	return cbs.Point{Lat: lat, Lon: lon}, nil
}
