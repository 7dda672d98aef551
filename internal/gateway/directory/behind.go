package directory

import (
	"maps"
	"slices"
	"sync"

	"cbgw/ran"
)

// maxCellsBehind is how many cells of other sites are remembered for one concentrator.
const maxCellsBehind = 1 << 16

// sitesBehind is the other sites that a concentrator has sent PWS reports for, with their cells. It
// only grows, and every description of the concentrator shares it, so a report costs no more
// than its own cells. The zero value is empty, and it is safe for concurrent use.
type sitesBehind struct {
	mu    sync.RWMutex
	cells map[ran.SiteID][]ran.CGI
	known map[cellBehind]bool
}

type cellBehind struct {
	site ran.SiteID
	cell ran.CGI
}

// add records a site's cells, up to maxCellsBehind, and reports whether that has made the site known.
func (b *sitesBehind) add(site ran.SiteID, cells []ran.CGI) (first bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.cells == nil {
		b.cells, b.known = map[ran.SiteID][]ran.CGI{}, map[cellBehind]bool{}
	}
	had := b.cells[site] != nil
	for _, cell := range cells {
		if entry := (cellBehind{site, cell}); !b.known[entry] && len(b.known) < maxCellsBehind {
			b.known[entry], b.cells[site] = true, append(b.cells[site], cell)
		}
	}
	return !had && b.cells[site] != nil
}

// Cells implements [ledger.Behind].
func (b *sitesBehind) Cells(site ran.SiteID) []ran.CGI {
	b.mu.RLock()
	defer b.mu.RUnlock()
	return slices.Clip(b.cells[site])
}

// all returns every site with its cells, which must not be changed. b may be nil.
func (b *sitesBehind) all() map[ran.SiteID][]ran.CGI {
	if b == nil {
		return nil
	}
	b.mu.RLock()
	defer b.mu.RUnlock()
	return maps.Clone(b.cells)
}
