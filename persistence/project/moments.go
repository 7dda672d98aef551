package project

import (
	"context"
	"maps"
	"slices"
	"time"

	"cbgw/internal/each"
	"cbgw/persistence"
)

// momentKey is the primary key of moments.
type momentKey struct {
	warning persistence.WarningKey
	at      time.Time
	kind    persistence.MomentKind
}

// momentSites is the sites to add to a row of moments.
type momentSites struct {
	count  int
	lowest persistence.SiteKey
}

// note adds the outcome's site to a line of its warning's timeline. Rounding up keeps the line after its cause.
func (b *batch) note(o *outcome, kind persistence.MomentKind, at time.Time) {
	key := momentKey{o.Warning, at.UTC().Truncate(time.Second).Add(time.Second), kind}
	sites := b.moments[key]
	if sites.count == 0 || o.Site < sites.lowest {
		sites.lowest = o.Site
	}
	sites.count++
	b.moments[key] = sites
}

// observe dates what an edit has changed. An answer in time moves the warning's own times, and any other gets a line of its own.
func (b *batch) observe(w *warning, before, o *outcome) {
	switch o.Result {
	case persistence.ResultFailed, persistence.ResultSilent, persistence.ResultWithheld:
		w.LastFailedAt = later(w.LastFailedAt, o.At)
	case persistence.ResultPending:
		w.LastSentAt = later(w.LastSentAt, o.At)
	case persistence.ResultConfirmed:
		w.FirstConfirmedAt = earlier(w.FirstConfirmedAt, o.At)
		if !tooLate(w.ReceivedAt, o.At) {
			w.LastConfirmedAt = later(w.LastConfirmedAt, o.At)
		} else if len(before.Cells) == 0 && !w.Foreign {
			b.note(o, persistence.MomentConfirmedLater, o.At)
		}
	}
	if o.OverrunAt.After(before.OverrunAt) {
		b.note(o, persistence.MomentConfirmedTooLate, o.OverrunAt)
	}
	if !o.StopResult.Answered() {
		return
	}
	// An answer to a repeated Stop is late for the one that ended the warning.
	if !tooLate(earlier(w.EndedAt, o.StopOrder), o.StopAt) {
		w.LastStoppedAt = later(w.LastStoppedAt, o.StopAt)
	} else if !before.StopResult.Answered() && o.wasSent() {
		b.note(o, persistence.MomentStoppedLate, o.StopAt)
	}
}

func (b *batch) saveMoments(ctx context.Context) error {
	if len(b.moments) == 0 {
		return nil
	}
	keys := slices.Collect(maps.Keys(b.moments))
	_, err := b.tx.Exec(ctx, `INSERT INTO moments AS m (warning, at, kind, sites, site)
		SELECT * FROM unnest($1::bigint[], $2::timestamptz[], $3::text[], $4::integer[], $5::bigint[])
		ON CONFLICT (warning, at, kind) DO UPDATE SET sites = m.sites + excluded.sites, site = least(m.site, excluded.site)`,
		each.Of(keys, func(k momentKey) persistence.WarningKey { return k.warning }),
		each.Of(keys, func(k momentKey) time.Time { return k.at }),
		each.Of(keys, func(k momentKey) persistence.MomentKind { return k.kind }),
		each.Of(keys, func(k momentKey) int { return b.moments[k].count }),
		each.Of(keys, func(k momentKey) persistence.SiteKey { return b.moments[k].lowest }))
	clear(b.moments)
	return err
}
