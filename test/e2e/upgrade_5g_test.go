//go:build unix

package e2e

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/emulator/station"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/internal/testenv/pgtest"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A straddle is a pool of a released replica with an eNodeB, and a new one with an ng-eNB and
// a gNodeB. The three have one number, one cell identity and one tracking area code.
type straddle struct {
	*pool
	released, current *replica
	enb, ngENB, gnb   *site
}

func startStraddle(t *testing.T) straddle {
	p := &pool{t: t, nats: natstest.Cluster{natstest.Start(t, "")}, postgres: pgtest.Start(t), options: gatewayOptions{binary: testenv.ReleasedBinary(t)}}
	p.addReplica(p.nats.URL())
	p.options = gatewayOptions{ng: true}
	s := straddle{pool: p, released: p.replicas[0], current: p.launchReplica(p.nats.URL()), enb: p.sites[0]}
	s.current.awaitReady()
	s.current.dial()
	s.ngENB = startSite(t, ran.NgENB, s.enb.id.Number, s.enb.area.TAI(), s.current.gateway)
	s.gnb = startSite(t, ran.GNodeB, s.enb.id.Number, s.enb.area.TAI(), s.current.gateway)
	s.current.awaitMetrics("cbgw_enodebs_known 1", `cbgw_sites_known{kind="ng-enb"} 1`, `cbgw_sites_known{kind="gnb"} 1`)
	return s
}

func TestTheReleasedBinaryTakesNothingOf5GForLTE(t *testing.T) {
	t.Parallel()
	s := startStraddle(t)
	standing := s.compose()
	s.warnLTE(s.released, standing)
	live := []cbs.Reference{standing.Reference}

	// Each of these is for the eNodeB too, if its 5GS IEs are skipped or read as LTE's.
	for _, to := range []struct {
		site     *site
		audience cbc.Audience
	}{
		{s.gnb, cbc.Audience{Kind: ran.GNodeB}},
		{s.gnb, areaOf(s.gnb)},
		{s.ngENB, areaOf(s.ngENB)},
		{s.ngENB, cbc.Audience{Kind: ran.NgENB, Cells: []ran.CGI{s.ngENB.cell}}},
	} {
		other := s.compose()
		s.start(to.site, to.audience, other)
		s.start(to.site, to.audience, standing)
		s.end(to.site, standing.Reference, must(to.audience.Stops(standing.Reference))[0])
		all := must(to.audience.Stops(cbs.Reference{}))[0]
		all.StopAll = true
		s.end(to.site, other.Reference, all)
	}

	// These stay on air, for a catch-up to go wrong with.
	for _, site := range []*site{s.ngENB, s.gnb} {
		w := s.compose()
		s.start(site, areaOf(site), w)
		s.current.awaitLines(failCells(site))
		s.current.awaitLines(restartCells(site))
		s.awaitOnAir(&warning{Reference: w.Reference}, site)
		s.start(site, cbc.Audience{Kind: site.id.Kind, Site: optional.Of(site.id)}, s.compose())
	}
	stranger := must(ran.ParseTAI("001-01:99"))
	startSite(t, ran.NgENB, 99, stranger, s.current.gateway)
	s.current.awaitMetrics(`cbgw_sites_known{kind="ng-enb"} 2`)

	// Both streams keep their order, so all of that has been read once this is answered.
	later := s.compose()
	s.warnLTE(s.current, later)
	live = append(live, later.Reference)
	s.wantOnly(s.enb, live)
	s.released.awaitMetrics("cbgw_enodebs_known 1")
	if cause := s.ask(s.released, cbc.Audience{TAIs: []ran.TrackingArea{stranger.TrackingArea()}}, s.compose()); cause != sbcap.CauseTrackingAreaNotValid {
		t.Errorf("an LTE warning for the code of a 5G tracking area was answered with %v", cause)
	}
	s.auditENodeBHistory(live)

	// Nor does it misread them at a start, from the streams alone.
	s.released.restart()
	newcomer := startSite(t, ran.ENodeB, 2, s.enb.area.TAI(), s.released.gateway)
	s.awaitOnAir(&warning{Reference: later.Reference}, newcomer) // the last of a catch-up
	s.wantOnly(newcomer, live)
}

func (s straddle) ask(r *replica, audience cbc.Audience, w cbc.Warning) sbcap.Cause {
	return must(r.cbc.Write(patient(s.t), must(audience.Writes(w))[0])).Cause
}

