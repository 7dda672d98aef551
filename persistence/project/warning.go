package project

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/jackc/pgx/v5/pgtype"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// radiosOf widens kinds of site to all that have their radios.
func radiosOf(kinds ran.SiteKinds) (all ran.SiteKinds) {
	for _, radio := range persistence.RadiosOf(kinds) {
		all |= radio.Kinds()
	}
	return all
}

type warning struct {
	warningRow
	reach // while it is tracked
	// expectedAt is LastSentAt as it will be once the batch's edits are applied.
	expectedAt time.Time
	// stops are the Stops that are tied to it. One that was read from the table has them all only after loadStops.
	stops       map[persistence.RequestKey]*ledger.Job
	stopsLoaded bool
}

// reach is where a warning still applies, as the ledger works it out.
type reach struct {
	footprint ledger.Footprint
	uncut     ran.SiteKinds // the radios for which nothing has followed the last write
	latest    time.Time     // the last place among its requests
	lastCut   time.Time     // and among its Stops and replacements
}

func (r *reach) add(write *ledger.Job) {
	r.footprint.Add(write)
	r.uncut, r.latest = r.uncut|radiosOf(write.Scope.Kinds()), later(r.latest, write.Order)
}

func (r *reach) subtract(cut *ledger.Job) {
	r.footprint.Subtract(cut)
	r.uncut &^= radiosOf(cut.Scope.Kinds())
	r.latest, r.lastCut = later(r.latest, cut.Order), later(r.lastCut, cut.Order)
}

// remains reports whether some of it is left at a known site, or on a radio that no Stop has named.
func (r *reach) remains(sites ledger.Sites) bool {
	return r.uncut&r.footprint.Kinds() != 0 || r.footprint.Remains(sites)
}

// radios returns those on which some of it remains, each with its last expiry.
func (r *reach) radios(sites ledger.Sites) (lives []persistence.RadioLife) {
	for _, radio := range persistence.RadiosOf(r.footprint.Kinds()) {
		if r.uncut&radio.Kinds() == 0 && !r.footprint.Remains(ofRadio(sites, radio)) {
			continue
		}
		for write := range r.footprint.Writes() {
			if write.Scope.Kinds()&radio.Kinds() != 0 {
				lives = prolong(lives, radio, postgres.AsStored(write.Expiry()))
			}
		}
	}
	return lives
}

// prolong makes a radio's life last until an expiry at least. The zero time is never.
func prolong(lives []persistence.RadioLife, radio persistence.Radio, expiry time.Time) []persistence.RadioLife {
	i, found := slices.BinarySearchFunc(lives, radio, func(l persistence.RadioLife, radio persistence.Radio) int { return cmp.Compare(l.Radio, radio) })
	if !found {
		return slices.Insert(lives, i, persistence.RadioLife{Radio: radio, ExpiresAt: expiry})
	}
	if !lives[i].ExpiresAt.IsZero() && (expiry.IsZero() || expiry.After(lives[i].ExpiresAt)) {
		lives[i].ExpiresAt = expiry
	}
	return lives
}

func ofRadio(sites ledger.Sites, radio persistence.Radio) ledger.Sites {
	return func(scopes ...*ledger.Scope) iter.Seq[*ledger.Site] {
		return func(yield func(*ledger.Site) bool) {
			for site := range sites(scopes...) {
				if radio.Kinds().Has(site.ID.Kind) && !yield(site) {
					return
				}
			}
		}
	}
}

// beginWith makes r the request that began the warning.
func (w *warning) beginWith(r *request) {
	w.ID, w.Reference, w.ReceivedAt, w.content, w.Kinds = r.ID, r.Reference, r.ReceivedAt, content{}, 0
	w.describe(r)
}

