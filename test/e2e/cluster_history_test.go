//go:build unix

package e2e

import (
	"cmp"
	"fmt"
	"slices"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/testenv"
	"cbgw/persistence"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A historyRecord is the part of the history that a test can know for itself.
type historyRecord struct {
	Requests []requestRecord
	Warnings []warningRecord
	Gaps     []persistence.Gap
}

type requestRecord struct {
	Procedure   string
	Serial      cbs.SerialNumber
	Node, Cause string
	Received    span
	Traced      bool
}

// A span is when something happened, as closely as it is known.
type span struct{ From, To time.Time }

func (a span) Equal(b span) bool { return !a.From.After(b.To) && !b.From.After(a.To) }

type warningRecord struct {
	Serial                       cbs.SerialNumber
	State                        persistence.State
	Targeted, Confirmed, Stopped int
	Outcomes                     map[ran.ENBID]outcomeRecord
}

type outcomeRecord struct {
	Result  persistence.Result
	Cells   []ran.ECGI
	Joined  bool // after the warning was written, and was caught up
	Stopped bool
}

// resultMissed stands for away and silent. Which of them a site on a failed
// replica is depends on whether the failure was known of by then.
const resultMissed persistence.Result = "missed"

var inAnyOrder = gocmp.Options{
	cmpopts.EquateEmpty(),
	cmpopts.SortSlices(func(a, b requestRecord) int {
		return cmp.Or(cmp.Compare(a.Serial, b.Serial), cmp.Compare(a.Procedure, b.Procedure), cmp.Compare(a.Node, b.Node), cmp.Compare(a.Cause, b.Cause))
	}),
	cmpopts.SortSlices(func(a, b warningRecord) int {
		return cmp.Or(cmp.Compare(a.Serial, b.Serial), cmp.Compare(a.State, b.State))
	}),
}

// auditHistory waits until a replica's API tells exactly what the CBCs and the sites saw.
func (p *pool) auditHistory(r *replica) {
	p.t.Helper()
	want := historyRecord{Requests: p.requests}
	for _, w := range p.warnings {
		want.Warnings = append(want.Warnings, p.expect(w))
	}
	awaitEqual(p.t, "the history", want, func() (historyRecord, error) { return p.readHistory(r) }, inAnyOrder)
}

func (p *pool) expect(w *warning) warningRecord {
	record := warningRecord{Serial: w.SerialNumber, State: persistence.StateBroadcasting, Outcomes: map[ran.ENBID]outcomeRecord{}}
	if !w.accepted() {
		record.State = persistence.StateRefused
		return record
	}
	if !w.live() {
		record.State = persistence.StateStopped
	}
	for _, s := range p.sites {
		present := slices.Contains(w.present, s)
		if w.live() || w.reached[s] {
			record.Outcomes[s.id] = outcomeRecord{persistence.ResultConfirmed, []ran.ECGI{s.cell}, !present, !w.live()}
			record.Confirmed++
		} else if present {
			record.Outcomes[s.id] = outcomeRecord{Result: resultMissed}
		}
		if w.reached[s] {
			record.Stopped++
		}
	}
	record.Targeted = len(record.Outcomes)
	return record
}

func (p *pool) readHistory(r *replica) (historyRecord, error) {
	overview, err := getJSON[persistence.Overview](r.url + "/api/v1/overview")
	if err != nil {
		return historyRecord{}, err
	}
	history := historyRecord{Gaps: overview.Gaps}

	requests, err := getJSON[persistence.RequestPage](r.url + "/api/v1/requests?limit=500")
	if err != nil {
		return history, err
	}
	for _, request := range requests.Requests {
		cause := sbcap.CauseMessageAccepted.String()
		if request.Refusal != nil {
			cause = request.Refusal.Cause
		}
		history.Requests = append(history.Requests, requestRecord{
			string(request.Procedure), request.SerialNumber, request.Node, cause,
			span{request.ReceivedAt, request.ReceivedAt.Add(time.Microsecond)}, request.TraceID != "",
		})
	}

	warnings, err := getJSON[api.WarningPage](r.url + "/api/v1/warnings?limit=500")
	if err != nil {
		return history, err
	}
	for _, w := range warnings.Warnings {
		outcomes, err := getJSON[persistence.OutcomePage](fmt.Sprintf("%s/api/v1/warnings/%s/enodebs", r.url, w.ID))
		if err != nil {
			return history, err
		}
		record := warningRecord{w.SerialNumber, w.State, w.ENodeBs.Targeted, w.ENodeBs.Confirmed, w.ENodeBs.Stopped, map[ran.ENBID]outcomeRecord{}}
		for _, o := range outcomes.ENodeBs {
			if _, double := record.Outcomes[o.ENB]; double {
				p.t.Fatalf("the history lists %v twice under warning %s", o.ENB, w.ID)
			}
			record.Outcomes[o.ENB] = p.summarise(w.Reference, o)
		}
		history.Warnings = append(history.Warnings, record)
	}
	return history, nil
}

// summarise leaves out whether a site that was present got the warning late, since any delay of 2 s makes it so.
func (p *pool) summarise(ref cbs.Reference, o persistence.Outcome) outcomeRecord {
	record := outcomeRecord{Result: o.Result, Cells: o.Cells, Stopped: o.Stop != nil && o.Stop.Result == persistence.StopStopped}
	if o.Result == persistence.ResultAway || o.Result == persistence.ResultSilent {
		record.Result = resultMissed
	}
	record.Joined = o.Late && !slices.ContainsFunc(p.warnings, func(w *warning) bool {
		return w.Reference == ref && slices.ContainsFunc(w.present, func(s *site) bool { return s.id == o.ENB })
	})
	return record
}

// recorded waits for the history's entry on a warning.
func (r *replica) recorded(w *warning) api.Warning {
	r.t.Helper()
	var page api.WarningPage
	r.await("the history has the warning", func() bool {
		page, _ = getJSON[api.WarningPage](fmt.Sprint(r.url, "/api/v1/warnings?serial_number=", uint16(w.SerialNumber)))
		return len(page.Warnings) == 1
	})
	return page.Warnings[0]
}

// awaitEqual is like testenv.Eventually, and says what still differed.
func awaitEqual[T any](t testing.TB, what string, want T, read func() (T, error), options ...gocmp.Option) {
	t.Helper()
	for deadline := time.Now().Add(testenv.Patience); ; time.Sleep(100 * time.Millisecond) {
		got, err := read()
		if err == nil && gocmp.Equal(want, got, options...) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("%s: error %v, difference (-want +got):\n%s", what, err, gocmp.Diff(want, got, options...))
		}
	}
}
