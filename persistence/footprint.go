package persistence

import (
	"slices"
	"time"

	ledger "cbgw/internal/oldledger"
	"cbgw/ran"
)

// footprint is where a warning is still wanted: each of its writes, less the Stops and replacements that came after it.
type footprint []*part

type part struct {
	scope      *ledger.Scope
	concurrent bool
	written    time.Time
	expires    time.Time // zero: only a cut ends it
	cuts       []*ledger.Scope
}

func (f *footprint) add(write *request) *part {
	p := &part{scope: write.scope, concurrent: write.write.Concurrent, written: write.storedAt}
	if lifetime, ends := ledger.ScheduleOf(write.write).Lifetime(); ends {
		p.expires = write.storedAt.Add(lifetime)
	}
	*f = append(*f, p)
	return p
}

// subtract takes a Stop or a replacement away.
func (f *footprint) subtract(cut *request) {
	*f = slices.DeleteFunc(*f, func(p *part) bool {
		return expired(p.expires, cut.storedAt) || p.yieldsTo(cut) && cut.scope.Covers(p.scope)
	})
	for _, p := range *f {
		if p.yieldsTo(cut) {
			p.cuts = append(p.cuts, cut.scope)
		}
	}
}

// touchedBy reports whether a Stop or a replacement would take anything away.
func (f *footprint) touchedBy(cut *request, net *network) bool {
	return slices.ContainsFunc(*f, func(p *part) bool {
		if !p.yieldsTo(cut) {
			return false
		}
		if cut.scope.Covers(p.scope) {
			return true
		}
		for e := range net.candidates(cut.storedAt, p.scope, cut.scope) {
			if !cut.scope.Routes(&e.site) {
				continue
			}
			if area, ok := p.leftAt(&e.site); ok {
				if _, rest := cut.scope.Subtract(area, &e.site); rest != ledger.Untouched {
					return true
				}
			}
		}
		return false
	})
}

// remains reports whether some of it may be left at a known eNodeB.
func (f *footprint) remains(net *network, now time.Time) bool {
	return slices.ContainsFunc(*f, func(p *part) bool {
		for e := range net.candidates(now, p.scope) {
			if _, ok := p.leftAt(&e.site); ok {
				return true
			}
		}
		return false
	})
}

func (f *footprint) remainsAt(site *ledger.Site) bool {
	return slices.ContainsFunc(*f, func(p *part) bool {
		_, ok := p.leftAt(site)
		return ok
	})
}

func (f *footprint) writtenAfter(t time.Time) bool {
	return len(*f) > 0 && (*f)[len(*f)-1].written.After(t)
}

// expires returns when the last part does. There must be one.
func (f *footprint) expires() time.Time {
	last := (*f)[0].expires
	for _, p := range *f {
		last = laterExpiry(last, p.expires)
	}
	return last
}

// yieldsTo reports whether the cut is of a kind that ends the part: a replacement spares a concurrent one.
func (p *part) yieldsTo(cut *request) bool {
	return !expired(p.expires, cut.storedAt) && (cut.stop != nil || !p.concurrent)
}

// leftAt returns the area that may be left at a site, or false if none is.
func (p *part) leftAt(site *ledger.Site) (ran.Area, bool) {
	area, sent := p.scope.AreaFor(site)
	if !sent || !p.scope.Concerns(site) {
		return ran.Area{}, false
	}
	for _, cut := range p.cuts {
		var rest ledger.Rest
		if area, rest = cut.Subtract(area, site); rest == ledger.Nothing {
			return ran.Area{}, false
		}
	}
	return area, true
}

func expired(expires, now time.Time) bool { return !expires.IsZero() && !now.Before(expires) }

func laterExpiry(a, b time.Time) time.Time {
	if a.IsZero() || b.IsZero() {
		return time.Time{}
	}
	return later(a, b)
}
