package main

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"cbgw/internal/cli/lab"
	"cbgw/internal/emulator/network"
	"cbgw/internal/emulator/station"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/translate"
)

// testPLMN is 001-01, which ITU-T E.212 keeps for test networks.
var testPLMN = ran.PLMN{0x00, 0xf1, 0x10}

const siteHelp = `What the handset shows, tests included, goes to standard output, and the site's
log to standard error.

` + labHelp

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
	flags.BoolVar(&f.handset.PreRelease15, "pre-release-15", false, "Make the handset one that knows nothing of coordinates.")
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
	labFlags
	gateways []transport.Address
	id       optional.Value[ran.SiteID]
	name     string
	tais     []ran.TrackingArea
	eais     []ran.EAI
	cells    int
	siBits   int
	handset  network.Handset
}

func (f *siteFlags) register(cmd *cobra.Command, parseTAI func(string) (ran.TrackingArea, error), siBits int) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.name, "name", network.DefaultName, "The site's `NAME`.")
	flags.Var(listOf(&f.tais, parseTAI), "tai", "A `LIST` of tracking areas, which the cells take in turn (default TAC 1 of the site's PLMN, or 001-01:1).")
	flags.Var(listOf(&f.eais, ran.ParseEAI), "eai", "A `LIST` of emergency areas that every cell is in.")
	flags.IntVar(&f.cells, "cells", 0, "Have `N` cells (default one for each tracking area).")
	flags.IntVar(&f.siBits, "si-bits", siBits, "The size of a system information message, in `BITS`.")
	flags.Var(oneOf(&f.handset.Position, network.ParsePosition), "position", "Where the handset is, as `LAT,LON`. With none it shows every geo-fenced warning.")
	f.labFlags.register(cmd)
}

// run gives the site the fallback ID, in its first tracking area's PLMN, unless a flag names it.
func (f *siteFlags) run(cmd *cobra.Command, fallback ran.SiteID, defaultGateway string) error {
	if fallback.PLMN = testPLMN; len(f.tais) > 0 {
		fallback.PLMN = f.tais[0].PLMN
	}
	site := network.Site{ID: f.id.Or(fallback), Name: f.name}
	if len(f.tais) == 0 {
		f.tais = []ran.TrackingArea{{PLMN: site.ID.PLMN, FiveG: site.ID.Kind != ran.ENodeB, TAC: 1}}
	}
	if f.siBits <= 0 {
		return fmt.Errorf("--si-bits is %d: want a positive number", f.siBits)
	}
	if cmd.Flags().Changed("si-bits") {
		site.SIBits = f.siBits
	}
	cells, err := station.Sectors(site.ID, cmp.Or(f.cells, len(f.tais)), f.tais, f.eais)
	if err != nil {
		return err
	}
	gateways, err := gatewayPool("--gateway", f.gateways, defaultGateway)
	if err != nil {
		return err
	}
	site.Cells = network.WithOneHandset(cells, f.handset)

	log := labLogger(cmd)
	log.Info("starting", site.ID.Kind.String(), site.ID, "cells", len(cells), "handset_cell", cells[0].ID, "handset_tai", cells[0].TAIs[0])
	cfg := network.Config{Sites: []network.Site{site}, S1AP: gateways, NGAP: gateways, Logger: log, OnMessage: lab.LogStops(log)}
	return f.labFlags.run(cmd, cfg, lab.OneSite(log))
}
