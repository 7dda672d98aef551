package project

import (
	"context"
	"maps"
	"slices"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
)

// edit is a change to one outcome, put off until the rows of many can be read together.
// apply gets an empty outcome where there is no row yet, and reports whether it changed anything.
type edit struct {
	site  persistence.SiteKey
	apply func(*outcome) bool
}

func (b *batch) edit(w *warning, site persistence.SiteKey, apply func(*outcome) bool) {
	b.edits[w] = append(b.edits[w], edit{site, apply})
	b.unsavedEdits++
	b.totalEdits++
}

// spill bounds memory within one record: a Stop-All touches every outcome of every live warning.
func (b *batch) spill(ctx context.Context) error {
	if b.unsavedEdits < 2*batchEdits {
		return nil
	}
	return b.saveOutcomes(ctx)
}

func (b *batch) saveOutcomes(ctx context.Context) error {
	for w, edits := range b.edits {
		// Each site's edits as a chain, since sorting them all would cost more than applying them.
		first, next := map[persistence.SiteKey]int{}, make([]int, len(edits))
		for i, e := range slices.Backward(edits) {
			next[i], first[e.site] = first[e.site]-1, i+1
		}
		apply := func(o *outcome) (changed bool) {
			w.count(o, -1)
			for i := first[o.Site] - 1; i >= 0; i = next[i] {
				if before := *o; edits[i].apply(o) {
					changed, b.changedWarnings[w.Key] = true, w
					b.observe(w, &before, o)
				}
			}
			w.count(o, +1)
			return changed
		}
		for sites := range slices.Chunk(slices.Sorted(maps.Keys(first)), postgres.StatementRows) {
			if err := editOutcomes(ctx, b.tx, w.Key, sites, apply); err != nil {
				return err
			}
		}
	}
	clear(b.edits)
	b.unsavedEdits = 0
	return b.saveMoments(ctx)
}

// editOutcomes replaces those of a warning's outcomes, at the sorted sites, that apply changes.
func editOutcomes(ctx context.Context, tx postgres.Tx, warning persistence.WarningKey, sites []persistence.SiteKey, apply func(*outcome) bool) error {
	stored, err := postgres.Select[outcome](ctx, tx, `site_outcomes WHERE warning = $1 AND site = ANY($2) ORDER BY site`, warning, sites)
	if err != nil {
		return err
	}
	var changed []*outcome
	var replaced []persistence.SiteKey
	for _, site := range sites {
		if len(stored) > 0 && stored[0].Site == site {
			if apply(stored[0]) {
				changed, replaced = append(changed, stored[0]), append(replaced, site)
			}
			stored = stored[1:]
		} else if fresh := (&outcome{Warning: warning, Site: site}); apply(fresh) {
			changed = append(changed, fresh)
		}
	}
	if len(replaced) > 0 {
		if _, err := tx.Exec(ctx, `DELETE FROM site_outcomes WHERE warning = $1 AND site = ANY($2)`, warning, replaced); err != nil {
			return err
		}
	}
	return postgres.Insert(ctx, tx, "site_outcomes", changed)
}
