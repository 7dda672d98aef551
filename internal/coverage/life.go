package coverage

import (
	"slices"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

// life works out when a warning ends in each cell, which its Stops and replacements may do piece by piece.
type life struct {
	*Facts
	network *Network
	open    []*ledger.Job                // the writes that are not for a single site
	reloads map[ran.SiteID][]*ledger.Job // the others
}

func newLife(facts *Facts, n *Network) *life {
	l := &life{Facts: facts, network: n, reloads: map[ran.SiteID][]*ledger.Job{}}
	for _, write := range facts.Writes {
		if site, one := write.Scope.Site(); one {
			l.reloads[site] = append(l.reloads[site], write)
		} else {
			l.open = append(l.open, write)
		}
	}
	return l
}

// judge drops the cells that a site confirmed too late to warn anybody, and marks those in which the warning goes on.
func (l *life) judge(a *Answer) {
	if len(a.Cells) == 0 {
		return
	}
	site := l.network.site(a.Site)
	live := slices.Contains(l.LiveOn, radioOf(a.Site.Kind == ran.GNodeB))
	writes, cuts := slices.Concat(routedTo(site, l.open), l.reloads[a.Site]), routedTo(site, l.Cuts)
	kept := a.Cells[:0]
	for _, c := range a.Cells {
		end := l.endIn(c.Cell, site, writes, cuts)
		if c.wanted = live && !c.Stopped && (end.IsZero() || end.After(l.Now)); end.IsZero() || c.At.Sub(end) <= queue.AnswerTimeout {
			kept = append(kept, c)
		}
	}
	if a.Cells = kept; len(kept) == 0 {
		a.Verdict = tooLate
	}
}

func routedTo(site *Site, jobs []*ledger.Job) (routed []*ledger.Job) {
	for _, job := range jobs {
		if job.Scope.Routes(&site.Site) {
			routed = append(routed, job)
		}
	}
	return routed
}

// endIn returns when the last of the writes ends in a cell, or the zero time if one never does.
// Where it is not known whether the cell is in an area, it is taken to be in a write's and not in a Stop's.
func (l *life) endIn(cell ran.CGI, site *Site, writes, cuts []*ledger.Job) (last time.Time) {
	var tai ran.TrackingArea
	var eais []ran.EAI
	if len(cuts) > 0 || len(writes) > 1 {
		tai, eais = l.network.placeOf(cell, site)
	}
	for _, write := range writes {
		area := write.Scope.Area()
		known := len(area.Cells) > 0 || len(area.TAIs) > 0 && tai != (ran.TrackingArea{}) || len(eais) > 0
		if len(writes) > 1 && known && !write.Scope.InArea(cell, tai, eais) {
			continue
		}
		end := write.Expiry()
		for _, cut := range cuts {
			earlier := end.IsZero() || cut.Order.Before(end)
			if earlier && cut.Ends(write) && (cut.Scope.InArea(cell, tai, eais) || len(area.EAIs)+len(area.TAIs) > 0 && cut.Scope.Covers(write.Scope)) {
				end = cut.Order
			}
		}
		if end.IsZero() {
			return end
		} else if end.After(last) {
			last = end
		}
	}
	return last
}

// nextExpiry returns the first time after Now at which a write runs out, or the zero time.
func (f *Facts) nextExpiry() (next time.Time) {
	for _, write := range f.Writes {
		if expiry := write.Expiry(); len(f.LiveOn) > 0 && expiry.After(f.Now) && (next.IsZero() || expiry.Before(next)) {
			next = expiry
		}
	}
	return next
}
