package apitest

import (
	"fmt"
	"math"
	"net/netip"
	"os"
	"path/filepath"
	"strings"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/gateway/health"
	"cbgw/persistence"
	"cbgw/queue"
	"cbgw/ran"
)

// Store returns the history.
func (g *Gateway) Store() (*persistence.Store, error) { return g.store, nil }

// SetReady sets why the replica is not ready, or nil.
func (g *Gateway) SetReady(err error) { g.notReady.Store(&err) }

// SetHealth sets what the replica says of itself. Until then it is well.
func (g *Gateway) SetHealth(report health.Report) { g.health.Store(&report) }

func (g *Gateway) currentHealth() health.Report {
	if report := g.health.Load(); report != nil {
		return *report
	}
	sites := int(g.connected.Load())
	return health.Report{CBCs: []netip.AddrPort{CBC}, Sites: map[ran.SiteKind]int{ran.ENodeB: sites}, KnownSites: sites}
}

// SetInventory writes the file of --cells, which the warnings that follow are counted against.
// The first call must come before Serve; a later one is noticed within a second or two.
func (g *Gateway) SetInventory(csv string) {
	if g.cellsPath == "" {
		g.cellsPath = filepath.Join(g.t.TempDir(), "cells.csv")
	}
	g.check(os.WriteFile(g.cellsPath, []byte(csv), 0o600))
	if cells, _, err := inventory.Load(g.t.Context(), g.cellsPath, inventory.Options{Networks: []ran.PLMN{plmn}}); err == nil {
		g.snapshot.Store(new(persistence.NewSnapshot(cells.Encode())))
	}
}

// Inventory lists the sites' cells, with the masts spread evenly over the flood warning's surroundings.
func Inventory(sites []queue.Link) string {
	var csv strings.Builder
	csv.WriteString("plmn,tac,cell,radio,name,lat,lon\n")
	for i, site := range sites {
		const goldenAngle = 2.399963
		radius, angle := math.Sqrt((float64(i)+0.5)/float64(len(sites))), float64(i)*goldenAngle
		for sector, cell := range Cells(site.ID) {
			fmt.Fprintf(&csv, "%v,%d,%d,%v,%s/%d,%.5f,%.5f\n", plmn, site.TAIs[0].TAC, cell.Cell, site.ID.Kind, site.Name, sector+1,
				52.345+0.11*radius*math.Sin(angle), 4.9+0.24*radius*math.Cos(angle))
		}
	}
	return csv.String()
}
