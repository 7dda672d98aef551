package demo

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"time"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/emulator/station"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/text/printable"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
	"cbgw/rrc"
)

// SiteOptions describe one site that joins gateways outside this process.
type SiteOptions struct {
	Site     station.Config // without callbacks
	Handset  ue.Config      // likewise; it is in the first cell, and shows tests
	Gateways []transport.Address
	Out      io.Writer // takes what the handset shows
	Logger   *slog.Logger
}

// RunSite keeps the site connected and on air until ctx ends.
func RunSite(ctx context.Context, opts SiteOptions) {
	cfg, log := opts.Site, opts.Logger
	opts.Handset.ShowTests = true
	opts.Handset.OnAlert = func(alert ue.Alert) {
		fmt.Fprintf(opts.Out, "%s %s %s: %s\n", alert.At.Format(time.TimeOnly), alert.Kind, cbc.Name(alert.Reference), shown(alert))
	}
	handset, camped := ue.New(opts.Handset), cfg.Cells[0]
	handset.Camp(camped.ID, camped.TAIs[0])
	cfg.OnAir = func(cell ran.CGI, ch rrc.Channel, pdu []byte) {
		if cell != camped.ID {
			return
		}
		if err := handset.Receive(time.Now(), ch, pdu); err != nil {
			log.Warn("the handset found a fault", "error", err)
		}
	}
	cfg.OnStart = func(cell ran.CGI, ref cbs.Reference) { log.Info("on air", "cell", cell, "warning", cbc.Name(ref)) }

	log.Info("starting", cfg.ID.Kind.String(), cfg.ID, "cells", len(cfg.Cells), "handset_cell", camped.ID, "handset_tai", camped.TAIs[0])
	onMessage := func(from transport.Address, m station.Message) {
		switch m.Kind {
		case station.StopAll:
			log.Info("told to stop every warning", "gateway", from)
		case station.Stop:
			log.Info("told to stop", "gateway", from, "warning", cbc.Name(m.Reference))
		}
	}
	station.NewRunner(station.New(cfg), station.Options{Gateways: opts.Gateways, Logger: log, OnMessage: onMessage}).Run(ctx)
}

// shown gives what is on a handset's screen, as one line that is safe to print.
func shown(alert ue.Alert) string {
	if alert.Kind == ue.Primary {
		return alert.WarningType.String()
	}
	return `"` + printable.Line(alert.Text.Body) + `"`
}
