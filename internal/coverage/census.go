package coverage

import (
	"slices"

	"cbgw/internal/coverage/inventory"
	"cbgw/ran"
)

// listedSite is a ListedSite with the known sites that it may be.
type listedSite struct {
	ListedSite
	seen []*Site
}

func (n *Network) listSites() (listed []listedSite) {
	index := map[ran.SiteID]int{}
	for row := range n.cells.All() {
		cell := n.cells.At(row)
		site := listedSite{ListedSite: ListedSite{Name: cell.Name}, seen: slices.Collect(n.owners(cell.ID))}
		if len(site.seen) > 0 {
			site.ID = site.seen[0].ID
		} else if site.ID = n.guessSite(&cell); n.sites[site.ID] != nil {
			site.seen = []*Site{n.sites[site.ID]}
		}
		if _, ok := index[site.ID]; !ok {
			index[site.ID], listed = len(listed), append(listed, site)
		}
		listed[index[site.ID]].Cells++
	}
	return listed
}

func (n *Network) guessSite(cell *inventory.Cell) ran.SiteID {
	bits := cell.SiteBits
	if bits == 0 && cell.ID.NR {
		bits = n.usualGNB
	}
	id := inventory.SiteOf(cell.ID, bits)
	if cell.NG && !cell.ID.NR {
		id.Kind = ran.NgENB
	}
	return id
}

// NeverSeen returns the inventory's sites that have never connected.
func (n *Network) NeverSeen() (sites []ListedSite) {
	for _, site := range n.listing() {
		if len(site.seen) == 0 {
			sites = append(sites, site.ListedSite)
		}
	}
	return sites
}

// Census holds the inventory against the sites that are connected.
func (n *Network) Census(connected map[ran.SiteID]bool) Census {
	c := Census{Listed: len(n.listing())}
	accounted := make(map[ran.SiteID]bool, len(connected))
	for _, site := range n.listing() {
		up := false
		for _, seen := range site.seen {
			if connected[seen.ID] {
				up, accounted[seen.ID] = true, true
			}
		}
		switch {
		case up:
			c.Connected++
			c.CellsConnected += site.Cells
		case len(site.seen) > 0:
			c.Away++
		default:
			c.NeverSeen++
		}
		if !up && len(c.Missing) < Sample {
			c.Missing = append(c.Missing, site.ID)
		}
	}
	c.Unlisted = len(connected) - len(accounted)
	return c
}
