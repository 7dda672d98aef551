package network

import (
	"cbgw/cbs"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/emulator/station"
	"cbgw/optional"
	"cbgw/ran"
)

// DefaultName is what a site calls itself in its Setup, so that nobody takes it for a real one.
const DefaultName = "emulated"

// SitesOf groups the cells of an inventory into sites, with a handset at each cell's position.
func SitesOf(cells *inventory.Inventory) []Site {
	var sites []Site
	index := make(map[ran.SiteID]int)
	for row := range cells.All() {
		listed := cells.At(row)
		id := inventory.SiteOf(listed.ID, listed.SiteBits)
		if listed.NG && !listed.ID.NR {
			id.Kind = ran.NgENB
		}
		i, known := index[id]
		if !known {
			i, index[id] = len(sites), len(sites)
			sites = append(sites, Site{ID: id, Name: DefaultName})
		}

		var handset Handset
		if listed.Located {
			handset.Position = optional.Of(cbs.Point{Lat: listed.Lat, Lon: listed.Lon})
		}
		tai := ran.TrackingArea{PLMN: id.PLMN, FiveG: id.Kind != ran.ENodeB, TAC: listed.TAC}
		sites[i].Cells = append(sites[i].Cells, Cell{
			Cell:    station.Cell{ID: listed.ID, TAIs: []ran.TrackingArea{tai}, EAIs: listed.EAIs},
			Handset: optional.Of(handset),
		})
	}
	return sites
}

// WithOneHandset returns the cells, with a handset in the first.
func WithOneHandset(cells []station.Cell, handset Handset) []Cell {
	described := make([]Cell, len(cells))
	for i, c := range cells {
		described[i].Cell = c
	}
	described[0].Handset = optional.Of(handset)
	return described
}
