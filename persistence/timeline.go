package persistence

import (
	"fmt"
	"slices"
	"time"

	"cbgw/ran"
)

// MomentKind tells the entries of a timeline apart. A request's entry has its [Role] as its kind.
type MomentKind string

// The entries of a timeline that are not requests.
const (
	MomentFirstConfirmed MomentKind = "first-confirmed"
	MomentLastConfirmed  MomentKind = "last-confirmed"
	MomentFailed         MomentKind = "failed"
	MomentStopped        MomentKind = "stopped"
	MomentFinished       MomentKind = "finished"
)

// Moment is an entry in a warning's timeline.
type Moment struct {
	At   time.Time  `json:"at"`
	Kind MomentKind `json:"kind"`
	// State is the state that the warning entered then, if it entered one.
	State   State `json:"state,omitempty"`
	Request ID    `json:"request,omitempty"`
	// Summary is one sentence for a person to read.
	Summary string `json:"summary"`
}

// timelineOf tells a warning's life from its requests and the times in its w.
func timelineOf(w *warningRow, requests []*requestRow) []Moment {
	moments := make([]Moment, 0, len(requests))
	for _, r := range requests {
		m := Moment{At: r.ReceivedAt, Kind: MomentKind(r.Role), Request: r.ID, Summary: summaryOf(r.Request)}
		switch {
		case r.key == w.endedBy && w.State == StateStopped:
			m.State = StateStopping
		case r.key == w.endedBy:
			m.State = w.State
		case r.Role == RoleStart:
			m.State = StateAccepted
		}
		// Replicas' clocks differ a little, and nothing can come before the request did.
		m.At = latest(m.At, w.ReceivedAt)
		moments = append(moments, m)
	}
	add := func(at time.Time, kind MomentKind, state State, summary string) {
		moments = append(moments, Moment{At: latest(at, w.ReceivedAt), Kind: kind, State: state, Summary: summary})
	}
	site := "site"
	if w.Sites == w.ENodeBs && (w.kinds == 0 || w.kinds.Has(ran.ENodeB)) {
		site = "eNodeB"
	}
	if !w.firstConfirmedAt.IsZero() && !w.Foreign {
		var entered State
		if w.ending == "" || w.firstConfirmedAt.Before(w.EndedAt) {
			entered = StateBroadcasting
		}
		add(w.firstConfirmedAt, MomentFirstConfirmed, entered, "The first "+site+" confirmed it.")
	}
	confirmed := w.Sites.Confirmed
	for _, tally := range w.tallies {
		confirmed += tally.Lapsed
	}
	if confirmed > 1 && !w.Foreign {
		add(w.lastConfirmedAt, MomentLastConfirmed, "", counted(confirmed, site)+" had confirmed it.")
	}
	switch {
	case w.State == StateFailed && w.firstConfirmedAt.IsZero():
		add(failedAt(w), MomentFailed, StateFailed, "No "+site+" confirmed it.")
	case w.State == StateFailed:
		add(failedAt(w), MomentFailed, StateFailed, "No "+site+" that confirmed it is known to have it still.")
	case w.State == StateFinished && !w.TestFlag:
		add(w.ExpiresAt, MomentFinished, StateFinished, "Its broadcasts ran out.")
	case w.State == StateStopped:
		summary := counted(w.Sites.Stopped, site) + " reported stopping it."
		if w.Unstopped > 0 {
			summary += " " + counted(w.Unstopped, site) + " did not, and may still be broadcasting."
		}
		add(latest(w.lastStoppedAt, w.EndedAt), MomentStopped, StateStopped, summary)
	}
	slices.SortStableFunc(moments, func(a, b Moment) int { return a.At.Compare(b.At) })
	return moments
}

func failedAt(w *warningRow) time.Time {
	for _, tally := range w.tallies {
		if tally.Pending > 0 {
			return latest(w.lastFailedAt, w.lastSentAt.Add(AnswerOverdue))
		}
	}
	if w.lastFailedAt.IsZero() {
		return w.ExpiresAt
	}
	return w.lastFailedAt
}

func summaryOf(r Request) string {
	stop, refusal := "A Stop", ""
	if r.Procedure == ProcedureStopAll {
		stop = "A Stop-All"
	}
	if r.Refusal != nil {
		refusal = fmt.Sprintf(" It took effect, though the CBC was answered with %s: %s", r.Refusal.Cause, r.Refusal.Reason)
	}
	switch _, one := r.Extent.site(); {
	case r.Role == RoleRefused && r.Refusal != nil:
		return fmt.Sprintf("A %s request was refused with %s: %s", r.Procedure, r.Refusal.Cause, r.Refusal.Reason)
	case r.TestFlag:
		return "The request had the Test Flag: it was accepted, and sent to no site."
	case r.Role == RoleStart:
		return "The request was accepted."
	case r.Role == RoleReload && one:
		return fmt.Sprintf("It was reloaded to %s.", r.Extent)
	case r.Role == RoleReload:
		return fmt.Sprintf("It was sent again, or to a further area. That was %s.", r.Extent)
	case r.Role == RolePartialStop:
		return fmt.Sprintf("%s named a part of its area. That was %s.%s", stop, r.Extent, refusal)
	case r.Role == RoleStop:
		return stop + " named all that was left of its area." + refusal
	case r.Role == RolePartialReplace:
		return fmt.Sprintf("Another warning replaced it in a part of its area. That one was for %s.", r.Extent)
	default:
		return "Another warning replaced it."
	}
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }
