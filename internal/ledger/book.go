package ledger

import (
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
)

// book is the ledger of one kind of site.
type book struct {
	window   time.Duration
	warnings map[cbs.Reference]*warning
	// These end other warnings than their own, so they are kept for a write that comes late.
	stopAlls, replacements timeline
	// unsureBefore is the Order of the latest Stop or replacement that was forgotten to save memory.
	unsureBefore time.Time
	applied      int
}

func newBook(window time.Duration) *book {
	return &book{window: window, warnings: map[cbs.Reference]*warning{}}
}

func (b *book) warning(reference cbs.Reference) *warning {
	if b.warnings[reference] == nil {
		b.warnings[reference] = &warning{reference: reference, window: b.window}
	}
	return b.warnings[reference]
}

func (b *book) apply(job *Job, now time.Time, effect *Effect) {
	if b.applied++; b.applied%forgetEvery == 0 || len(job.PDU) > largePDU {
		b.forget(now)
	}
	switch job.Action {
	case Start:
		b.write(job, effect)
	case Replace:
		b.write(job, effect)
		b.replacements.add(job)
		for _, g := range b.warnings {
			if g.replaceable && g.reference != job.Reference {
				g.end(job, effect)
			}
		}
	case StopAll:
		b.stopAlls.add(job)
		for _, g := range b.warnings {
			g.end(job, effect)
		}
	case Stop:
		b.warning(job.Reference).end(job, effect) // if it is new here, another MME may have started it
	}
}

func (b *book) write(job *Job, effect *Effect) {
	g, w := b.warning(job.Reference), &write{Job: job, unsure: job.Order.Before(b.unsureBefore)}
	effect.Repeats = effect.Repeats || g.aired.covers(job.At) || len(g.general.cuts) > 0
	g.addWrite(w)
	b.attach(g, w)
	effect.Overtaken = g.settle(w) || effect.Overtaken
}

// attach gives a warning the Stop-Alls and replacements that end one of its writes.
func (b *book) attach(g *warning, w *write) {
	for _, jobs := range [][]*Job{b.stopAlls.since(w.Order.Add(-ClockSkew)), b.replacements.since(w.Order)} {
		for _, cut := range jobs {
			if w.yieldsTo(cut) {
				g.addCut(cut)
				w.note(cut)
			}
		}
	}
}

// remove undoes a write, and returns it if the book had it.
func (b *book) remove(reference cbs.Reference, id uuid.UUID) (removed *Job) {
	is := func(job *Job) bool {
		found := job.ID == id && job.Action.Writes()
		if found {
			removed = job
		}
		return found
	}
	b.replacements.drop(is)
	if g := b.warnings[reference]; g != nil {
		for s := range g.shelves() {
			g.dropWrites(s, func(w *write) bool { return is(w.Job) })
		}
	}
	if removed == nil {
		return nil
	}
	for _, g := range b.warnings {
		for s := range g.shelves() {
			s.cuts = slices.DeleteFunc(s.cuts, is)
		}
		for _, w := range slices.Collect(g.writes()) {
			if w.endedBy == removed {
				w.endedBy = nil
				b.attach(g, w)
			}
		}
		g.review()
	}
	return removed
}

// timeline is jobs in order.
type timeline struct {
	jobs   []*Job
	octets int
}

func (t *timeline) add(job *Job) {
	i, _ := slices.BinarySearchFunc(t.jobs, job, (*Job).Compare)
	t.jobs, t.octets = slices.Insert(t.jobs, i, job), t.octets+job.octets()
}

func (t *timeline) since(order time.Time) []*Job {
	i, _ := slices.BinarySearchFunc(t.jobs, order, func(job *Job, order time.Time) int { return job.Order.Compare(order) })
	return t.jobs[i:]
}

func (t *timeline) drop(chosen func(*Job) bool) {
	if i := slices.IndexFunc(t.jobs, chosen); i >= 0 {
		t.octets -= t.jobs[i].octets()
		t.jobs = slices.Delete(t.jobs, i, i+1)
	}
}

func (t *timeline) dropOldest() {
	t.octets -= t.jobs[0].octets()
	t.jobs[0], t.jobs = nil, t.jobs[1:]
}
