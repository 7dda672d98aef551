//go:build unix

package e2e

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/each"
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
	Radio       radio
	Node, Cause string
	Received    span
	Traced      bool
}

// A span is when something happened, as closely as it is known.
type span struct{ From, To time.Time }

func (a span) Equal(b span) bool { return !a.From.After(b.To) && !b.From.After(a.To) }

type warningRecord struct {
	Serial   cbs.SerialNumber
	State    persistence.State
	Counts   [kindCount]countRecord
	Outcomes map[ran.SiteID]outcomeRecord
}

const kindCount = ran.GNodeB + 1

type countRecord struct{ Targeted, Confirmed, Stopped int }

type outcomeRecord struct {
	Result  persistence.Result
	Cells   []ran.CGI
	Joined  bool // after the warning was written, and was caught up
	Stopped bool
}

// resultMissed stands for away and silent. Which of them a site on a failed
// replica is depends on whether the failure was known of by then.
const resultMissed persistence.Result = "missed"

var inAnyOrder = gocmp.Options{
	cmpopts.EquateEmpty(),
	cmpopts.SortSlices(func(a, b requestRecord) int {
		return cmp.Or(cmp.Compare(a.Serial, b.Serial), cmp.Compare(a.Procedure, b.Procedure), cmp.Compare(a.Radio, b.Radio),
			cmp.Compare(a.Node, b.Node), cmp.Compare(a.Cause, b.Cause))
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

// expect returns one record for both radios.
func (p *pool) expect(w *warning) warningRecord {
	if !w.accepted() {
		return warningRecord{Serial: w.SerialNumber, State: persistence.StateRefused}
	}
	record := warningRecord{Serial: w.SerialNumber, State: persistence.StateBroadcasting, Outcomes: map[ran.SiteID]outcomeRecord{}}
	if !w.live() {
		record.State = persistence.StateStopped
	}
	for _, s := range w.among(p.sites) {
		present, counts := slices.Contains(w.present, s), &record.Counts[s.id.Kind]
		if w.dueAt(s) {
			record.Outcomes[s.id] = outcomeRecord{persistence.ResultConfirmed, []ran.CGI{s.cell}, !present, !w.live()}
			counts.Targeted++
			counts.Confirmed++
		} else if present {
			record.Outcomes[s.id] = outcomeRecord{Result: resultMissed}
			counts.Targeted++
		}
		if w.reached[s] {
			counts.Stopped++
		}
	}
	return record
}

func (p *pool) readHistory(r *replica) (historyRecord, error) {
	overview, err := getJSON[persistence.Overview](r.url + "/api/v1/overview")
	if err != nil {
		return historyRecord{}, err
	}
	// Whether a replica had reported on its last requests when it was killed is a matter of milliseconds.
	history := historyRecord{Gaps: slices.DeleteFunc(overview.Gaps, func(gap persistence.Gap) bool {
		return gap.Kind == persistence.GapLost && slices.ContainsFunc(p.replicas, func(r *replica) bool {
			return r.launches > 1 && strings.Contains(gap.Detail, r.name)
		})
	})}

	requests, err := getJSON[persistence.RequestPage](r.url + "/api/v1/requests?limit=500")
	if err != nil {
		return history, err
	}
	for _, request := range requests.Requests {
		cause := sbcap.CauseMessageAccepted.String()
		if request.Refusal != nil {
			cause = request.Refusal.Cause
		}
		radio := lte
		if slices.Contains(request.Extent.Kinds, ran.GNodeB) {
			radio = nr
		}
		history.Requests = append(history.Requests, requestRecord{
			string(request.Procedure), request.SerialNumber, radio, request.Node, cause,
			span{request.ReceivedAt, request.ReceivedAt.Add(time.Microsecond)}, request.TraceID != "",
		})
	}

	warnings, err := getJSON[api.WarningPage](r.url + "/api/v1/warnings?limit=500")
	if err != nil {
		return history, err
	}
	for _, w := range warnings.Warnings {
		record, err := p.readWarning(r, w)
		if err != nil {
			return history, err
		}
		history.Warnings = append(history.Warnings, record)
	}
	return history, nil
}

func (p *pool) readWarning(r *replica, w api.Warning) (warningRecord, error) {
	record := warningRecord{Serial: w.SerialNumber, State: w.State, Outcomes: map[ran.SiteID]outcomeRecord{}}
	for kind, counts := range [kindCount]persistence.Counts{ran.ENodeB: w.ENodeBs, ran.NgENB: w.NgENBs, ran.GNodeB: w.GNodeBs} {
		record.Counts[kind] = countRecord{counts.Targeted, counts.Confirmed, counts.Stopped}
	}
	outcomes, err := r.outcomes(w.ID, "")
	for _, o := range outcomes {
		if _, double := record.Outcomes[o.Site]; double {
			p.t.Fatalf("the history lists %v twice under warning %s", o.Site, w.ID)
		}
		record.Outcomes[o.Site] = p.summarise(w.Reference, o)
	}
	return record, err
}

// outcomes reads those of eNodeBs by the route that every release has.
func (r *replica) outcomes(warning persistence.ID, query string) ([]persistence.Outcome, error) {
	url := fmt.Sprint(r.url, "/api/v1/warnings/", warning)
	enbs, err := getJSON[api.ENodeBOutcomePage](url + "/enodebs?" + query)
	outcomes := each.Of(enbs.ENodeBs, func(o api.ENodeBOutcome) persistence.Outcome { return o.Outcome })
	if err != nil || !r.options.ng {
		return outcomes, err
	}
	all, err := getJSON[persistence.OutcomePage](url + "/sites?" + query)
	return append(outcomes, slices.DeleteFunc(all.Sites, func(o persistence.Outcome) bool { return o.Kind == ran.ENodeB })...), err
}

// summarise leaves out whether a site that was present got the warning late, since any delay of 2 s makes it so.
func (p *pool) summarise(ref cbs.Reference, o persistence.Outcome) outcomeRecord {
	record := outcomeRecord{Result: o.Result, Cells: o.Cells, Stopped: o.Stop != nil && o.Stop.Result == persistence.StopStopped}
	if o.Result == persistence.ResultAway || o.Result == persistence.ResultSilent {
		record.Result = resultMissed
	}
	record.Joined = o.Late && !slices.ContainsFunc(p.warnings, func(w *warning) bool {
		return w.Reference == ref && slices.ContainsFunc(w.present, func(s *site) bool { return s.id == o.Site })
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
