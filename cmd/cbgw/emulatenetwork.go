package main

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/text/encoding/htmlindex"

	"cbgw/internal/cli/lab"
	"cbgw/internal/config/columns"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/emulator/network"
	"cbgw/internal/text/printable"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// networkGCPercent replaces Go's 100. Nearly all of a large network's memory is
// associations that never become garbage, and the default would let it double.
const networkGCPercent = 40

type networkFlags struct {
	labFlags
	cells      string
	reading    inventory.Options
	s1ap, ngap []transport.Address
}

func newEmulateNetworkCommand() *cobra.Command {
	var f networkFlags
	cmd := &cobra.Command{
		Use:   "network",
		Short: "Run every site of an inventory, with a handset in each cell",
		Long: "Run every site of an inventory in one process, with a handset in each cell, and\n" +
			"print what they do. The inventory is the one that serve takes.\n\n" + labHelp,
		Example: `  cbgw emulate network --cells cells.csv
  cbgw emulate network --cells cells.csv --s1ap udp://127.0.0.1:36412 --ngap udp://127.0.0.1:38412 --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if f.cells == "" {
				return errors.New("--cells is required: it names the inventory to emulate")
			}
			log := labLogger(cmd)
			sites, err := f.readSites(cmd, log)
			if err != nil {
				return fmt.Errorf("--cells %s: %w", printable.Line(f.cells), err)
			}
			cfg, err := f.connect(sites, log)
			if err != nil {
				return err
			}
			if os.Getenv("GOGC") == "" {
				debug.SetGCPercent(networkGCPercent)
			}
			return f.run(cmd, cfg, lab.Text)
		},
	}
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.StringVar(&f.cells, "cells", "", "The inventory: a `FILE` that lists the cells.")
	flags.Var(listOf(&f.reading.Networks, ran.ParsePLMN), "plmn", "Run only the cells of this `LIST` of networks (default every network in the file, or 001-01 if it names none).")
	flags.Func("cells-columns", "Name the inventory's columns, as a `LIST` of FIELD=HEADING or FIELD=NUMBER, as for serve.", func(list string) (err error) {
		for item := range strings.SplitSeq(list, ",") {
			if f.reading.Columns, err = columns.Add(f.reading.Columns, strings.TrimSpace(item)); err != nil {
				return err
			}
		}
		return nil
	})
	flags.Func("cells-encoding", "The `NAME` of the inventory's code page, as for serve (default UTF-8).", func(name string) (err error) {
		if f.reading.Encoding, err = htmlindex.Get(name); err != nil {
			return errors.New("want an encoding such as windows-1252, gbk or shift_jis")
		}
		return nil
	})
	flags.Var(listOf(&f.s1ap, transport.ParseAddress), "s1ap", "A `LIST` of addresses for the eNodeBs: host:port, or udp://host:port (default "+defaultS1APGateway+", without --ngap).")
	flags.Var(listOf(&f.ngap, transport.ParseAddress), "ngap", "A `LIST` of addresses for the gNodeBs and ng-eNBs (default "+defaultNGAPGateway+", without --s1ap).")
	f.register(cmd)
	return cmd
}

// readSites passes over bad rows as serve does, so that both see the same cells.
func (f *networkFlags) readSites(cmd *cobra.Command, log *slog.Logger) ([]network.Site, error) {
	cells, findings, err := inventory.Load(cmd.Context(), f.cells, f.reading)
	if err != nil {
		return nil, err
	}
	for _, note := range findings.Notes {
		log.Warn("a note on the inventory", "note", note)
	}
	if findings.BadRowCount > 0 {
		log.Warn("the inventory has bad rows", "count", findings.BadRowCount, "first", findings.BadRows)
	}
	return network.SitesOf(cells), nil
}

// connect gives the sites their gateways. If only one of --s1ap and --ngap is
// given, the sites that would need the other are left out.
func (f *networkFlags) connect(sites []network.Site, log *slog.Logger) (cfg network.Config, err error) {
	cfg.Logger = log
	useDefaults := len(f.s1ap)+len(f.ngap) == 0
	if useDefaults || len(f.s1ap) > 0 {
		if cfg.S1AP, err = gatewayPool("--s1ap", f.s1ap, defaultS1APGateway); err != nil {
			return cfg, err
		}
	}
	if useDefaults || len(f.ngap) > 0 {
		if cfg.NGAP, err = gatewayPool("--ngap", f.ngap, defaultNGAPGateway); err != nil {
			return cfg, err
		}
	}

	listed, missing := len(sites), "--ngap"
	if len(cfg.S1AP) == 0 {
		missing = "--s1ap"
	}
	cfg.Sites = slices.DeleteFunc(sites, func(s network.Site) bool { return len(cfg.Gateways(s.ID.Kind)) == 0 })
	switch {
	case len(cfg.Sites) == 0:
		return cfg, fmt.Errorf("every site in the inventory needs %s", missing)
	case len(cfg.Sites) < listed:
		log.Warn("some sites are left out, since they need "+missing, "sites", listed-len(cfg.Sites))
	}
	var cells int
	for _, s := range cfg.Sites {
		cells += len(s.Cells)
	}
	log.Info("starting", "sites", len(cfg.Sites), "cells", cells)
	return cfg, nil
}
