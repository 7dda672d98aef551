package directory

import (
	"slices"
	"time"

	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/ledger"
	"cbgw/queue"
)

// restoreAtOnce is how many sites are restored before a request or a Setup has its turn.
const restoreAtOnce = 1024

// Snapshot returns the directory as any other replica would have it. This one's links are those of the run own.
// They may be ahead of its events, which do no harm when they are read afterwards.
func (d *Directory) Snapshot(own queue.ID, now time.Time) checkpoint.Directory {
	d.mu.RLock()
	defer d.mu.RUnlock()
	s := checkpoint.Directory{Runs: []checkpoint.Run{{ID: own, Heard: now}}, Sites: make([]checkpoint.Site, 0, len(d.sites))}
	places := map[*run]int{}
	for id, r := range d.runs {
		places[r], s.Runs = len(s.Runs), append(s.Runs, checkpoint.Run{ID: id, Heard: r.heard, Over: r.over})
	}
	links := make([]int, 0, 2*len(d.sites))
	for _, l := range d.sites {
		first := len(links)
		if l.here {
			links = append(links, 0)
		}
		for _, r := range l.elsewhere {
			links = append(links, places[r])
		}
		s.Sites = append(s.Sites, checkpoint.Site{
			ID: l.site.ID, TAIs: l.site.TAIs, Former: l.site.Former, Moved: l.site.Moved, Concentrator: l.site.Concentrator, Behind: l.behind.all(),
			Described: l.described.UnixMilli(), Seen: l.seen.UnixMilli(), Links: links[first:],
		})
	}
	return s
}

// Restore takes in a snapshot, in place of the events that it was made from. Sites may have enrolled already.
func (d *Directory) Restore(s checkpoint.Directory, own queue.ID) {
	for _, r := range s.Runs {
		if r.ID != own {
			d.Heard(r.ID, r.Heard, r.Over)
		}
	}
	for some := range slices.Chunk(s.Sites, restoreAtOnce) {
		d.restore(some, s.Runs)
	}
}

func (d *Directory) restore(sites []checkpoint.Site, runs []checkpoint.Run) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for _, s := range sites {
		l := d.listing(s.ID)
		for _, place := range s.Links {
			if r := d.runs[runs[place].ID]; r != nil {
				l.elsewhere = append(l.elsewhere, r)
			}
		}
		l.seen = later(l.seen, time.UnixMilli(s.Seen))
		if s.Concentrator {
			d.concentrate(l, s.ID, nil)
		}
		for named, cells := range s.Behind {
			d.concentrate(l, named, cells)
		}
		d.revise(l, func(known *description) {
			known.described = time.UnixMilli(s.Described)
			known.site = &ledger.Site{ID: s.ID, TAIs: s.TAIs, Moved: s.Moved, Former: s.Former, Owners: d}
		})
	}
}
