package project

import (
	"context"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
)

func (b *batch) applyStop(ctx context.Context, r *request) error {
	b.lastStop = later(b.lastStop, r.job.Order)
	refusedBy, err := b.warningsOf(ctx, r) // its refusal may have been stored first
	if err != nil {
		return err
	}
	for _, w := range refusedBy {
		b.tie(w, r, "")
	}
	stop := b.cutAll
	if r.job.Action == ledger.Stop {
		stop = b.cutOne
	}
	stopped, err := stop(ctx, r)
	if err != nil {
		return err
	}
	for _, w := range stopped {
		if err := b.expectKills(ctx, w, r); err != nil {
			return err
		}
		if err := b.spill(ctx); err != nil {
			return err
		}
	}
	return nil
}

// cutOne ties a Stop to the warning that it names, which is a foreign one if there is no other.
func (b *batch) cutOne(ctx context.Context, r *request) ([]*warning, error) {
	w := b.tracked[r.Reference]
	if w == nil || w.ReceivedAt.After(r.job.Order) && !w.footprint.TouchedBy(r.job, b.routes(b.now)) {
		var err error
		if w, err = b.latest(ctx, r.Reference, r.job.Order); err != nil {
			return nil, err
		}
	}
	switch {
	case w == nil:
		w = b.newWarning(r, persistence.RoleStop)
		w.Foreign = true
		w.end(persistence.StateStopped, r, r.job.Order)
	case w.Foreign || !w.Tracked && expired(w.until(), r.job.Order):
		b.tie(w, r, persistence.RoleStop)
	default:
		return []*warning{w}, b.cutInPlace(ctx, w, r)
	}
	return []*warning{w}, nil
}

