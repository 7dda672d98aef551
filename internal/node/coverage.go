package node

import (
	"log/slog"

	"github.com/prometheus/client_golang/prometheus"

	"cbgw/internal/config"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/coverage/meter"
)

// newInventory reads nothing yet, so no inventory can delay a start. It returns nil if there is none.
func newInventory(c config.Config, log *slog.Logger) *inventory.File {
	if c.Cells == "" {
		return nil
	}
	return inventory.NewFile(c.Cells, inventory.Options{Networks: c.PLMNs, Encoding: c.CellsEncoding, Columns: c.CellsColumns}, log)
}

func newMeter(c config.Config, cells *inventory.File, history meter.History, registry prometheus.Registerer) *meter.Meter {
	m := meter.New(history, cells, c.TrimCellLists)
	gauge := func(name, help string, value func() float64) {
		registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, value))
	}
	// With no history these would reassure without knowing.
	if c.DatabaseURL != config.None {
		gauge("cbgw_unstopped_sites", "Sites that may still broadcast a stopped warning.",
			func() float64 { return float64(m.Gauges().UnstoppedSites) })
		gauge("cbgw_unreached_warnings", "Warnings that were accepted and that no site has confirmed.",
			func() float64 { return float64(m.Gauges().UnreachedWarnings) })
		gauge("cbgw_cell_coverage_ratio", "The lowest share of its cells that a live warning for the public has confirmed, or 1.",
			func() float64 { return m.Gauges().Ratio })
		gauge("cbgw_on_air_ratio", "The lowest share that is on air now of the cells that confirmed a live warning for the public, or 1.",
			func() float64 { return m.Gauges().OnAirRatio })
	}
	if cells != nil {
		gauge("cbgw_inventory_cells", "Cells in the inventory that is in use.",
			func() float64 { return float64(m.Inventory().Cells) })
		gauge("cbgw_inventory_ok", "Whether the inventory's file, as it is now, has been read with no bad row.",
			func() float64 { return map[bool]float64{true: 1}[m.Inventory().OK] })
	}
	return m
}
