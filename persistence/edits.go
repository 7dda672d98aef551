package persistence

import (
	"context"
	"maps"
	"slices"
)

// edit is a change to one outcome, put off until the rows of many can be read together.
// apply gets an empty outcome where there is no row yet, and reports whether it changed anything.
type edit struct {
	enb   enbKey
	apply func(*outcome) bool
}

func (b *batch) edit(w *warning, enb enbKey, apply func(*outcome) bool) {
	b.edits[w] = append(b.edits[w], edit{enb, apply})
	b.unsavedEdits++
	b.totalEdits++
}

// spill bounds memory within one record: a Stop-All touches every outcome of every live warning.
func (b *batch) spill(ctx context.Context) error {
	if b.unsavedEdits < 2*batchRows {
		return nil
	}
	return b.saveOutcomes(ctx)
}

func (b *batch) saveOutcomes(ctx context.Context) error {
	var changed []*outcome
	for w, edits := range b.edits {
		rows, err := b.editOutcomes(ctx, w, edits)
		if err != nil {
			return err
		}
		changed = append(changed, rows...)
	}
	clear(b.edits)
	b.unsavedEdits = 0
	return insertRows(ctx, b.db, "outcomes", changed)
}

// editOutcomes applies a warning's edits in order. It deletes the rows that changed and returns what replaces them.
func (b *batch) editOutcomes(ctx context.Context, w *warning, edits []edit) ([]*outcome, error) {
	type slot struct {
		*outcome
		stored, changed bool
	}
	slots := make(map[enbKey]slot, len(edits))
	for _, e := range edits {
		slots[e.enb] = slot{}
	}
	keys := slices.Sorted(maps.Keys(slots))
	stored, err := selectRows[outcome](ctx, b.db, `outcomes WHERE warning = $1 AND enb = ANY($2)`, w.key, keys)
	if err != nil {
		return nil, err
	}
	for _, o := range stored {
		slots[o.enb] = slot{outcome: o, stored: true}
	}

	for _, e := range edits {
		s := slots[e.enb]
		if s.outcome == nil {
			s.outcome = &outcome{warning: w.key, enb: e.enb}
		}
		w.count(s.outcome, -1)
		if e.apply(s.outcome) {
			s.changed, b.changedWarnings[w.key] = true, w
			w.clock(s.outcome)
		}
		w.count(s.outcome, +1)
		slots[e.enb] = s
	}

	var changed []*outcome
	var replaced []enbKey
	for _, key := range keys {
		if s := slots[key]; s.changed {
			changed = append(changed, s.outcome)
			if s.stored {
				replaced = append(replaced, key)
			}
		}
	}
	if len(replaced) > 0 {
		_, err = b.db.exec(ctx, `DELETE FROM outcomes WHERE warning = $1 AND enb = ANY($2)`, w.key, replaced)
	}
	return changed, err
}
