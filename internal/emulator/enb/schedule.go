package enb

import (
	"cmp"
	"math"
	"time"

	"cbgw/cbs"
	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/translate"
)

const (
	pagingDRX   = s1ap.PagingDRX128
	pagingCycle = 1280 * time.Millisecond // of pagingDRX; a primary repeats once in each

	// linger is how long a primary notification or a single broadcast stays.
	linger = time.Minute
)

// never ends a broadcast that goes on until it is killed.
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

type pdu struct {
	channel rrc.Channel
	octets  []byte
}

func (n *notification) exists() bool { return n.period > 0 }

func (w *warning) setSecondary(n notification) {
	w.secondary = n
	if w.primary.exists() && n.end.After(w.primary.end) {
		w.primary.end = n.end
	}
}

func (w *warning) finished(now time.Time) bool {
	return !now.Before(w.primary.end) && !now.Before(w.secondary.end)
}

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
func (e *ENodeB) plan(now time.Time, req *s1ap.WriteReplaceWarningRequest) (warning, error) {
	w := warning{ref: req.Reference, concurrent: req.Concurrent}
	if req.WarningType.Present() {
		w.primary = notification{start: now, next: now, period: pagingCycle, end: now.Add(linger)}
	}
	w.setSecondary(secondarySchedule(now, req))
	if !w.primary.exists() && !w.secondary.exists() {
		return w, nil
	}

	aired := *req
	if !w.secondary.exists() {
		aired.Content, aired.Coordinates = nil, nil
	}
	air, err := translate.ToAir(&aired, e.cfg.SIBits)
	if err != nil || e.cfg.OnAir == nil {
		return w, err
	}
	if w.primary.pdus, err = encode(air.Paging, air.Primary); err != nil {
		return w, err
	}
	w.secondary.pdus, err = encode(air.Paging, air.Segments)
	return w, err
}

// secondarySchedule reads the period and count, with the abnormal conditions
// of 8.12.1.3.
func secondarySchedule(now time.Time, req *s1ap.WriteReplaceWarningRequest) notification {
	period := cmp.Or(req.ExtendedRepetitionPeriod, req.RepetitionPeriod).Duration()
	if period == 0 && req.Broadcasts == 1 {
		period = linger
	}
	n := notification{start: now, next: now, period: period}
	switch {
	case !req.DCS.Present() || len(req.Content) == 0 || period == 0:
		return notification{}
	case req.Broadcasts > 0:
		n.end = now.Add(period * time.Duration(req.Broadcasts))
	case req.Concurrent:
		n.end = never
	default:
		return notification{}
	}
	return n
}

// encode makes one transmission: the page that wakes handsets, then the SIBs.
func encode(paging rrc.Paging, sibs []rrc.SystemInformation) ([]pdu, error) {
	page, err := rrc.Append(nil, &paging)
	if err != nil {
		return nil, err
	}
	pdus := []pdu{{rrc.PCCH, page}}
	for i := range sibs {
		sib, err := rrc.Append(nil, &sibs[i])
		if err != nil {
			return nil, err
		}
		pdus = append(pdus, pdu{rrc.BCCH, sib})
	}
	return pdus, nil
}

// advance sends each due transmission whole, so the segments of two CMAS
// warnings never interleave (TS 36.331 5.2.1.5).
func (e *ENodeB) advance(now time.Time) {
	for _, c := range e.cells {
		for e.cfg.OnAir != nil {
			n := c.nextDue()
			if n == nil || n.next.After(now) {
				break
			}
			for _, p := range n.pdus {
				e.cfg.OnAir(c.ID, p.channel, p.octets)
			}
			n.next = n.next.Add(n.period)
		}
		c.discard(func(w *warning) bool { return w.finished(now) })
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

// nextTransmission tells when Advance will next have something to transmit.
func (e *ENodeB) nextTransmission() time.Time {
	e.mu.Lock()
	defer e.mu.Unlock()
	next := never
	for _, c := range e.cells {
		if n := c.nextDue(); n != nil && n.next.Before(next) {
			next = n.next
		}
	}
	return next
}
