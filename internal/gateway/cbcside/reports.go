package cbcside

import (
	"context"
	"sync"
	"time"

	"cbgw/internal/each"
	"cbgw/internal/gateway/outbox"
	"cbgw/ngap"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/translate"
)

const (
	// holdTime is how long a PWS Restart or Failure waits for a CBC.
	holdTime = 10 * time.Minute
	// maxHeldItems bounds the cells and areas of the held reports: some for each of 100,000 sites.
	maxHeldItems = 2 << 20
)

// reports passes PWS Restart and Failure Indications to this replica's CBCs,
// and holds them while no replica has found a CBC to take them.
type reports struct {
	size   int
	links  *links
	outbox *outbox.Outbox

	mu        sync.Mutex
	copies    copies
	held      []heldReport      // oldest first
	unclaimed map[queue.ID]bool // those of held that no CBC has had
	items     int
	current   bool // until then, a later event may say that a report was forwarded
}

type heldReport struct {
	*queue.PWSReport
	at time.Time // when the stream took it: no CBC could have had it before
}

func (h heldReport) items() int { return 8 + len(h.Cells) + len(h.TAIs) + len(h.EAIs) }

func newReports(o Options, links *links) *reports {
	return &reports{size: o.IndicationSize, links: links, outbox: o.Outbox, unclaimed: map[queue.ID]bool{}}
}

func (r *reports) add(ctx context.Context, report *queue.PWSReport, at, stored time.Time, node string) {
	r.mu.Lock()
	if held := (heldReport{report, stored}); r.copies.isNew(report, at, node) {
		r.held, r.items, r.unclaimed[report.ID] = append(r.held, held), r.items+held.items(), true
	}
	r.mu.Unlock()
	r.release(ctx)
}

func (r *reports) forwarded(id queue.ID) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.unclaimed, id)
}

func (r *reports) replayed(ctx context.Context) {
	r.mu.Lock()
	r.current = true
	r.mu.Unlock()
	r.release(ctx)
}

// release sends the held reports, in order, for as long as a CBC takes them.
func (r *reports) release(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.held) > 0 {
		first := r.held[0]
		if r.unclaimed[first.ID] && time.Since(first.at) < holdTime && r.items <= maxHeldItems {
			if !r.current || len(r.links.list()) == 0 || !r.tell(ctx, first.PWSReport) {
				return
			}
			r.outbox.Add(queue.Event{Forwarded: first.ID})
		}
		delete(r.unclaimed, first.ID)
		r.held[0], r.held, r.items = heldReport{}, r.held[1:], r.items-first.items()
	}
}

// tell gives a report to the CBCs, and reports whether any took it.
func (r *reports) tell(ctx context.Context, report *queue.PWSReport) bool {
	enb, _ := report.Site.ENB()
	switch lte, restart := report.Site.Kind == ran.ENodeB, report.Kind == queue.PWSRestart; {
	case restart && lte:
		return broadcast(ctx, r.links, translate.SplitRestart(translate.Restart(&s1ap.PWSRestartIndication{
			ENB: enb, Cells: each.Of(report.Cells, ran.CGI.ECGI), TAIs: each.Of(report.TAIs, ran.TrackingArea.TAI), EAIs: report.EAIs,
		}), r.size))
	case restart:
		return broadcast(ctx, r.links, translate.SplitRestart(translate.Restart5GS(&ngap.PWSRestartIndication{
			Site: report.Site, Cells: report.Cells, TAIs: each.Of(report.TAIs, ran.TrackingArea.TAI5G), EAIs: report.EAIs,
		}), r.size))
	case lte:
		return broadcast(ctx, r.links, translate.SplitFailure(translate.Failure(&s1ap.PWSFailureIndication{ENB: enb, Cells: each.Of(report.Cells, ran.CGI.ECGI)}), r.size))
	default:
		return broadcast(ctx, r.links, translate.SplitFailure(translate.Failure5GS(&ngap.PWSFailureIndication{Site: report.Site, Cells: report.Cells}), r.size))
	}
}
