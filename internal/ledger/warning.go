package ledger

import (
	"bytes"
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/ran"
)

// keptRepeats is how many equal writes are kept. Only the last is ever
// sent; the others tell that a Stop-All or a replacement came between.
const keptRepeats = 4

// warning is the jobs that concern one identifier and serial number, on one kind of site.
type warning struct {
	key
	window  time.Duration
	general group
	// Jobs that name a site are kept apart, since a power cut brings a reload for every site.
	bySite     map[ran.SiteID]*group
	reloads    map[uuid.UUID]*Job // the writes in bySite
	lastReload *Job
	aired      spans // of every write, dropped or not

	forgottenBefore time.Time // an ending of the writes before this Order has been forgotten
	expired         time.Time // when its groups were last cleared of old jobs

	// Summaries, which spare each job a walk through every group.
	liveUntil   time.Time
	owedUntil   time.Time // past this, no site is owed anything for it
	touched     time.Time // the receipt of its latest job
	replaceable bool
	octets      [classes]int // of the writes
}

// group is writes and their endings, each in order.
type group struct {
	writes  []*keptWrite
	endings []*Job
}

// keptWrite is a write with what the other jobs have made of it.
type keptWrite struct {
	*Job
	endedBy         *Job // the first Stop-All or replacement that ends all of it
	repeatedBy      *Job // the last write that asks for just the same, if that is another
	endingForgotten bool // a job that may end it was forgotten before it came
}

// yieldsTo reports whether a job ends some of the write that could then be on air.
func (k *keptWrite) yieldsTo(ending *Job) bool {
	site, isReload := k.Scope.Site()
	endingSite, endingIsReload := ending.Scope.Site()
	if isReload && endingIsReload && site != endingSite {
		return false
	}
	return ending.Ends(k.Job) && ending.At.Before(k.onAirUntil()) && (k.endedBy == nil || ending.Compare(k.endedBy) <= 0)
}

func (k *keptWrite) noteEnding(ending *Job) {
	if ending.Scope.Covers(k.Scope) {
		k.endedBy = ending
	}
}

// isRepeated reports whether a later write stands for this one. It does not where
// a Stop ends the later one in doubt, and certainly came before this one.
func (k *keptWrite) isRepeated(endings []*Job) bool {
	return k.repeatedBy != nil && !slices.ContainsFunc(endings, func(ending *Job) bool {
		return ending.Ends(k.repeatedBy) && !ending.Ends(k.Job)
	})
}

// equals reports whether another write asks for the same broadcasts in the same places.
func (k *keptWrite) equals(other *keptWrite) bool {
	return k.Schedule == other.Schedule && bytes.Equal(k.PDU, other.PDU) && k.Scope.equals(other.Scope)
}

func (w *warning) groups() iter.Seq[*group] {
	return func(yield func(*group) bool) {
		if yield(&w.general) {
			maps.Values(w.bySite)(yield)
		}
	}
}

func (w *warning) writes() iter.Seq[*keptWrite] {
	return func(yield func(*keptWrite) bool) {
		for group := range w.groups() {
			for _, write := range group.writes {
				if !yield(write) {
					return
				}
			}
		}
	}
}

// within yields the writes that a scope can meet.
func (w *warning) within(scope *Scope) iter.Seq[*keptWrite] {
	if id, one := scope.Site(); one {
		return slices.Values(w.at(&Site{ID: id}).writes)
	}
	return w.writes()
}

// at returns the writes and endings that can concern one site.
func (w *warning) at(site *Site) group {
	all := group{slices.Clip(w.general.writes), slices.Clip(w.general.endings)}
	join := func(other *group) {
		all = group{append(all.writes, other.writes...), append(all.endings, other.endings...)}
	}
	if own := w.bySite[site.ID]; own != nil {
		join(own)
	}
	if site.Behind != nil {
		for id, other := range w.bySite {
			if site.Behind.Cells(id) != nil {
				join(other)
			}
		}
	}
	return all
}

// groupOf returns the group that a job belongs in.
func (w *warning) groupOf(job *Job) *group {
	id, one := job.Scope.Site()
	switch {
	case !one:
		return &w.general
	case w.bySite == nil:
		w.bySite, w.reloads = map[ran.SiteID]*group{id: {}}, map[uuid.UUID]*Job{}
	case w.bySite[id] == nil:
		w.bySite[id] = &group{}
	}
	return w.bySite[id]
}

func (w *warning) addWrite(write *keptWrite) {
	group := w.groupOf(write.Job)
	if group != &w.general {
		w.shareMemory(write.Job)
		w.reloads[write.ID] = write.Job
	}
	i, _ := slices.BinarySearchFunc(group.writes, write, func(a, b *keptWrite) int { return a.Compare(b.Job) })
	group.writes = slices.Insert(group.writes, i, write)
	w.aired.add(write.At, write.onAirUntil())
	w.touched = later(w.touched, write.At)
	w.octets[classOf(write.Job)] += write.octets()

	if surplus := group.markRepeats(write); surplus != nil {
		w.dropWrites(group, func(old *keptWrite) bool { return old == surplus })
	}
}

