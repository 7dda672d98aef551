package ledger

import (
	"slices"
	"time"

	"cbgw/cbs"
)

// Reach is where and since when a warning may have been broadcast. The
// zero value is that of a warning which is not known: anywhere, at any time.
type Reach struct {
	scopes []*Scope
	since  time.Time
}

// Reach returns a warning's, from the writes that no Stop has ended whole.
func (l *Ledger) Reach(reference cbs.Reference) (reach Reach) {
	for _, w := range l.warnings {
		if w.reference != reference || len(w.general.writes) == 0 || len(w.aired) == 0 {
			continue
		}
		own := Reach{since: w.aired[len(w.aired)-1].from}
		for _, write := range w.general.writes {
			own.scopes = append(own.scopes, write.Scope)
		}
		reach = reach.With(own)
	}
	return reach
}

// With returns what the two know of one warning together.
func (r Reach) With(other Reach) Reach {
	switch {
	case len(r.scopes) == 0:
		return other
	case len(other.scopes) == 0:
		return r
	default:
		return Reach{slices.Concat(r.scopes, other.scopes), earlier(r.since, other.since)}
	}
}

// Includes reports whether a site that was last connected at some time may have been sent the warning.
func (r Reach) Includes(site *Site, lastConnected time.Time) bool {
	concerns := func(scope *Scope) bool { return scope.Concerns(site.withFormer()) }
	return len(r.scopes) == 0 || r.since.Sub(lastConnected) <= ClockSkew && slices.ContainsFunc(r.scopes, concerns)
}
