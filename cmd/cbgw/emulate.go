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

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/cli/demo"
	"cbgw/internal/emulator/station"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/translate"
)

const (
	defaultS1APGateway = "127.0.0.1:36412"
	defaultNGAPGateway = "127.0.0.1:38412"
)

// testPLMN is 001-01, which ITU-T E.212 keeps for test networks.
var testPLMN = ran.PLMN{0x00, 0xf1, 0x10}

func newEmulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "emulate",
		Short: "Play a gateway's peers: a site with a handset, or a CBC",
		Args:  cobra.NoArgs,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newEmulateENBCommand(), newEmulateGNBCommand(), newEmulateCBCCommand(), newSendCommand(), newStopCommand())
	return cmd
}

const siteHelp = `What the handset shows, tests included, goes to standard output, and the site's
log to standard error. The site reconnects until Ctrl-C.

It reports its cells as on air: keep it away from a gateway in service.`

func newEmulateENBCommand() *cobra.Command {
	var f siteFlags
	cmd := &cobra.Command{
		Use:   "enb",
		Short: "Run an eNodeB, with a handset that prints what it shows",
		Long:  "Run an eNodeB, with a handset in its first cell.\n\n" + siteHelp,
		Example: `  cbgw emulate enb --gateway udp://127.0.0.1:36412
  cbgw emulate enb --enb 001-01:macro:2 --tai 001-01:7,001-01:8 --position 35.68,139.77`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return f.run(cmd, ran.ENBID{Number: 1}.Site(), defaultS1APGateway)
		},
	}
	parseID := func(s string) (ran.SiteID, error) {
		id, err := ran.ParseENBID(s)
		return id.Site(), err
	}
	parseTAI := func(s string) (ran.TrackingArea, error) {
		tai, err := ran.ParseTAI(s)
		return tai.TrackingArea(), err
	}
	flags := cmd.Flags()
	flags.Var(listOf(&f.gateways, transport.ParseAddress), "gateway", "A `LIST` of S1AP addresses: host:port, or udp://host:port (default "+defaultS1APGateway+").")
	flags.Var(oneOf(&f.id, parseID), "enb", "The Global eNB `ID` (default macro eNodeB 1 of the first tracking area's PLMN).")
	f.register(cmd, parseTAI, translate.DefaultSIBits)
	flags.BoolVar(&f.preRelease15, "pre-release-15", false, "Make the handset one that knows nothing of coordinates.")
	return cmd
}

func newEmulateGNBCommand() *cobra.Command {
	var (
		f     siteFlags
		ngENB bool
	)
	cmd := &cobra.Command{
		Use:   "gnb",
		Short: "Run a gNodeB or an ng-eNB, with a handset that prints what it shows",
		Long:  "Run a gNodeB or an ng-eNB, with a handset in its first cell.\n\n" + siteHelp,
		Example: `  cbgw emulate gnb --gateway udp://127.0.0.1:38412
  cbgw emulate gnb --gnb 001-01:gnb22:2 --tai 001-01:7,001-01:8 --position 35.68,139.77
  cbgw emulate gnb --ng-enb`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			fallback := ran.SiteID{Kind: ran.GNodeB, Bits: 24, Number: 1}
			if ngENB {
				fallback = ran.ENBID{Number: 1}.NgSite()
			}
			if id := f.id.Or(fallback); ngENB && id.Kind != ran.NgENB {
				return fmt.Errorf("--ng-enb: %v is a gNodeB's ID; an ng-eNB's is like 001-01:ng-macro:2", id)
			}
			return f.run(cmd, fallback, defaultNGAPGateway)
		},
	}
	flags := cmd.Flags()
	flags.Var(listOf(&f.gateways, transport.ParseAddress), "gateway", "A `LIST` of NGAP addresses: host:port, or udp://host:port (default "+defaultNGAPGateway+").")
	flags.Var(oneOf(&f.id, parse5GSiteID), "gnb", "The site's `ID`: PLMN:gnbBITS:NUMBER, or PLMN:ng-macro:NUMBER for an ng-eNB (default number 1 of the first tracking area's PLMN).")
	flags.BoolVar(&ngENB, "ng-enb", false, "Be an ng-eNB, whose radio is LTE and whose --si-bits are "+strconv.Itoa(translate.DefaultSIBits)+" unless set.")
	f.register(cmd, parse5GTrackingArea, translate.DefaultNRSIBits)
	return cmd
}