// shareMemory has a reload use the text and the area of the write that it repeats, so that it
// adds little more than its site. That write may have gone through another MME, or be yet to come.
func (w *warning) shareMemory(reload *Job) {
	for _, write := range w.general.writes {
		reload.share(write.Job)
	}
	if w.lastReload != nil {
		reload.share(w.lastReload)
	}
	w.lastReload = reload
}

// markRepeats marks all but the last of the writes that equal one, and returns one that is too many.
func (g *group) markRepeats(like *keptWrite) (surplus *keptWrite) {
	var last *Job
	repeats := 0
	for _, write := range slices.Backward(g.writes) {
		if !write.equals(like) {
			continue
		}
		write.repeatedBy, last = last, cmp.Or(last, write.Job)
		if repeats++; repeats > keptRepeats {
			surplus = write
		}
	}
	return surplus
}

// checkWrite reports whether any job ends some of a new write, and drops the write if a Stop has ended all of it.
func (w *warning) checkWrite(write *keptWrite) (overtaken bool) {
	own := w.groupOf(write.Job)
	for _, ending := range w.general.endings {
		if ending.Action == Stop && ending.endsAll(write.Job) {
			w.dropWrites(own, func(old *keptWrite) bool { return old == write })
			return true
		}
	}
	ends := func(g *group) bool {
		return slices.ContainsFunc(g.endings, func(ending *Job) bool { return ending.Ends(write.Job) })
	}
	if own != &w.general {
		w.summarize(write)
		return ends(own) || ends(&w.general)
	}
	w.review()
	return slices.ContainsFunc(slices.Collect(w.groups()), ends)
}

func (w *warning) dropWrites(g *group, chosen func(*keptWrite) bool) {
	dropped := only(g.writes, chosen)
	g.writes = slices.DeleteFunc(g.writes, chosen)
	for _, write := range dropped {
		w.octets[classOf(write.Job)] -= write.octets()
		g.markRepeats(write)
		delete(w.reloads, write.ID)
		if write.Job == w.lastReload {
			w.lastReload = nil
		}
	}
}

// end applies a Stop, a Stop-All or a replacement.
func (w *warning) end(ending *Job, effect *Effect) {
	var first *keptWrite
	for write := range w.within(ending.Scope) {
		switch {
		case write.yieldsTo(ending):
			if first == nil || write.Compare(first.Job) < 0 {
				first = write
			}
			if ending.Action != Stop {
				write.noteEnding(ending)
			}
		case ending.Action.Stops() && !ending.Ends(write.Job):
			effect.Overtaken = true
		}
	}
	if first != nil {
		effect.Ended = append(effect.Ended, first.Job)
	} else if ending.Action != Stop {
		return
	}
	w.addEnding(ending)
	if _, isReload := ending.Scope.Site(); isReload {
		return // a review walks every site's group, which a storm of reloads cannot afford
	}
	// A Stop names its warning, so its Kill needs no write. The others' writes stay, to tell which sites need a Kill.
	if ending.Action == Stop {
		for group := range w.groups() {
			w.dropWrites(group, func(write *keptWrite) bool { return ending.endsAll(write.Job) })
		}
	}
	w.review()
}

// addEnding keeps a job for what it ends and for its Kill, in place of the earlier ones that it makes needless.
func (w *warning) addEnding(ending *Job) {
	g := w.groupOf(ending)
	if slices.ContainsFunc(g.endings, func(other *Job) bool { return other == ending || other.supersedes(ending) }) {
		return
	}
	g.endings = slices.DeleteFunc(g.endings, ending.supersedes)
	i, _ := slices.BinarySearchFunc(g.endings, ending, (*Job).Compare)
	g.endings = slices.Insert(g.endings, i, ending)
	w.touched, w.owedUntil = later(w.touched, ending.At), later(w.owedUntil, ending.At.Add(KillsOwed))
}

// isStillNeeded reports whether an ending is worth keeping. A Stop-All or a replacement is while it ends one
// of the writes. A Stop or a withdrawal always is, since a site may have its warning without any write that is kept.
func isStillNeeded(ending *Job, writes iter.Seq[*keptWrite]) bool {
	if ending.Action != StopAll && ending.Action != Replace {
		return true
	}
	for write := range writes {
		if write.yieldsTo(ending) {
			return true
		}
	}
	return false
}

// review drops the endings that are no longer needed, and works the summaries out afresh.
func (w *warning) review() {
	w.liveUntil, w.owedUntil, w.replaceable = time.Time{}, time.Time{}, false
	for g := range w.groups() {
		for _, write := range g.writes {
			w.summarize(write)
		}
		g.endings = slices.DeleteFunc(g.endings, func(ending *Job) bool { return !isStillNeeded(ending, w.within(ending.Scope)) })
		for _, ending := range g.endings {
			w.owedUntil = later(w.owedUntil, ending.At.Add(KillsOwed))
		}
	}
	maps.DeleteFunc(w.bySite, func(_ ran.SiteID, g *group) bool { return len(g.writes)+len(g.endings) == 0 })
}

func (w *warning) summarize(write *keptWrite) {
	w.replaceable = w.replaceable || write.Action == Replace
	if write.endedBy == nil {
		w.liveUntil = later(w.liveUntil, write.liveUntil(w.window))
		w.owedUntil = later(w.owedUntil, write.liveUntil(max(w.window, Brief)))
	}
}
