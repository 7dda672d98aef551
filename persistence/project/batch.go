package project

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
)

// A transaction takes no further record once it has so many changes. The
// edits are enough for a write to 100,000 sites and two replicas' answers.
const (
	batchEdits = 500_000
	batchSites = 50_000
)

// batch applies records within one transaction. It reads each row at most once,
// changes it in memory, and writes all that changed in a few set-based statements.
type batch struct {
	*state
	tx       postgres.Tx
	revision int64 // the projection's, which no other transaction has
	// inventory is what the warnings that begin in this batch are counted against, and usesInventory whether any has.
	inventory     persistence.Snapshot
	usesInventory bool
	now           time.Time // the stamp of the record being applied: the result never depends on when that happens

	requests        map[uuid.UUID]*request // every one that the records name and the history has
	warnings        map[persistence.WarningKey]*warning
	answered        map[uuid.UUID]bool // the records' jobs for which answers are held
	changedRequests map[persistence.RequestKey]*request
	changedWarnings map[persistence.WarningKey]*warning
	edits           map[*warning][]edit
	moments         map[momentKey]momentSites
	gaps            []*persistence.Gap
	unsavedEdits    int
	totalEdits      int
	traced          []tracedRequest
}

func newBatch(tx postgres.Tx, s *state) *batch {
	b := &batch{
		state: s, tx: tx, answered: map[uuid.UUID]bool{},
		requests: map[uuid.UUID]*request{}, changedRequests: map[persistence.RequestKey]*request{},
		warnings: map[persistence.WarningKey]*warning{}, changedWarnings: map[persistence.WarningKey]*warning{},
		edits: map[*warning][]edit{}, moments: map[momentKey]momentSites{},
	}
	for _, w := range s.tracked {
		b.warnings[w.Key] = w
	}
	return b
}

func (b *batch) full() bool { return b.totalEdits >= batchEdits || len(b.changes.sites) >= batchSites }

// prefetch reads the requests that the records name, and which of their jobs have answers waiting.
func (b *batch) prefetch(ctx context.Context, records []record) error {
	named, jobs := map[uuid.UUID]bool{}, []uuid.UUID(nil)
	for _, r := range records {
		if r.job != nil {
			named[r.job.ID], jobs = true, append(jobs, r.job.ID)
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
	if _, err := b.loadRequests(ctx, `requests WHERE id = ANY($1)`, slices.Collect(maps.Keys(named))); err != nil {
		return err
	}
	return b.findHeld(ctx, jobs)
}

// loadRequests reads requests with their ties, and prefers the batch's own copy of each.
func (b *batch) loadRequests(ctx context.Context, from string, args ...any) ([]*request, error) {
	requests, err := postgres.Select[request](ctx, b.tx, from, args...)
	if err != nil {
		return nil, err
	}
	fresh := map[persistence.RequestKey]*request{}
	for i, r := range requests {
		if own, ok := b.requests[r.ID]; ok {
			requests[i] = own
		} else {
			b.requests[r.ID], fresh[r.Key] = r, r
		}
	}
	if len(fresh) == 0 {
		return requests, nil
	}
	ties, err := postgres.Select[tie](ctx, b.tx, `ties WHERE request = ANY($1) ORDER BY warning`, slices.Collect(maps.Keys(fresh)))
	for _, t := range ties {
		fresh[t.Request].ties = append(fresh[t.Request].ties, t)
	}
	return requests, err
}

// requestsShaping returns the saved requests that took effect on w, in order and decoded.
func (b *batch) requestsShaping(ctx context.Context, w *warning) ([]*request, error) {
	requests, err := b.loadRequests(ctx, `requests JOIN ties ON request = key WHERE warning = $1 AND role <> $2`, w.Key, persistence.RoleRefused)
	return inOrder(slices.DeleteFunc(requests, func(r *request) bool { return r.decode(b.prefixed) != nil })), err
}

// warningsOf returns the warnings that a request is tied to.
func (b *batch) warningsOf(ctx context.Context, r *request) ([]*warning, error) {
	var missing []persistence.WarningKey
	for _, t := range r.ties {
		if b.warnings[t.Warning] == nil {
			missing = append(missing, t.Warning)
		}
	}
	if len(missing) > 0 {
		if err := b.loadWarnings(ctx, `warnings WHERE key = ANY($1)`, missing); err != nil {
			return nil, err
		}
	}
	var warnings []*warning
	for _, t := range r.ties {
		if w := b.warnings[t.Warning]; w != nil {
			warnings = append(warnings, w)
		}
	}
	return warnings, nil
}

// loadWarnings reads warnings, and prefers the batch's own copy of each.
func (b *batch) loadWarnings(ctx context.Context, from string, args ...any) error {
	warnings, err := postgres.Select[warning](ctx, b.tx, from, args...)
	for _, w := range warnings {
		if b.warnings[w.Key] == nil {
			b.warnings[w.Key] = w
		}
	}
	return err
}

// warningsWhere chooses among the tracked and the loaded warnings that were not refused or tests, oldest first.
func (b *batch) warningsWhere(chosen func(*warning) bool) (warnings []*warning) {
	for _, w := range b.warnings {
		if w.Ending != persistence.StateRefused && !w.Test && chosen(w) {
			warnings = append(warnings, w)
		}
	}
	slices.SortFunc(warnings, func(a, b *warning) int { return cmp.Or(a.ReceivedAt.Compare(b.ReceivedAt), cmp.Compare(a.Key, b.Key)) })
	return warnings
}

func (b *batch) apply(ctx context.Context, r record) error {
	b.now = postgres.AsStored(r.stamp)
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

// timeOr returns t, or the record's stamp if t is unset.
func (b *batch) timeOr(t time.Time) time.Time {
	if t.IsZero() {
		return b.now
	}
	return postgres.AsStored(t)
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
	if err := postgres.Replace(ctx, b.tx, "requests", "key", requestKeys, requests); err != nil {
		return err
	}
	if err := postgres.Replace(ctx, b.tx, "ties", "request", requestKeys, ties); err != nil {
		return err
	}
	warningKeys, warnings := entries(b.changedWarnings)
	for _, w := range warnings {
		w.Revision = b.revision
	}
	if b.usesInventory {
		if err := b.saveSnapshot(ctx, b.inventory); err != nil {
			return err
		}
	}
	if err := postgres.Replace(ctx, b.tx, "warnings", "key", warningKeys, warnings); err != nil {
		return err
	}
	clear(b.changedRequests)
	clear(b.changedWarnings)
	return b.network.save(ctx, b.tx)
}

func entries[K comparable, V any](m map[K]V) (keys []K, values []V) {
	return slices.Collect(maps.Keys(m)), slices.Collect(maps.Values(m))
}
