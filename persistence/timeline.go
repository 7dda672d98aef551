package persistence

import (
	"fmt"
	"slices"
	"time"

	"cbgw/internal/history/query"
	"cbgw/ran"
)

// timelineOf tells a warning's life from its requests and the times in its row.
func timelineOf(d *WarningDetail, row query.WarningDetail) []Moment {
	moments := make([]Moment, 0, len(d.Requests))
	for i, r := range d.Requests {
		m := Moment{At: r.ReceivedAt, Kind: MomentKind(r.Role), Request: r.ID, Summary: summaryOf(r)}
		switch {
		case row.Requests[i].Key == row.EndedBy && d.State == StateStopped:
			m.State = StateStopping
		case row.Requests[i].Key == row.EndedBy:
			m.State = d.State
		case r.Role == RoleStart:
			m.State = StateAccepted
		}
		// Replicas' clocks differ a little, and nothing can come before the request did.
		m.At = latest(m.At, d.ReceivedAt)
		moments = append(moments, m)
	}
	add := func(at time.Time, kind MomentKind, state State, summary string) {
		moments = append(moments, Moment{At: latest(at, d.ReceivedAt), Kind: kind, State: state, Summary: summary})
	}
	site := "site"
	if d.Sites == d.ENodeBs && (len(d.Kinds) == 0 || d.Kinds[0] == ran.ENodeB) {
		site = "eNodeB"
	}
	if !row.FirstConfirmedAt.IsZero() && !d.Foreign {
		var entered State
		if row.Ending == "" || row.FirstConfirmedAt.Before(row.EndedAt) {
			entered = StateBroadcasting
		}
		add(row.FirstConfirmedAt, MomentFirstConfirmed, entered, "The first "+site+" confirmed it.")
	}
	confirmed := d.Sites.Confirmed
	for _, tally := range row.Tallies {
		confirmed += tally.Lapsed
	}
	if confirmed > 1 && !d.Foreign {
		add(row.LastConfirmedAt, MomentLastConfirmed, "", counted(confirmed, site)+" had confirmed it.")
	}
	switch {
	case d.State == StateFailed && row.FirstConfirmedAt.IsZero():
		add(failedAt(row.Warning), MomentFailed, StateFailed, "No "+site+" confirmed it.")
	case d.State == StateFailed:
		add(failedAt(row.Warning), MomentFailed, StateFailed, "No "+site+" that confirmed it is known to have it still.")
	case d.State == StateFinished && !d.TestFlag:
		add(d.ExpiresAt, MomentFinished, StateFinished, "Its broadcasts ran out.")
	case d.State == StateStopped:
		summary := counted(d.Sites.Stopped, site) + " reported stopping it."
		if d.Unstopped > 0 {
			summary += " " + counted(d.Unstopped, site) + " did not, and may still be broadcasting."
		}
		add(latest(row.LastStoppedAt, d.EndedAt), MomentStopped, StateStopped, summary)
	}
	slices.SortStableFunc(moments, func(a, b Moment) int { return a.At.Compare(b.At) })
	return moments
}

func failedAt(row *query.Warning) time.Time {
	for _, tally := range row.Tallies {
		if tally.Pending > 0 {
			return latest(row.LastFailedAt, row.LastSentAt.Add(query.AnswerPatience))
		}
	}
	if row.LastFailedAt.IsZero() {
		return row.ExpiresAt
	}
	return row.LastFailedAt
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