func parse5GSiteID(s string) (ran.SiteID, error) {
	id, err := ran.ParseSiteID(s)
	if err == nil && id.Kind == ran.ENodeB {
		err = errors.New("that is an eNodeB's ID: want one like 001-01:gnb24:2, or 001-01:ng-macro:2 for an ng-eNB")
	}
	return id, err
}

// parse5GTrackingArea takes the form that cbgw prints too, which says 5gs.
func parse5GTrackingArea(s string) (ran.TrackingArea, error) {
	if strings.Count(s, ":") > 1 {
		return ran.ParseTrackingArea(s)
	}
	tai, err := ran.ParseTAI5G(s)
	return tai.TrackingArea(), err
}

// siteFlags are those that every kind of site has.
type siteFlags struct {
	gateways     []transport.Address
	id           optional.Value[ran.SiteID]
	name         string
	tais         []ran.TrackingArea
	eais         []ran.EAI
	cells        int
	siBits       int
	position     optional.Value[cbs.Point]
	preRelease15 bool
}

func (f *siteFlags) register(cmd *cobra.Command, parseTAI func(string) (ran.TrackingArea, error), siBits int) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.name, "name", "emulated", "The site's `NAME`.")
	flags.Var(listOf(&f.tais, parseTAI), "tai", "A `LIST` of tracking areas, which the cells take in turn (default TAC 1 of the site's PLMN, or 001-01:1).")
	flags.Var(listOf(&f.eais, ran.ParseEAI), "eai", "A `LIST` of emergency areas that every cell is in.")
	flags.IntVar(&f.cells, "cells", 0, "Have `N` cells (default one for each tracking area).")
	flags.IntVar(&f.siBits, "si-bits", siBits, "The size of a system information message, in `BITS`.")
	flags.Var(oneOf(&f.position, parsePosition), "position", "Where the handset is, as `LAT,LON`. With none it shows every geo-fenced warning.")
}

// run gives the site the fallback ID, in its first tracking area's PLMN, unless a flag names it.
func (f *siteFlags) run(cmd *cobra.Command, fallback ran.SiteID, defaultGateway string) error {
	if fallback.PLMN = testPLMN; len(f.tais) > 0 {
		fallback.PLMN = f.tais[0].PLMN
	}
	cfg := station.Config{ID: f.id.Or(fallback), Name: f.name}
	if len(f.tais) == 0 {
		f.tais = []ran.TrackingArea{{PLMN: cfg.ID.PLMN, FiveG: cfg.ID.Kind != ran.ENodeB, TAC: 1}}
	}
	if f.siBits <= 0 {
		return fmt.Errorf("--si-bits is %d: want a positive number", f.siBits)
	}
	if cmd.Flags().Changed("si-bits") {
		cfg.SIBits = f.siBits
	}
	var err error
	if cfg.Cells, err = station.Sectors(cfg.ID, cmp.Or(f.cells, len(f.tais)), f.tais, f.eais); err != nil {
		return err
	}
	if _, err := station.New(cfg).SetupRequest(); err != nil {
		return err
	}
	gateways, err := f.pool(defaultGateway)
	if err != nil {
		return err
	}
	demo.RunSite(cmd.Context(), demo.SiteOptions{
		Site:     cfg,
		Handset:  ue.Config{Position: f.position, PreRelease15: f.preRelease15},
		Gateways: gateways,
		Out:      cmd.OutOrStdout(),
		Logger:   slog.New(slog.NewTextHandler(cmd.ErrOrStderr(), nil)),
	})
	return nil
}

// pool fails at once on what no retry could mend.
func (f *siteFlags) pool(defaultGateway string) ([]transport.Address, error) {
	if len(f.gateways) == 0 {
		addr, err := transport.ParseAddress(defaultGateway)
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

func parsePosition(s string) (cbs.Point, error) {
	north, east, _ := strings.Cut(s, ",")
	lat, latErr := strconv.ParseFloat(strings.TrimSpace(north), 64)
	lon, lonErr := strconv.ParseFloat(strings.TrimSpace(east), 64)
	if inRange := math.Abs(lat) <= 90 && math.Abs(lon) <= 180; latErr != nil || lonErr != nil || !inRange {
		return cbs.Point{}, errors.New("want latitude (-90 to 90) and then longitude (-180 to 180), such as 35.68,139.77")
	}
	return cbs.Point{Lat: lat, Lon: lon}, nil
}