// warnLTE wants the released replica's CBC to hear of the eNodeB's answer, and of nothing else since the last.
func (s straddle) warnLTE(r *replica, w cbc.Warning) {
	s.t.Helper()
	if cause := s.ask(r, areaOf(s.enb), w); cause != sbcap.CauseMessageAccepted {
		s.t.Fatalf("%s refused an LTE warning: %v", r.name, cause)
	}
	want := transcript{}
	want.add(started, w.Reference, s.enb)
	s.released.awaitOnly(want)
	s.current.awaitLines(want)
}

// start takes a 5G write through the new replica, to the air and back to its CBC.
func (s straddle) start(at *site, audience cbc.Audience, w cbc.Warning) {
	s.t.Helper()
	if cause := s.ask(s.current, audience, w); cause != sbcap.CauseMessageAccepted {
		s.t.Fatalf("the write for %s was refused: %v", audience.Summary(), cause)
	}
	s.awaitOnAir(&warning{Reference: w.Reference}, at)
	s.awaitAnswer(started, w.Reference, at)
}

// end is start for a Stop or a Stop-All, which is to end a warning.
func (s straddle) end(at *site, ref cbs.Reference, request *sbcap.StopWarningRequest) {
	s.t.Helper()
	if cause := must(s.current.cbc.Stop(patient(s.t), request)).Cause; cause != sbcap.CauseMessageAccepted {
		s.t.Fatalf("the Stop %+v was refused: %v", request, cause)
	}
	s.awaitOffAir(&warning{Reference: ref}, at)
	s.awaitAnswer(stopped, request.Reference, at)
}

func (s straddle) awaitAnswer(d deed, ref cbs.Reference, at *site) {
	s.t.Helper()
	s.current.awaitLines(transcript{d.in(ref, at.cell): 1})
	if !s.released.ready() {
		s.t.Fatalf("the released replica is not ready after %s", d.in(ref, at.cell))
	}
}

// wantOnly checks that an eNodeB has been sent these writes and no other message, and broadcasts them.
func (s straddle) wantOnly(enb *site, live []cbs.Reference) {
	s.t.Helper()
	var want []order
	for _, ref := range live {
		want = append(want, order{station.Write, ref})
	}
	testenv.Eventually(s.t, "the eNodeB has taken the last write", func() bool { return slices.Contains(enb.orders(), want[len(want)-1]) })
	if got := enb.orders(); !slices.Equal(got, want) {
		s.t.Errorf("%v was sent %+v, want %+v", enb.id, got, want)
	}
	if got := enb.broadcasts(); !slices.Equal(got, live) {
		s.t.Errorf("%v broadcasts %v, want %v", enb.id, got, live)
	}
}

// An eNodeBHistory is all that the routes of the last release say about eNodeBs.
type eNodeBHistory struct {
	Known, Restarts, Failures int
	Outcomes                  map[cbs.SerialNumber][]eNodeBOutcome
}

type eNodeBOutcome struct {
	State        persistence.State
	Site         ran.SiteID
	Result       persistence.Result
	Killed, Lost bool
}

// auditENodeBHistory checks that both releases have these warnings live at the eNodeB, and nothing of 5G under its name.
func (s straddle) auditENodeBHistory(live []cbs.Reference) {
	s.t.Helper()
	want := eNodeBHistory{Known: 1, Outcomes: map[cbs.SerialNumber][]eNodeBOutcome{}}
	for _, ref := range live {
		want.Outcomes[ref.SerialNumber] = []eNodeBOutcome{{State: persistence.StateBroadcasting, Site: s.enb.id, Result: persistence.ResultConfirmed}}
	}
	for _, r := range s.replicas {
		awaitEqual(s.t, "the eNodeBs' history at "+r.name, want, r.readENodeBHistory)
	}
}

func (r *replica) readENodeBHistory() (eNodeBHistory, error) {
	enbs, errENBs := getJSON[persistence.ENodeBPage](r.url + "/api/v1/enodebs")
	history := eNodeBHistory{Known: len(enbs.ENodeBs), Outcomes: map[cbs.SerialNumber][]eNodeBOutcome{}}
	for _, enb := range enbs.ENodeBs {
		history.Restarts += enb.Restarts
		history.Failures += enb.Failures
	}
	warnings, errWarnings := getJSON[api.WarningPage](r.url + "/api/v1/warnings")
	for _, w := range warnings.Warnings {
		page, err := getJSON[persistence.OutcomePage](fmt.Sprintf("%s/api/v1/warnings/%s/enodebs", r.url, w.ID))
		if err != nil {
			return history, err
		}
		for _, o := range page.ENodeBs {
			outcome := eNodeBOutcome{w.State, o.ENB.Site(), o.Result, o.Stop != nil, len(o.LostCells) > 0}
			history.Outcomes[w.SerialNumber] = append(history.Outcomes[w.SerialNumber], outcome)
		}
	}
	return history, errors.Join(errENBs, errWarnings)
}
