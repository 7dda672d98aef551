package station

import (
	"math"
	"time"

	"cbgw/cbs"
	"cbgw/s1ap"
)

const (
	pagingDRX   = s1ap.PagingDRX128
	pagingCycle = 1280 * time.Millisecond // of pagingDRX; a primary repeats once in each

	// linger is how long a primary notification or a single broadcast stays.
	linger = time.Minute
)

// never ends a broadcast that goes on until it is stopped.
var never = time.Date(9999, time.January, 1, 0, 0, 0, 0, time.UTC)

// A warning is what one cell broadcasts under one reference.
type warning struct {
	ref                cbs.Reference
	concurrent         bool
	primary, secondary notification // a CMAS message counts as a secondary
}

// A notification is transmitted at start, and then once a period until end.
type notification struct {
	start, end time.Time
	period     time.Duration
	next       time.Time // kept up only while the air has a listener
	pdus       []pdu     // one whole transmission
}

func (n *notification) exists() bool { return n.period > 0 }

func (w *warning) setSecondary(n notification) {
	w.secondary = n
	if w.primary.exists() && n.end.After(w.primary.end) {
		w.primary.end = n.end
	}
}

func (w *warning) end() time.Time {
	if w.primary.end.After(w.secondary.end) {
		return w.primary.end
	}
	return w.secondary.end
}

func (w *warning) finished(now time.Time) bool { return !now.Before(w.end()) }

// broadcasts gives the Number of Broadcasts (9.2.1.71): that of the text, if
// the warning has one.
func (w *warning) broadcasts(now time.Time) uint16 {
	n := w.secondary
	if !n.exists() {
		n = w.primary
	}
	elapsed := max(0, min(now.Sub(n.start), n.end.Sub(n.start)-1))
	return uint16(min(elapsed/n.period+1, math.MaxUint16))
}

// plan works out what a request would put on air, which may be nothing.
func (s *Station) plan(now time.Time, req *Message) (warning, error) {
	w := warning{ref: req.Reference, concurrent: req.concurrent}
	if req.hasPrimary {
		w.primary = notification{start: now, next: now, period: pagingCycle, end: now.Add(linger)}
	}
	w.setSecondary(secondarySchedule(now, req))
	if !w.primary.exists() && !w.secondary.exists() {
		return w, nil
	}

	air, err := req.cut(w.secondary.exists(), s.cfg.SIBits)
	if err != nil || s.cfg.OnAir == nil {
		return w, err
	}
	w.primary.pdus, w.secondary.pdus, err = air.encode()
	return w, err
}

// secondarySchedule reads the period and count, with the abnormal conditions
// of 8.12.1.3.
func secondarySchedule(now time.Time, req *Message) notification {
	period := req.period.Duration()
	if period == 0 && req.broadcasts == 1 {
		period = linger
	}
	n := notification{start: now, next: now, period: period}
	switch {
	case !req.hasText || period == 0:
		return notification{}
	case req.broadcasts > 0:
		n.end = now.Add(period * time.Duration(req.broadcasts))
	case req.concurrent:
		n.end = never
	default:
		return notification{}
	}
	return n
}

// advance sends each due transmission whole, so the segments of two CMAS
// warnings never interleave (TS 36.331 5.2.1.5).
func (s *Station) advance(now time.Time) {
	for _, c := range s.cells {
		for s.cfg.OnAir != nil {
			n := c.nextDue()
			if n == nil || n.next.After(now) {
				break
			}
			for _, p := range n.pdus {
				s.cfg.OnAir(Transmission{Cell: c.ID, Channel: p.channel, PDU: p.octets, Repeat: n.next.After(n.start)})
			}
			n.next = n.next.Add(n.period)
		}
		s.end(c, Finished, func(w *warning) bool { return w.finished(now) })
	}
}

// nextDue returns the notification that the cell transmits next, or nil. On a
// tie the older warning goes first, and a primary before its secondary.
func (c *cell) nextDue() *notification {
	var first *notification
	for _, w := range c.warnings {
		for _, n := range [...]*notification{&w.primary, &w.secondary} {
			if n.next.Before(n.end) && (first == nil || n.next.Before(first.next)) {
				first = n
			}
		}
	}
	return first
}

// nextChange tells when Advance will next have something to transmit or to end.
func (s *Station) nextChange() time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	next := never
	for _, c := range s.cells {
		if n := c.nextDue(); n != nil && n.next.Before(next) {
			next = n.next
		}
		for _, w := range c.warnings {
			if w.end().Before(next) {
				next = w.end()
			}
		}
	}
	return next
}
