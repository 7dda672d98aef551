package persistence

import (
	"fmt"
	"slices"
	"time"
)

// timeline tells the warning's life from its requests and the times in its row.
func (v *warningView) timeline(requests []*requestView) []Moment {
	moments := make([]Moment, 0, len(requests))
	for _, r := range requests {
		moments = append(moments, v.momentOf(r))
	}
	// Replicas' clocks differ a little, and nothing can come before the request did.
	add := func(at time.Time, kind MomentKind, state State, summary string) {
		moments = append(moments, Moment{At: later(at, v.receivedAt), Kind: kind, State: state, Summary: summary})
	}
	if v.confirmed > 0 && !v.foreign {
		var entered State
		if v.ending == "" || v.firstConfirmedAt.Before(v.endedAt) {
			entered = StateBroadcasting
		}
		add(v.firstConfirmedAt, MomentFirstConfirmed, entered, "The first eNodeB confirmed it.")
	}
	if v.confirmed > 1 && !v.foreign {
		add(v.lastConfirmedAt, MomentLastConfirmed, "", fmt.Sprintf("%d eNodeBs had confirmed it.", v.confirmed))
	}
	switch v.state {
	case StateFailed:
		add(v.failedAt(), MomentFailed, StateFailed, "No eNodeB confirmed it.")
	case StateFinished:
		add(v.expiresAt, MomentFinished, StateFinished, "Its broadcasts ran out.")
	case StateStopped:
		add(v.stoppedAt(), MomentStopped, StateStopped, fmt.Sprintf("%s reported stopping it.", enodebCount(v.stopped)))
	default:
	}
	slices.SortStableFunc(moments, func(a, b Moment) int { return a.At.Compare(b.At) })
	return moments
}

func (v *warningView) failedAt() time.Time {
	switch {
	case v.pending > 0:
		return later(v.lastFailedAt, v.lastSentAt.Add(answerPatience))
	case v.lastFailedAt.IsZero():
		return v.expiresAt
	default:
		return v.lastFailedAt
	}
}

func (v *warningView) stoppedAt() time.Time {
	overdue := v.endedAt.Add(answerPatience)
	if v.stopPending > 0 {
		return overdue
	}
	return earlier(overdue, later(v.lastStoppedAt, v.endedAt))
}

func (v *warningView) momentOf(r *requestView) Moment {
	m := Moment{At: r.receivedAt, Kind: MomentKind(r.role), Request: ID(r.id.String())}
	stop := "A Stop"
	if r.procedure == ProcedureStopAll {
		stop = "A Stop-All"
	}
	switch r.role {
	case RoleStart:
		m.State, m.Summary = StateAccepted, "The request was accepted."
	case RoleReload:
		m.Summary = "It was sent again, or to a further area."
		if enb, ok := r.extent.ENB.Get(); ok {
			m.Summary = fmt.Sprintf("It was reloaded to eNodeB %s.", enb)
		}
	case RolePartialStop:
		m.Summary = stop + " named a part of its area."
	case RoleStop:
		m.Summary = stop + " named all that was left of its area."
	case RolePartialReplace:
		m.Summary = "Another warning replaced it in a part of its area."
	case RoleReplace:
		m.Summary = "Another warning replaced it."
	case RoleRefused:
		m.Summary = fmt.Sprintf("A %s request was refused with %s: %s", r.procedure, r.cause, r.reason)
	}
	if r.key == v.endedBy {
		m.State = v.ending
	}
	if m.State == StateStopped {
		m.State = StateStopping
	}
	return m
}

func enodebCount(n int) string {
	if n == 1 {
		return "1 eNodeB"
	}
	return fmt.Sprintf("%d eNodeBs", n)
}