// cutAll ties a Stop-All or a replacement to the warnings that it bears on, and returns them.
func (b *batch) cutAll(ctx context.Context, r *request) ([]*warning, error) {
	at := r.job.Order
	if at.Before(b.lastUntracked) {
		if err := b.loadWarnings(ctx, `warnings WHERE coalesce(ended_at, expires_at) > $1 AND NOT tracked`, at); err != nil {
			return nil, err
		}
	}
	warnings := b.warningsWhere(func(w *warning) bool {
		switch {
		case w.Foreign || r.writes(w):
			return false
		case w.Tracked && !at.Before(w.lastCut):
			return w.footprint.TouchedBy(r.job, b.routes(b.now))
		default: // what it would have ended may since have been ended by another job, or have run out
			return !expired(w.until(), at) && !predates(at, w.ReceivedAt)
		}
	})
	for _, w := range warnings {
		if err := b.cutInPlace(ctx, w, r); err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(warnings, func(w *warning) bool { return r.roleIn(w) == "" }), nil
}

// cutInPlace applies a Stop or a replacement at its place among the warning's requests.
func (b *batch) cutInPlace(ctx context.Context, w *warning, r *request) error {
	if !w.Tracked || r.job.Order.Before(w.latest) {
		return b.rebuild(ctx, w, r)
	}
	b.cut(w, r)
	return nil
}

// cut applies a Stop or a replacement that follows all the requests that the warning has had.
func (b *batch) cut(w *warning, r *request) {
	sites := b.routes(b.now)
	touched := w.footprint.TouchedBy(r.job, sites)
	if !touched && r.job.Action != ledger.Stop {
		if r.roleIn(w) != "" { // a job that was stored after it has got there first
			b.tie(w, r, "")
		}
		return
	}
	partial, whole, ending := persistence.RolePartialStop, persistence.RoleStop, persistence.StateStopped
	if r.job.Action.Writes() {
		partial, whole, ending = persistence.RolePartialReplace, persistence.RoleReplace, persistence.StateReplaced
	}
	if w.subtract(r.job); w.footprint.Kinds() != 0 {
		w.ExpiresAt = postgres.AsStored(w.footprint.Expiry())
	}
	w.Radios = w.radios(sites)
	switch {
	case w.Ending != "" || expired(w.ExpiresAt, r.job.At):
		b.tie(w, r, whole)
	case touched && !w.remains(sites):
		b.tie(w, r, whole)
		w.end(ending, r, w.latest)
	default:
		b.tie(w, r, partial)
	}
}

func (w *warning) noteStop(r *request) {
	if w.stops == nil {
		w.stops = map[persistence.RequestKey]*ledger.Job{}
	}
	w.stops[r.Key] = r.job
}

// loadStops completes the Stops of a warning that was read from the table.
func (b *batch) loadStops(ctx context.Context, w *warning) error {
	if w.stopsLoaded {
		return nil
	}
	stops, err := b.loadRequests(ctx, `requests JOIN ties ON request = key WHERE warning = $1 AND role IN ($2, $3)`,
		w.Key, persistence.RoleStop, persistence.RolePartialStop)
	for _, stop := range stops {
		if stop.decode(b.prefixed) == nil {
			w.noteStop(stop)
		}
	}
	w.stopsLoaded = true
	return err
}

// lastStopAt returns the Stop that has left nothing of a write at a site, or nil.
func (w *warning) lastStopAt(s *site, write *request) (key persistence.RequestKey, last *ledger.Job) {
	if len(w.stops) == 0 || !w.Tracked && w.Ending != persistence.StateStopped || w.footprint.RemainsAt(&s.routing) {
		return 0, nil
	}
	for k, stop := range w.stops {
		if stop.Ends(write.job) && stop.Scope.Concerns(&s.routing) && (last == nil || stop.Compare(last) > 0) {
			key, last = k, stop
		}
	}
	return key, last
}

// expectKills awaits an answer to the Stop from each of the warning's sites in its area, and in any other that is given.
// That takes in the sites that have been away too long to be known: they may broadcast still.
func (b *batch) expectKills(ctx context.Context, w *warning, r *request, within ...*ledger.Scope) error {
	if err := b.loadStops(ctx, w); err != nil {
		return err
	}
	away, pending := newStopReport(w, r, persistence.StopAway, b.now).applyUnanswered, newStopReport(w, r, persistence.StopPending, b.now).applyUnanswered
	owed := w.owesKill(r)
	for s := range b.named(append(within, r.job.Scope)...) {
		switch {
		case !owed(s):
		case b.linkUp(s, b.now) == nil:
			b.edit(w, s.Key, away)
		default:
			b.edit(w, s.Key, pending)
		}
	}
	return nil
}

// owesKill returns a test of whether the request ends the warning at a site, for good.
func (w *warning) owesKill(r *request) func(*site) bool {
	if r.job == nil || !r.job.Action.Stops() {
		return func(*site) bool { return true }
	}
	var since []*ledger.Scope
	for write := range w.footprint.Writes() {
		if !r.job.Ends(write) {
			since = append(since, write.Scope)
		}
	}
	return func(s *site) bool {
		return r.job.Scope.Concerns(&s.routing) && !slices.ContainsFunc(since, func(again *ledger.Scope) bool {
			return again.Concerns(&s.routing) && (again.Area().IsZero() || again.Covers(r.job.Scope))
		})
	}
}

// latest returns the last accepted warning with a reference that had begun by a time, unless that ended too long before to be meant.
func (b *batch) latest(ctx context.Context, reference cbs.Reference, by time.Time) (*warning, error) {
	// Two, as the batch may since have refused the first.
	if err := b.loadWarnings(ctx, `warnings WHERE message_id = $1 AND serial_number = $2 AND ending <> $3 AND NOT is_test
		AND received_at <= $4 ORDER BY received_at DESC LIMIT 2`, reference.MessageID, reference.SerialNumber, persistence.StateRefused, by); err != nil {
		return nil, err
	}
	lives := b.warningsWhere(func(w *warning) bool {
		recent := w.Tracked || by.Sub(later(w.EndedAt, w.ExpiresAt)) < ledger.Remembered
		return w.Reference == reference && !w.ReceivedAt.After(by) && recent
	})
	if len(lives) == 0 {
		return nil, nil
	}
	return lives[len(lives)-1], nil
}
