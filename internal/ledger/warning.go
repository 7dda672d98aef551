package ledger

import (
	"bytes"
	"iter"
	"maps"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
)

// keptRepeats is how many writes of the same octets are kept. Only the last is
// ever sent; the others tell that a Stop-All or a replacement came between.
const keptRepeats = 4

// warning is the jobs that concern one identifier and serial number.
type warning struct {
	reference cbs.Reference
	window    time.Duration
	general   shelf
	// Jobs that name a site are kept apart, since an outage brings one for every site.
	bySite map[ran.SiteID]*shelf
	aired  spans // of every write, dropped or not

	unsureBefore time.Time // writes before this Order have lost a cut
	expired      time.Time // when its shelves were last cleared of old jobs

	// Summaries, which spare each job a walk through every shelf.
	liveUntil   time.Time
	owedUntil   time.Time // past this, no site is owed anything for it
	touched     time.Time
	replaceable bool
	octets      int // of the writes
}

// shelf is writes, and the jobs that cut into them, each in order.
type shelf struct {
	writes []*write
	cuts   []*Job
}

type write struct {
	*Job
	endedBy  *Job // the first Stop-All or replacement that ends all of it
	repeated bool // a later write has the same octets
	unsure   bool // it came after something that may end it was forgotten
}

// yieldsTo reports whether a job ends some of the write that could then be on air.
func (w *write) yieldsTo(cut *Job) bool {
	id, one := w.Scope.Site()
	cutID, cutOne := cut.Scope.Site()
	return cut.Ends(w.Job) && cut.At.Before(w.onAirUntil()) && (!one || !cutOne || id == cutID) &&
		(w.endedBy == nil || cut.Compare(w.endedBy) <= 0)
}

func (w *write) note(cut *Job) {
	if cut.Scope.Covers(w.Scope) {
		w.endedBy = cut
	}
}

func (g *warning) shelves() iter.Seq[*shelf] {
	return func(yield func(*shelf) bool) {
		if yield(&g.general) {
			maps.Values(g.bySite)(yield)
		}
	}
}

func (g *warning) writes() iter.Seq[*write] { return writesOn(g.shelves()) }

func writesOn(shelves iter.Seq[*shelf]) iter.Seq[*write] {
	return func(yield func(*write) bool) {
		for s := range shelves {
			for _, w := range s.writes {
				if !yield(w) {
					return
				}
			}
		}
	}
}

// within yields the writes that a scope can meet.
func (g *warning) within(scope *Scope) iter.Seq[*write] {
	id, one := scope.Site()
	if !one {
		return g.writes()
	}
	return writesOn(func(yield func(*shelf) bool) {
		if own := g.bySite[id]; yield(&g.general) && own != nil {
			yield(own)
		}
	})
}

// shelfOf returns the shelf that a job belongs on.
func (g *warning) shelfOf(job *Job) *shelf {
	id, one := job.Scope.Site()
	switch {
	case !one:
		return &g.general
	case g.bySite == nil:
		g.bySite = map[ran.SiteID]*shelf{id: {}}
	case g.bySite[id] == nil:
		g.bySite[id] = &shelf{}
	}
	return g.bySite[id]
}

// at returns the writes and cuts that can concern one site.
func (g *warning) at(site *Site) shelf {
	all := g.general
	join := func(s *shelf) {
		if s != nil {
			all = shelf{append(slices.Clip(all.writes), s.writes...), append(slices.Clip(all.cuts), s.cuts...)}
		}
	}
	join(g.bySite[site.ID])
	if len(g.bySite) > 0 {
		for id := range site.Behind {
			join(g.bySite[id])
		}
	}
	return all
}

func (g *warning) addWrite(w *write) {
	s := g.shelfOf(w.Job)
	i, _ := slices.BinarySearchFunc(s.writes, w, func(a, b *write) int { return a.Compare(b.Job) })
	s.writes = slices.Insert(s.writes, i, w)
	g.aired.add(w.At, w.onAirUntil())
	g.touched, g.octets = later(g.touched, w.At), g.octets+w.octets()

	if surplus := s.markRepeats(w.PDU); surplus != nil {
		g.dropWrites(s, func(old *write) bool { return old == surplus })
	}
}