// describe takes from a request what the warning lacks. A site ignores other content under
// a reference that it has, but an ETWS secondary notification may follow its primary.
func (w *warning) describe(r *request) {
	if r.job != nil {
		w.Kinds |= r.job.Scope.Kinds()
	}
	write := r.asked.Write
	if write == nil {
		return
	}
	if warningType, ok := write.WarningType.Get(); ok && !w.WarningType.Valid {
		w.WarningType = pgtype.Int4{Int32: int32(warningType), Valid: true}
	}
	if r.ID != w.ID && (w.Text != "" || len(write.Content) == 0) {
		return
	}
	w.Concurrent, w.Broadcasts, w.Coordinates = write.Concurrent, write.Broadcasts, write.Coordinates
	w.Period, w.Unshowable = cmp.Or(write.ExtendedRepetitionPeriod, write.RepetitionPeriod), ""
	if flaw := r.asked.Unshowable(); flaw != nil {
		w.Unshowable = postgres.Storable(flaw.Error())
	}
	if dcs, ok := write.DCS.Get(); ok && len(write.Content) > 0 {
		text, _ := cbs.DecodeText(dcs, write.Content) // show what can be read; the PDU has the rest
		w.Text, w.Search, w.Language = postgres.Storable(text.Body), postgres.Searchable(text.Body), postgres.Storable(text.Language)
	}
}

// extend adds a write to the warning.
func (w *warning) extend(r *request) {
	if expiry := r.expiry(); w.footprint.Kinds() == 0 || expiry.IsZero() || !w.ExpiresAt.IsZero() && expiry.After(w.ExpiresAt) {
		w.ExpiresAt = expiry
	}
	if w.latest.IsZero() { // it is new, or is being rebuilt
		w.Radios = nil
	}
	for _, radio := range persistence.RadiosOf(r.job.Scope.Kinds()) {
		w.Radios = prolong(w.Radios, radio, r.expiry())
	}
	w.describe(r)
	w.add(r.job)
	w.reopen()
}

func (w *warning) end(as persistence.State, by *request, at time.Time) {
	w.Ending, w.EndedBy, w.EndedAt = as, by.Key, postgres.AsStored(at)
}

// reopen makes the warning live. Even a final one must tell of a write that turns up after all.
func (w *warning) reopen() {
	w.Ending, w.EndedBy, w.EndedAt = "", 0, time.Time{}
	w.Final, w.Directory, w.Gap, w.StopSums = false, nil, false, nil
}

// until returns when the warning ended or will run out, or the zero time if only a job can end it.
func (w *warning) until() time.Time { return cmp.Or(w.EndedAt, w.ExpiresAt) }

// outlived reports that no job which comes in order can change the warning.
func (w *warning) outlived(now time.Time) bool {
	return w.footprint.Kinds() == 0 || expired(w.ExpiresAt, now) || w.Ending != "" && now.Sub(w.EndedAt) > ledger.Remembered
}

// count adds an outcome to the warning's sums, or with -1 takes it away.
func (w *warning) count(o *outcome, n int) {
	t := &w.Tallies[o.Site.Kind()]
	switch o.Result {
	case persistence.ResultConfirmed:
		t.Confirmed += n
	case persistence.ResultFailed:
		t.Failed += n
	case persistence.ResultSilent:
		t.Silent += n
	case persistence.ResultPending:
		t.Pending += n
	case persistence.ResultAway:
		t.Away += n
	case persistence.ResultWithheld:
		t.Withheld += n
	}
	if o.Result == persistence.ResultConfirmed && o.Late {
		t.Late += n
	}
	if o.Result != persistence.ResultConfirmed && len(o.Cells) > 0 {
		t.Lapsed += n
	}
	if len(o.LostCells) > 0 {
		t.Lost += n
	}
	if o.StopResult == persistence.StopStopped && o.targeted() {
		t.Stopped += n
	}
	if o.StopResult == persistence.StopPending {
		t.StopPending += n
	}
}

func (b *batch) newWarning(r *request, role persistence.Role) *warning {
	b.lastWarning++
	w := &warning{warningRow: warningRow{Key: b.lastWarning, Inventory: new(b.inventory.Digest)}, stopsLoaded: true}
	b.usesInventory = true
	w.beginWith(r)
	b.warnings[w.Key] = w
	b.tie(w, r, role)
	return w
}

func (b *batch) track(w *warning) {
	if former := b.tracked[w.Reference]; former != nil {
		b.untrack(former)
	}
	w.Tracked, b.tracked[w.Reference], b.changedWarnings[w.Key] = true, w, w
}

func (b *batch) untrack(w *warning) {
	if w.Tracked {
		delete(b.tracked, w.Reference)
	}
	w.Tracked, w.reach, b.changedWarnings[w.Key] = false, reach{}, w
	b.lastUntracked = later(b.lastUntracked, w.until())
}
