package persistence

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"cbgw/persistence/internal/postgres"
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

	// Each of these is about the sites that did so within one second.
	MomentConfirmedLater   MomentKind = "confirmed-later"    // for the first time, more than 10 s after the request
	MomentConfirmedTooLate MomentKind = "confirmed-too-late" // after the warning had ended there
	MomentStoppedLate      MomentKind = "stopped-late"       // more than 10 s after the Stop
	MomentWentDark         MomentKind = "went-dark"          // with the warning on air
	MomentReturned         MomentKind = "returned"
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

// siteMoment is a row of moments.
type siteMoment struct {
	Moment
	sites int
	site  SiteKey
}

// Columns implements [postgres.Row].
func (m *siteMoment) Columns() []postgres.Column {
	return []postgres.Column{col("at", &m.At), col("kind", &m.Kind), col("sites", &m.sites), col("site", &m.site)}
}

var siteDeeds = map[MomentKind]string{
	MomentConfirmedLater:   "confirmed it later",
	MomentConfirmedTooLate: "confirmed it after it had ended there",
	MomentStoppedLate:      "answered the Stop late",
	MomentWentDark:         "went dark, with the warning on air",
	MomentReturned:         "set up again",
}

func (m *siteMoment) moment() Moment {
	id := m.site.ID()
	who := kindNames[id.Kind] + " " + id.String()
	if m.sites > 1 {
		who += " and " + counted(m.sites-1, "other site")
	}
	m.Summary = who + " " + siteDeeds[m.Kind] + "."
	return m.Moment
}

// timelineOf tells a warning's life from its requests, the times in its row, and the first and the latest of its moments.
func timelineOf(ctx context.Context, at snapshot, w *warningRow, requests []*requestRow) ([]Moment, error) {
	stored, err := postgres.Select[siteMoment](ctx, at.Tx, `(
		(SELECT * FROM moments WHERE warning = $1 ORDER BY at, kind LIMIT $2) UNION
		(SELECT * FROM moments WHERE warning = $1 ORDER BY at DESC, kind DESC LIMIT $2)
	) m ORDER BY at, kind DESC`, w.key, DefaultLimit/2)
	if err != nil {
		return nil, err
	}
	var confirmedLater int
	err = at.Scan(ctx, []any{&confirmedLater}, `SELECT coalesce(sum(sites), 0) FROM moments WHERE warning = $1 AND kind = $2`, w.key, MomentConfirmedLater)
	moments := append(requestMoments(w, requests), milestones(w, confirmedLater)...)
	moments = append(moments, listed(stored, (*siteMoment).moment)...)
	for i := range moments {
		// Replicas' clocks differ a little, and only a refusal can come before the request did.
		if moments[i].Kind != MomentKind(RoleRefused) {
			moments[i].At = latest(moments[i].At, w.ReceivedAt)
		}
	}
	slices.SortStableFunc(moments, func(a, b Moment) int { return a.At.Compare(b.At) })
	return moments, err
}

func requestMoments(w *warningRow, requests []*requestRow) []Moment {
	moments := make([]Moment, 0, len(requests))
	var asked ran.SiteKinds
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
		if r.Role == RoleStart || r.Role == RoleReload {
			kinds := cmp.Or(ran.KindsOf(r.Extent.Kinds...), ran.KindsOf(ran.ENodeB))
			if r.Role == RoleReload && kinds&asked == 0 {
				m.Summary = fmt.Sprintf("A request for %s was accepted.", r.Extent)
			}
			asked |= kinds
		}
		moments = append(moments, m)
	}
	return moments
}

// milestones returns the first and last answers that came in time, and the warning's end.
func milestones(w *warningRow, confirmedLater int) (moments []Moment) {
	add := func(at time.Time, kind MomentKind, state State, summary string) {
		moments = append(moments, Moment{At: at, Kind: kind, State: state, Summary: summary})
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
	confirmed := w.Sites.Confirmed - confirmedLater
	for _, tally := range w.tallies {
		confirmed += tally.Lapsed
	}
	if confirmed > 1 && !w.Foreign {
		add(w.lastConfirmedAt, MomentLastConfirmed, "", counted(confirmed, site)+" had confirmed it.")
	}
	switch {
	case w.State == StateFailed && w.firstConfirmedAt.IsZero() && w.Gap:
		add(failedAt(w), MomentFailed, StateFailed, "Whether any "+site+" broadcast it is not known: answers may have been lost.")
	case w.State == StateFailed && w.firstConfirmedAt.IsZero():
		add(failedAt(w), MomentFailed, StateFailed, "No "+site+" confirmed it.")
	case w.State == StateFailed:
		add(failedAt(w), MomentFailed, StateFailed, "No "+site+" that confirmed it is known to have it still.")
	case w.State == StateFinished && !w.TestFlag:
		add(w.ExpiresAt, MomentFinished, StateFinished, "Its broadcasts ran out.")
	case w.State == StateStopped:
		sums := cmp.Or(w.stopSums, &StopSums{w.Sites.Stopped, w.Unstopped})
		summary := counted(sums.Stopped, site) + " reported stopping it."
		if sums.Unanswered > 0 && w.stopSums != nil { // later lines tell of those that have answered since
			summary += " " + counted(sums.Unanswered, site) + " did not answer in time."
		} else if sums.Unanswered > 0 {
			summary += " " + counted(sums.Unanswered, site) + " did not, and may still be broadcasting."
		}
		add(latest(w.lastStoppedAt, w.EndedAt), MomentStopped, StateStopped, summary)
	}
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
	if r.Operator != nil {
		stop = fmt.Sprintf("An operator's Stop, by user %d,", *r.Operator)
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