// markRepeats marks all but the last write of some octets, and returns one that is too many.
func (s *shelf) markRepeats(pdu []byte) (surplus *write) {
	repeats := 0
	for _, w := range slices.Backward(s.writes) {
		if bytes.Equal(w.PDU, pdu) {
			if w.repeated, repeats = repeats > 0, repeats+1; repeats > keptRepeats {
				surplus = w
			}
		}
	}
	return surplus
}

// settle drops a new write if a Stop has ended all of it, and reports whether any job ends some of it.
func (g *warning) settle(w *write) (overtaken bool) {
	s := g.shelfOf(w.Job)
	for _, cut := range g.general.cuts {
		if cut.Action == Stop && cut.endsAll(w.Job) {
			g.dropWrites(s, func(old *write) bool { return old == w })
			return true
		}
	}
	ends := func(s *shelf) bool {
		return slices.ContainsFunc(s.cuts, func(cut *Job) bool { return cut.Ends(w.Job) })
	}
	if s != &g.general {
		g.summarize(w)
		return ends(s) || ends(&g.general)
	}
	g.review()
	return slices.ContainsFunc(slices.Collect(g.shelves()), ends)
}

func (g *warning) dropWrites(s *shelf, chosen func(*write) bool) {
	dropped := only(s.writes, chosen)
	s.writes = slices.DeleteFunc(s.writes, chosen)
	for _, w := range dropped {
		g.octets -= w.octets()
		s.markRepeats(w.PDU)
	}
}

// end applies a Stop, a Stop-All or a replacement.
func (g *warning) end(cut *Job, effect *Effect) {
	var first *write
	for w := range g.within(cut.Scope) {
		switch {
		case w.yieldsTo(cut):
			if first == nil || w.Compare(first.Job) < 0 {
				first = w
			}
			if cut.Action != Stop {
				w.note(cut)
			}
		case cut.Action.Stops() && !cut.Ends(w.Job):
			effect.Overtaken = true
		}
	}
	if first != nil {
		effect.Ended = append(effect.Ended, first.Job)
	}
	if first == nil && cut.Action != Stop {
		return
	}
	g.addCut(cut)
	if _, one := cut.Scope.Site(); one {
		return
	}
	if cut.Action == Stop { // the others' writes stay, to tell which sites may need a Kill
		for s := range g.shelves() {
			g.dropWrites(s, func(w *write) bool { return cut.endsAll(w.Job) })
		}
	}
	g.review()
}

// addCut keeps a job for what it ends and for its Kill. It stands in for the earlier ones that it outdoes.
func (g *warning) addCut(cut *Job) {
	s := g.shelfOf(cut)
	if slices.ContainsFunc(s.cuts, func(other *Job) bool { return other == cut || other.outdoes(cut) }) {
		return
	}
	s.cuts = slices.DeleteFunc(s.cuts, cut.outdoes)
	i, _ := slices.BinarySearchFunc(s.cuts, cut, (*Job).Compare)
	s.cuts = slices.Insert(s.cuts, i, cut)
	g.touched, g.owedUntil = later(g.touched, cut.At), later(g.owedUntil, cut.At.Add(KillsOwed))
}

// needs reports whether a cut matters to any of the writes. A Stop always does, as another MME may have started the warning.
func needs(writes iter.Seq[*write], cut *Job) bool {
	if cut.Action != StopAll && cut.Action != Replace {
		return true
	}
	for w := range writes {
		if w.yieldsTo(cut) {
			return true
		}
	}
	return false
}

// review drops the cuts that no longer matter, and works the summaries out afresh.
func (g *warning) review() {
	g.liveUntil, g.owedUntil, g.replaceable = time.Time{}, time.Time{}, false
	for s := range g.shelves() {
		for _, w := range s.writes {
			g.summarize(w)
		}
		s.cuts = slices.DeleteFunc(s.cuts, func(cut *Job) bool { return !needs(g.within(cut.Scope), cut) })
		for _, cut := range s.cuts {
			g.owedUntil = later(g.owedUntil, cut.At.Add(KillsOwed))
		}
	}
	maps.DeleteFunc(g.bySite, func(_ ran.SiteID, s *shelf) bool { return len(s.writes)+len(s.cuts) == 0 })
}

func (g *warning) summarize(w *write) {
	g.replaceable = g.replaceable || w.Action == Replace
	if w.endedBy == nil {
		g.liveUntil = later(g.liveUntil, w.liveUntil(g.window))
		g.owedUntil = later(g.owedUntil, w.liveUntil(max(g.window, Brief)))
	}
}
