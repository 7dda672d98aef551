package coverage

import (
	"iter"
	"slices"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

// wanted is the cells that a warning's writes ask of one radio.
type wanted struct {
	named, listed []ran.CGI
	// open reports that some write gives an area and not cells.
	open bool
}

func (w *wanted) basis() Basis {
	switch {
	case !w.open:
		return BasisNamed
	case len(w.listed) > 0:
		return BasisInventory
	default:
		return BasisSites
	}
}

// cells returns each once, in the inventory's order.
func (w *wanted) cells() []ran.CGI {
	cells := slices.Concat(w.named, w.listed)
	slices.SortFunc(cells, inventory.Compare)
	return slices.Compact(cells)
}

// wantedBy has an entry for each radio that a write is for.
func (n *Network) wantedBy(writes []*ledger.Job) map[Radio]*wanted {
	radios := map[Radio]*wanted{}
	for _, write := range writes {
		scope := write.Scope
		for kind := range scope.Kinds().All() {
			radio := radioOf(kind == ran.GNodeB)
			if radios[radio] == nil {
				radios[radio] = &wanted{}
			}
			w, named := radios[radio], scope.Area().Cells
			if w.named = append(w.named, named...); len(named) == 0 {
				w.open, w.listed = true, slices.AppendSeq(w.listed, n.listedIn(scope, kind))
			}
		}
	}
	return radios
}

// listedIn yields the inventory's cells that a scope asks of one kind of site.
func (n *Network) listedIn(scope *ledger.Scope, kind ran.SiteKind) iter.Seq[ran.CGI] {
	return func(yield func(ran.CGI) bool) {
		for _, rows := range n.candidates(scope) {
			for row := range rows {
				cell := n.cells.At(row)
				if cell.ID.NR == (kind == ran.GNodeB) && n.asksFor(scope, &cell, kind) && !yield(cell.ID) {
					return
				}
			}
		}
	}
}

// candidates spares a small warning the reading of a large inventory.
func (n *Network) candidates(scope *ledger.Scope) (rows []iter.Seq[inventory.Row]) {
	if site, one := scope.Site(); one {
		return append(rows, n.cells.OfSite(site))
	}
	for _, tai := range namedTAIs(scope) {
		rows = append(rows, n.cells.InArea(tai))
	}
	if len(rows) == 0 {
		return append(rows, n.cells.All())
	}
	return rows
}

// namedTAIs returns the tracking areas that the CBC means. A site that is selected by one
// broadcasts in all its cells if it is given no area, but those in the others are not missed.
func namedTAIs(scope *ledger.Scope) []ran.TrackingArea {
	if area := scope.Area(); !area.IsZero() {
		return area.TAIs
	}
	return scope.TAIs()
}

func (n *Network) asksFor(scope *ledger.Scope, cell *inventory.Cell, kind ran.SiteKind) bool {
	tai := trackingArea(cell, kind)
	if !scope.InArea(cell.ID, tai, cell.EAIs) || !n.kindsOf(cell).Has(kind) {
		return false
	}
	if site, one := scope.Site(); one {
		known := n.sites[site]
		return site.PLMN == cell.ID.PLMN || known != nil && serves(known, cell.ID.PLMN)
	}
	// By the inventory's word a site should have been selected, whatever it has said of itself.
	if scope.Routes(&ledger.Site{ID: ran.SiteID{Kind: kind}, TAIs: []ran.TrackingArea{tai}}) {
		return true
	}
	for site := range n.owners(cell.ID) {
		if scope.Routes(&site.Site) {
			return true
		}
	}
	return false
}
