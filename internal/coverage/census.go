package coverage

import (
	"slices"

	"cbgw/internal/coverage/inventory"
	"cbgw/ran"
)

// listedSite is a site that has cells in the inventory.
type listedSite struct {
	id    ran.SiteID // a guess, if it was never seen and the file does not say
	seen  []*Site
	cells int
}

func (n *Network) listSites() (listed []listedSite) {
	index := map[ran.SiteID]int{}
	for row := range n.cells.All() {
		cell := n.cells.At(row)
		site := listedSite{seen: slices.Collect(n.owners(cell.ID))}
		if len(site.seen) > 0 {
			site.id = site.seen[0].ID
		} else if site.id = n.guessSite(&cell); n.sites[site.id] != nil {
			site.seen = []*Site{n.sites[site.id]}
		}
		if _, ok := index[site.id]; !ok {
			index[site.id], listed = len(listed), append(listed, site)
		}
		listed[index[site.id]].cells++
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
			c.CellsConnected += site.cells
		case len(site.seen) > 0:
			c.Away++
		default:
			c.NeverSeen++
		}
		if !up && len(c.Missing) < Sample {
			c.Missing = append(c.Missing, site.id)
		}
	}
	c.Unlisted = len(connected) - len(accounted)
	return c
}
