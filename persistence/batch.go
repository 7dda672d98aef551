package persistence

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"
	"go.opentelemetry.io/otel/trace"

	"cbgw/cbs"
)

// batchRows is the number of row changes at which a transaction takes no further record.
const batchRows = 50_000

// state is what the writer keeps in memory between transactions. All of it can be read back from the tables.
type state struct {
	*network
	// tracked holds the warnings that later jobs may still change.
	tracked     map[cbs.Reference]*warning
	lastWarning warningKey
	lastRequest requestKey
	trimCells   bool
}

func loadState(ctx context.Context, db session, trimCells bool) (*state, error) {
	net, err := loadNetwork(ctx, db)
	if err != nil {
		return nil, err
	}
	s := &state{network: net, tracked: map[cbs.Reference]*warning{}, trimCells: trimCells}
	if err := db.scan(ctx, []any{&s.lastWarning, &s.lastRequest},
		`SELECT (SELECT coalesce(max(key), 0) FROM warnings), (SELECT coalesce(max(key), 0) FROM requests)`); err != nil {
		return nil, err
	}
	warnings, err := selectRows[warning](ctx, db, `warnings WHERE tracked`)
	if err != nil {
		return nil, err
	}
	for _, w := range warnings {
		requests, err := newBatch(db, s).requestsShaping(ctx, w)
		if err != nil {
			return nil, err
		}
		for _, r := range requests {
			if r.writes(w) {
				w.footprint.add(r)
			} else {
				w.footprint.subtract(r)
			}
		}
		s.tracked[w.reference] = w
	}
	return s, nil
}

// batch applies records within one transaction. It reads each row at most once,
// changes it in memory, and writes all that changed in a few set-based statements.
type batch struct {
	*state
	db  session
	now time.Time // the stamp of the record being applied: the result never depends on when that happens

	requests        map[uuid.UUID]*request // every one that the records name and the history has
	warnings        map[warningKey]*warning
	changedRequests map[requestKey]*request
	changedWarnings map[warningKey]*warning
	edits           map[*warning][]edit
	unsavedEdits    int
	totalEdits      int
	traceParents    []trace.SpanContext
}

func newBatch(db session, s *state) *batch {
	b := &batch{
		state: s, db: db,
		requests: map[uuid.UUID]*request{}, changedRequests: map[requestKey]*request{},
		warnings: map[warningKey]*warning{}, changedWarnings: map[warningKey]*warning{},
		edits: map[*warning][]edit{},
	}
	for _, w := range s.tracked {
		b.warnings[w.key] = w
	}
	return b
}

func (b *batch) full() bool { return b.totalEdits+len(b.changes.enodebs) >= batchRows }

// prefetch reads the requests that the records name.
func (b *batch) prefetch(ctx context.Context, records []record) error {
	named := map[uuid.UUID]bool{}
	for _, r := range records {
		if r.job != nil {
			named[r.job.ID] = true
			continue
		}
		for _, event := range r.events.Events {
			if event.Refusal != nil {
				named[event.Refusal.ID] = true
			} else if event.Outcome != nil {
				named[event.Outcome.Job] = true
			}
		}
	}
	if len(named) == 0 {
		return nil
	}
	_, err := b.loadRequests(ctx, `requests WHERE id = ANY($1)`, slices.Collect(maps.Keys(named)))
	return err
}

// loadRequests reads requests with their ties, and prefers the batch's own copy of each.
func (b *batch) loadRequests(ctx context.Context, from string, args ...any) ([]*request, error) {
	requests, err := selectRows[request](ctx, b.db, from, args...)
	if err != nil {
		return nil, err
	}
	fresh := map[requestKey]*request{}
	for i, r := range requests {
		if own, ok := b.requests[r.id]; ok {
			requests[i] = own
		} else {
			b.requests[r.id], fresh[r.key] = r, r
		}
	}
	ties, err := selectRows[tie](ctx, b.db, `ties WHERE request = ANY($1) ORDER BY warning`, slices.Collect(maps.Keys(fresh)))
	for _, t := range ties {
		fresh[t.request].ties = append(fresh[t.request].ties, t)
	}
	return requests, err
}

// requestsShaping returns the saved requests that took effect on w, in order and decoded.
func (b *batch) requestsShaping(ctx context.Context, w *warning) ([]*request, error) {
	requests, err := b.loadRequests(ctx, `requests JOIN ties ON request = key WHERE warning = $1 AND role <> $2 ORDER BY key`, w.key, RoleRefused)
	return slices.DeleteFunc(requests, func(r *request) bool { return r.decode(b.trimCells) != nil }), err
}

// warningsOf returns the warnings that a request is tied to.
func (b *batch) warningsOf(ctx context.Context, r *request) ([]*warning, error) {
	var missing []warningKey
	for _, t := range r.ties {
		if b.warnings[t.warning] == nil {
			missing = append(missing, t.warning)
		}
	}
	if len(missing) > 0 {
		if err := b.loadWarnings(ctx, `warnings WHERE key = ANY($1)`, missing); err != nil {
			return nil, err
		}
	}
	var warnings []*warning
	for _, t := range r.ties {
		if w := b.warnings[t.warning]; w != nil {
			warnings = append(warnings, w)
		}
	}
	return warnings, nil
}

func (b *batch) loadWarnings(ctx context.Context, from string, args ...any) error {
	warnings, err := selectRows[warning](ctx, b.db, from, args...)
	for _, w := range warnings {
		if b.warnings[w.key] == nil {
			b.warnings[w.key] = w
		}
	}
	return err
}

func (b *batch) apply(ctx context.Context, r record) error {
	b.now = asStored(r.stamp)
	for _, w := range b.tracked {
		if w.outlived(b.now) {
			b.untrack(w)
		}
	}
	if r.job != nil {
		return b.applyJob(ctx, r.job, r.stamp)
	}
	return b.applyEvents(ctx, r.events)
}

// save writes everything that has changed.
func (b *batch) save(ctx context.Context) error {
	if err := b.saveOutcomes(ctx); err != nil {
		return err
	}
	requestKeys, requests := entries(b.changedRequests)
	var ties []*tie
	for _, r := range requests {
		ties = append(ties, r.ties...)
	}
	if err := replaceRows(ctx, b.db, "requests", "key", requestKeys, requests); err != nil {
		return err
	}
	if err := replaceRows(ctx, b.db, "ties", "request", requestKeys, ties); err != nil {
		return err
	}
	warningKeys, warnings := entries(b.changedWarnings)
	if err := replaceRows(ctx, b.db, "warnings", "key", warningKeys, warnings); err != nil {
		return err
	}
	clear(b.changedRequests)
	clear(b.changedWarnings)
	return b.network.save(ctx, b.db)
}

func entries[K comparable, V any](m map[K]V) (keys []K, values []V) {
	return slices.Collect(maps.Keys(m)), slices.Collect(maps.Values(m))
}
