package ledger

import (
	"maps"
	"slices"
	"sync"

	"cbgw/ran"
)

// MaxCellsBehind is how many cells of other sites are remembered for one concentrator.
const MaxCellsBehind = 1 << 16

// Behind is the other sites that a concentrator has sent PWS reports for, with their cells. It
// only grows, and every description of the concentrator shares it, so a report costs no more
// than its own cells. The zero value is empty, and it is safe for concurrent use.
type Behind struct {
	mu    sync.RWMutex
	cells map[ran.SiteID][]ran.CGI
	known set[cellBehind]
}

type cellBehind struct {
	site ran.SiteID
	cell ran.CGI
}

// Add records a site's cells, up to [MaxCellsBehind], and reports whether that has made the site known.
func (b *Behind) Add(site ran.SiteID, cells []ran.CGI) (first bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.cells == nil {
		b.cells, b.known = map[ran.SiteID][]ran.CGI{}, set[cellBehind]{}
	}
	had := b.cells[site] != nil
	for _, cell := range cells {
		if entry := (cellBehind{site, cell}); !b.known.has(entry) && len(b.known) < MaxCellsBehind {
			b.known[entry], b.cells[site] = struct{}{}, append(b.cells[site], cell)
		}
	}
	return !had && b.cells[site] != nil
}

// Cells returns a site's, or nil if it is not behind this concentrator. b may be nil.
func (b *Behind) Cells(site ran.SiteID) []ran.CGI {
	if b == nil {
		return nil
	}
	b.mu.RLock()
	defer b.mu.RUnlock()
	return slices.Clip(b.cells[site])
}

// All returns every site with its cells, which must not be changed. b may be nil.
func (b *Behind) All() map[ran.SiteID][]ran.CGI {
	if b == nil {
		return nil
	}
	b.mu.RLock()
	defer b.mu.RUnlock()
	return maps.Clone(b.cells)
}
