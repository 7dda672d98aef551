package ledger

import (
	"iter"
	"slices"
	"time"

	"cbgw/ran"
)

// Footprint is where one warning is still wanted: each of its writes, less the
// Stops and replacements that end it. It takes them in any order, and unlike a
// Ledger it forgets nothing by age. The zero value is empty.
type Footprint struct {
	parts   []part
	endings []*Job
}

// part is a write, with the kinds of site at which no single job has ended all of it.
type part struct {
	*Job
	kinds ran.SiteKinds
}

// Sites yields the sites that may be in all of the scopes. It may yield more.
type Sites func(scopes ...*Scope) iter.Seq[*Site]

// Expiry returns when a write finishes by itself, or the zero time if only another job ends it.
func (j *Job) Expiry() time.Time {
	if lifetime, ends := j.Schedule.Lifetime(); ends {
		return j.At.Add(lifetime)
	}
	return time.Time{}
}

func (p part) finished(now time.Time) bool { return !p.Expiry().IsZero() && !now.Before(p.Expiry()) }

func (p part) yieldsTo(ending *Job) bool {
	return p.kinds&ending.Scope.Kinds() != 0 && !p.finished(ending.At) && ending.Ends(p.Job)
}

// less returns the part without the kinds of site at which a job ends all of it.
func (p part) less(ending *Job) part {
	if p.yieldsTo(ending) && ending.Scope.Covers(p.Scope) {
		p.kinds &^= ending.Scope.Kinds()
	}
	return p
}

// Add takes in one of the warning's writes.
func (f *Footprint) Add(write *Job) {
	p := part{write, write.Scope.Kinds()}
	for _, ending := range f.endings {
		p = p.less(ending)
	}
	if p.kinds != 0 {
		f.parts = append(f.parts, p)
	}
}

// Subtract takes in a Stop or a replacement. Writes that had finished by then are dropped too.
func (f *Footprint) Subtract(ending *Job) {
	f.endings = append(f.endings, ending)
	for i, p := range f.parts {
		f.parts[i] = p.less(ending)
	}
	f.parts = slices.DeleteFunc(f.parts, func(p part) bool { return p.kinds == 0 || p.finished(ending.At) })
}

// Kinds returns the kinds of site at which something may be left. It is zero once all has ended.
func (f *Footprint) Kinds() (kinds ran.SiteKinds) {
	for _, p := range f.parts {
		kinds |= p.kinds
	}
	return kinds
}

// Writes yields those of which something may be left.
func (f *Footprint) Writes() iter.Seq[*Job] {
	return func(yield func(*Job) bool) {
		for _, p := range f.parts {
			if !yield(p.Job) {
				return
			}
		}
	}
}

// Expiry returns when the last of the Writes finishes, or the zero time if one never does or there is none.
func (f *Footprint) Expiry() (last time.Time) {
	for _, p := range f.parts {
		if p.Expiry().IsZero() {
			return time.Time{}
		}
		last = later(last, p.Expiry())
	}
	return last
}

// TouchedBy reports whether a Stop or a replacement would take anything away.
func (f *Footprint) TouchedBy(ending *Job, sites Sites) bool {
	return slices.ContainsFunc(f.parts, func(p part) bool {
		if !p.yieldsTo(ending) {
			return false
		}
		if ending.Scope.Covers(p.Scope) {
			return true
		}
		for site := range sites(p.Scope, ending.Scope) {
			if !ending.Scope.Routes(site) {
				continue
			}
			if area, ok := f.leftAt(p, site); ok {
				if _, rest := ending.Scope.Subtract(area, site); rest != Untouched {
					return true
				}
			}
		}
		return false
	})
}

// Remains reports whether some of the warning may be left at any of the sites.
func (f *Footprint) Remains(sites Sites) bool {
	return slices.ContainsFunc(f.parts, func(p part) bool {
		for site := range sites(p.Scope) {
			if _, ok := f.leftAt(p, site); ok {
				return true
			}
		}
		return false
	})
}

// RemainsAt reports whether some of the warning may be left at the site.
func (f *Footprint) RemainsAt(site *Site) bool {
	return slices.ContainsFunc(f.parts, func(p part) bool {
		_, ok := f.leftAt(p, site)
		return ok
	})
}

func (f *Footprint) leftAt(p part, site *Site) (ran.Area, bool) {
	area, sent := areaAt(p.Job, site)
	if !sent || !p.kinds.Has(site.ID.Kind) || !p.Scope.Concerns(site) {
		return ran.Area{}, false
	}
	area, rest := leftOf(p.Job, area, f.endings, site)
	return area, rest != Nothing
}
