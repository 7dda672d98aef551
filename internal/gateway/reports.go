package gateway

import (
	"context"
	"sync"
	"time"

	"cbgw/queue"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

const (
	// holdTime is how long a PWS Restart or Failure waits for a CBC.
	holdTime = 10 * time.Minute
	// maxHeldItems bounds the cells and areas of the held reports: some for each of 100,000 eNodeBs.
	maxHeldItems = 2 << 20
)

// reports passes PWS Restart and Failure Indications to this replica's CBCs,
// and holds them while no replica has found a CBC to take them.
type reports struct {
	*cbcSide

	mu        sync.Mutex
	held      []heldReport      // oldest first
	unclaimed map[queue.ID]bool // those of held that no CBC has had
	items     int
}

type heldReport struct {
	*queue.PWSReport
	at time.Time
}

func (h heldReport) items() int { return 8 + len(h.Cells) + len(h.TAIs) + len(h.EAIs) }

func (h heldReport) indication() sbcap.Message {
	if h.Kind == queue.PWSRestart {
		return translate.Restart(&s1ap.PWSRestartIndication{Cells: h.Cells, ENB: h.ENB, TAIs: h.TAIs, EAIs: h.EAIs})
	}
	return translate.Failure(&s1ap.PWSFailureIndication{Cells: h.Cells, ENB: h.ENB})
}

func (r *reports) add(ctx context.Context, report *queue.PWSReport, at time.Time) {
	r.mu.Lock()
	if r.unclaimed == nil {
		r.unclaimed = map[queue.ID]bool{}
	}
	held := heldReport{report, at}
	r.held, r.items, r.unclaimed[report.ID] = append(r.held, held), r.items+held.items(), true
	r.mu.Unlock()
	r.release(ctx)
}

// forwarded notes that some replica gave a report to a CBC.
func (r *reports) forwarded(id queue.ID) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.unclaimed, id)
}

// release sends the held reports, in order, for as long as a CBC takes them.
func (r *reports) release(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.held) > 0 {
		first := r.held[0]
		if r.unclaimed[first.ID] && time.Since(first.at) < holdTime && r.items <= maxHeldItems {
			if !r.broadcast(ctx, first.indication()) {
				return
			}
			r.outbox.add(queue.Event{Forwarded: first.ID})
		}
		delete(r.unclaimed, first.ID)
		r.held, r.items = r.held[1:], r.items-first.items()
	}
}
