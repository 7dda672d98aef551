package cbcside

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/internal/each"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/request/oneoff"
	"cbgw/ngap"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

const (
	// holdTime is how long a PWS Restart or Failure waits for a CBC.
	holdTime = 10 * time.Minute
	// maxHeldItems bounds the cells and areas of the held reports: some for each of 100,000 sites.
	maxHeldItems = 2 << 20
	// markTime is how long a new association has to mark itself as a command's.
	// A command does so as it connects, and a real CBC may never say anything.
	markTime = time.Second
)

// reports passes PWS Restart and Failure Indications to this replica's CBCs,
// and holds them while no replica has found a CBC to take them.
//
// A new association is given them at once, but they stay held until it is known
// to be a CBC's: it has lasted for markTime, or ended, with no [oneoff] mark.
type reports struct {
	size   int
	links  *links
	outbox *outbox.Outbox

	mu        sync.Mutex
	copies    copies
	held      []heldReport      // oldest first
	dropped   int               // how many have left held, which numbers those in it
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

// A recipient is an association's place in the reports.
type recipient struct {
	oneOff atomic.Bool // it is a command's, and is given no more

	// These are guarded by reports.mu.
	next    int  // the number of the first report that it has not been given
	settled bool // its time to mark itself is over
}

// hear looks for the mark in a message from the association, and reports
// whether the message is nothing but that mark.
func (r *recipient) hear(message sbcap.Message) (onlyAMark bool) {
	if !oneoff.Marks(message) {
		return false
	}
	r.oneOff.Store(true)
	_, isNotice := message.(*sbcap.ErrorIndication)
	return isNotice
}

// watch starts a new association's markTime. The caller calls ended before it
// removes the association from the links.
func (r *reports) watch(ctx context.Context, l *link) (ended func()) {
	settle := func() {
		r.mu.Lock()
		l.settled = true
		r.mu.Unlock()
		r.release(ctx)
	}
	timer := time.AfterFunc(markTime, settle)
	return func() {
		timer.Stop()
		settle()
	}
}

// release gives each association the reports that it lacks, in order, and drops
// those that a CBC has had or that can wait no longer.
func (r *reports) release(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.drop(0)
	if !r.current {
		return
	}
	taken := 0
	for _, l := range r.links.list() {
		r.give(ctx, l)
		if l.settled && !l.oneOff.Load() {
			taken = max(taken, l.next)
		}
	}
	r.drop(taken)
}

func (r *reports) give(ctx context.Context, l *link) {
	for l.next = max(l.next, r.dropped); l.next < r.dropped+len(r.held) && !l.oneOff.Load(); l.next++ {
		if report := r.held[l.next-r.dropped]; r.unclaimed[report.ID] && !r.tell(ctx, l, report.PWSReport) {
			return
		}
	}
}

// drop lets go of the oldest reports that need no holding. A CBC here has had those numbered below taken.
func (r *reports) drop(taken int) {
	for len(r.held) > 0 {
		first := r.held[0]
		switch {
		case !r.unclaimed[first.ID]:
		case r.dropped < taken:
			r.outbox.Add(queue.Event{Forwarded: first.ID})
		case time.Since(first.at) < holdTime && r.items <= maxHeldItems:
			return
		}
		delete(r.unclaimed, first.ID)
		r.held[0], r.held, r.items = heldReport{}, r.held[1:], r.items-first.items()
		r.dropped++
	}
}

// tell gives a report to an association, and reports whether it took it.
func (r *reports) tell(ctx context.Context, l *link, report *queue.PWSReport) bool {
	enb, _ := report.Site.ENB()
	switch lte, restart := report.Site.Kind == ran.ENodeB, report.Kind == queue.PWSRestart; {
	case restart && lte:
		return indicate(ctx, l, translate.SplitRestart(translate.Restart(&s1ap.PWSRestartIndication{
			ENB: enb, Cells: each.Of(report.Cells, ran.CGI.ECGI), TAIs: each.Of(report.TAIs, ran.TrackingArea.TAI), EAIs: report.EAIs,
		}), r.size))
	case restart:
		return indicate(ctx, l, translate.SplitRestart(translate.Restart5GS(&ngap.PWSRestartIndication{
			Site: report.Site, Cells: report.Cells, TAIs: each.Of(report.TAIs, ran.TrackingArea.TAI5G), EAIs: report.EAIs,
		}), r.size))
	case lte:
		return indicate(ctx, l, translate.SplitFailure(translate.Failure(&s1ap.PWSFailureIndication{ENB: enb, Cells: each.Of(report.Cells, ran.CGI.ECGI)}), r.size))
	default:
		return indicate(ctx, l, translate.SplitFailure(translate.Failure5GS(&ngap.PWSFailureIndication{Site: report.Site, Cells: report.Cells}), r.size))
	}
}
