package persistence_test

import (
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/each"
	"cbgw/internal/node/embedded"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/persistence/project"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

func TestMain(m *testing.M) {
	defer pgtest.Share()()
	m.Run()
}

var (
	plmn       = ran.PLMN{0x00, 0xf1, 0x10}
	cbcAddress = netip.MustParseAddrPort("192.0.2.1:29168")
)

const (
	traceID     = "4bf92f3577b34da6a3ce929d0e0e4736"
	traceParent = "00-" + traceID + "-00f067aa0ba902b7-01"
)

func enb(n uint32) ran.ENBID { return ran.ENBID{PLMN: plmn, Kind: ran.MacroENB, Number: n} }

func cell(n, sector uint32) ran.CGI {
	return ran.CGI{PLMN: plmn, Cell: ran.CellIdentity(n<<8 | sector)}
}

func tais(codes ...ran.TAC) (list []ran.TAI) {
	for _, code := range codes {
		list = append(list, ran.TAI{PLMN: plmn, TAC: code})
	}
	return list
}

func reference(serial cbs.SerialNumber) cbs.Reference {
	return cbs.Reference{MessageID: 4370, SerialNumber: serial}
}

// alert is a concurrent warning that repeats until it is stopped.
func alert(serial cbs.SerialNumber, text string, in ...ran.TAC) *sbcap.WriteReplaceWarningRequest {
	dcs, content, err := cbs.EncodeText(text, "en")
	if err != nil {
		panic(err)
	}
	return &sbcap.WriteReplaceWarningRequest{
		Reference: reference(serial), TAIs: tais(in...), RepetitionPeriod: 60, Concurrent: true,
		DCS: optional.Of(dcs), Content: content,
	}
}

// exclusive is a warning that replaces others of its kind, and lasts ten minutes.
func exclusive(serial cbs.SerialNumber, text string, in ...ran.TAC) *sbcap.WriteReplaceWarningRequest {
	request := alert(serial, text, in...)
	request.Concurrent, request.Broadcasts = false, 10
	return request
}

func stop(serial cbs.SerialNumber, in ...ran.TAC) *sbcap.StopWarningRequest {
	return &sbcap.StopWarningRequest{Reference: reference(serial), TAIs: tais(in...)}
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func equal[T any](t testing.TB, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.EquateComparable(optional.Value[ran.ENBID]{},
		optional.Value[ran.SiteID]{}, optional.Value[cbs.WarningType]{}, optional.Value[cbs.Seconds]{})); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

// streams is a NATS server, which a test fills as replicas would.
type streams struct {
	t      testing.TB
	server *embedded.NATS
	queue  *queue.Queue
	js     jetstream.JetStream
}

func newStreams(t testing.TB) *streams {
	t.Helper()
	server := must(embedded.StartNATS(t.TempDir(), slog.New(slog.DiscardHandler)))(t)
	t.Cleanup(server.Close)
	conn := must(nats.Connect("", server.Connect()))(t)
	t.Cleanup(conn.Close)
	return (&streams{t: t, server: server, js: must(jetstream.New(conn))(t)}).reconnect()
}

// reconnect returns the same streams through a Queue of their own.
func (s *streams) reconnect() *streams {
	s.t.Helper()
	q := must(queue.Open(s.t.Context(), queue.Options{Connect: []nats.Option{s.server.Connect()}}))(s.t)
	s.t.Cleanup(q.Close)
	return &streams{s.t, s.server, q, s.js}
}

func (s *streams) publish(subject string, data []byte) queue.Sequence {
	s.t.Helper()
	return queue.Sequence(must(s.js.Publish(s.t.Context(), subject, data))(s.t).Sequence)
}

// replica writes the records of one run.
type replica struct {
	*streams
	queue.Replica
	batches uint64
}

func (s *streams) replica(node string) *replica {
	return &replica{streams: s, Replica: queue.Replica{Node: node, Run: queue.NewID()}}
}

// job is a request, stored or about to be.
type job struct {
	queue.Job
	sequence queue.Sequence
}

func (j *job) id() persistence.ID { return persistence.ID(j.ID.String()) }

func (r *replica) receive(message sbcap.Message) *job {
	r.t.Helper()
	j := &job{Job: queue.Job{Replica: r.Replica, Deadline: time.Now().Add(time.Hour), Request: queue.Request{
		ID: queue.NewID(), CBC: cbcAddress, Received: time.Now(), TraceParent: traceParent, PDU: must(sbcap.Append(nil, message))(r.t),
	}}}
	switch m := message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		j.Kind, j.Reference = queue.JobWrite, optional.Of(m.Reference)
	case *sbcap.StopWarningRequest:
		j.Kind, j.Reference = queue.JobStop, optional.Of(m.Reference)
	}
	return j
}

func (r *replica) store(j *job) *job {
	r.t.Helper()
	j.sequence = r.publish("cbgw.jobs", must(j.MarshalBinary())(r.t))
	return j
}

func (r *replica) accept(message sbcap.Message) *job { return r.store(r.receive(message)) }

func (r *replica) withdraw(j *job) {
	withdrawal := *j
	withdrawal.Kind, withdrawal.PDU, withdrawal.Deadline = queue.JobWithdraw, nil, time.Time{}
	r.store(&withdrawal)
}

// report publishes a batch; an empty one is a heartbeat.
func (r *replica) report(events ...queue.Event) {
	r.t.Helper()
	for i := range events {
		if events[i].At.IsZero() {
			events[i].At = time.Now()
		}
	}
	r.batches++
	r.publish("cbgw.events", must((&queue.Batch{Replica: r.Replica, Number: r.batches, Events: events}).MarshalBinary())(r.t))
}

func linkEvent(change queue.Change, n uint32, in ...ran.TAC) queue.Event {
	return queue.Event{Link: &queue.Link{
		Change: change, ID: enb(n).Site(), Name: fmt.Sprintf("Site %d", n), TAIs: each.Of(tais(in...), ran.TAI.TrackingArea), Address: netip.MustParseAddrPort("192.0.2.2:36412"),
	}}
}

func joined(n uint32, in ...ran.TAC) queue.Event { return linkEvent(queue.Connected, n, in...) }

func left(n uint32) queue.Event { return linkEvent(queue.Disconnected, n) }

func ago(d time.Duration, event queue.Event) queue.Event {
	event.At = time.Now().Add(-d)
	return event
}

func pws(kind queue.PWSKind, n uint32, cells ...ran.CGI) queue.Event {
	return queue.Event{PWS: &queue.PWSReport{ID: queue.NewID(), Kind: kind, Site: enb(n).Site(), Cells: cells}}
}

func (j *job) refused(cause sbcap.Cause, reason string) queue.Event {
	return queue.Event{Refusal: &queue.Refusal{Request: j.Request, Cause: cause, Reason: reason, Size: len(j.PDU)}}
}

// outcome reports a result. An eNodeB that confirms has sectors 1 and 2, which have broadcast 6 and 7 times by a Kill.
func (j *job) outcome(result queue.Result, enbs ...uint32) queue.Event {
	o := &queue.Outcome{Result: result, Subject: queue.Subject{
		Job: j.ID, JobSequence: j.sequence, Procedure: queue.ProcedureWrite, Warning: j.Reference.Or(cbs.Reference{}),
	}}
	var counts [2]uint16
	if j.Kind == queue.JobStop {
		o.Procedure, counts = queue.ProcedureKill, [2]uint16{6, 7}
	}
	for _, n := range enbs {
		answer := queue.Answer{Site: enb(n).Site()}
		if result == queue.ResultConfirmed {
			answer.Report.Cells = []ran.CellCount{{Cell: cell(n, 1), Broadcasts: counts[0]}, {Cell: cell(n, 2), Broadcasts: counts[1]}}
		}
		o.Sites = append(o.Sites, answer)
	}
	return queue.Event{Outcome: o}
}

func (j *job) confirmed(enbs ...uint32) queue.Event { return j.outcome(queue.ResultConfirmed, enbs...) }

func caughtUp(event queue.Event) queue.Event {
	event.Outcome.CatchUp = true
	return event
}

// history is a Store whose clock stands still, at its opening, until a test moves it.
type history struct {
	*persistence.Store
	projector *project.Projector
	db        *postgres.DB
	t         testing.TB
	streams   *streams
	opened    time.Time
	elapsed   atomic.Int64
	halt      func()
}

func (h *history) now() time.Time { return h.opened.Add(time.Duration(h.elapsed.Load())) }

func openHistory(t testing.TB, url string, options project.Options) *history {
	t.Helper()
	return openPaced(t, url, options, project.Pace{Gather: 5 * time.Millisecond})
}

func openPaced(t testing.TB, url string, options project.Options, pace project.Pace) *history {
	t.Helper()
	log := slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
	h := &history{t: t, opened: time.Now(), halt: func() {}}
	h.Store = must(persistence.Open(t.Context(), url, persistence.Options{Now: h.now, Logger: log}))(t)
	h.db, _ = h.Attach(nil)
	options.Pace, options.Logger = pace, log
	h.projector = project.New(h.Store, options)
	t.Cleanup(func() {
		h.halt()
		h.Close()
	})
	return h
}

// follow runs Project, in the place of any earlier call.
func (h *history) follow(s *streams) *history {
	h.halt()
	ctx, cancel := context.WithCancel(h.t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		if err := h.projector.Run(ctx, s.queue); err != nil {
			h.t.Errorf("Project: %v", err)
		}
	})
	h.streams, h.halt = s, func() {
		cancel()
		running.Wait()
	}
	return h
}

// start returns a replica, and a history that follows it.
func start(t *testing.T) (*replica, *history) {
	t.Helper()
	t.Parallel()
	s := newStreams(t)
	return s.replica("a"), openHistory(t, pgtest.URL(t), project.Options{}).follow(s)
}

// level waits until everything published so far is applied, and the history has heard up to its clock.
func (h *history) level() *history {
	h.t.Helper()
	h.applied()
	testenv.Eventually(h.t, "the history to hear up to now", func() bool {
		heard := h.Status().HeardUntil
		if h.elapsed.Load() == 0 { // the writer may be another, whose clock stands a little earlier
			return !heard.IsZero()
		}
		return !heard.Before(h.now().Truncate(time.Microsecond))
	})
	return h
}

// applied waits until everything published so far is applied.
func (h *history) applied() *history {
	h.t.Helper()
	jobs := must(h.streams.queue.Jobs.Head(h.t.Context()))(h.t)
	events := must(h.streams.queue.Events.Head(h.t.Context()))(h.t)
	failedBefore := h.t.Failed()
	defer func() {
		if h.t.Failed() && !failedBefore {
			h.t.Logf("status: %+v", h.Status())
		}
	}()
	testenv.Eventually(h.t, "the history to be level", func() bool {
		if strings.Contains(h.Status().Problem, "SQLSTATE 42") {
			h.t.Fatal("a statement is wrong, and no retry will mend it")
		}
		appliedJobs, appliedEvents := h.projector.Applied()
		return h.Status().Problem == "" && appliedJobs == jobs.Last && appliedEvents == events.Last
	})
	return h
}

// at sets the clock to some time after the test began.
func (h *history) at(elapsed time.Duration) *history {
	h.elapsed.Store(int64(elapsed))
	return h
}

// after sets the clock to some time from now.
func (h *history) after(d time.Duration) *history {
	return h.at(time.Since(h.at(0).now()) + d)
}

func (h *history) warning(j *job) persistence.WarningDetail {
	h.t.Helper()
	return must(h.level().Warning(h.t.Context(), j.id()))(h.t)
}

func (h *history) warnings(f persistence.WarningFilter) []persistence.Warning {
	h.t.Helper()
	return must(h.level().Warnings(h.t.Context(), f))(h.t).Warnings
}

func (h *history) overview() persistence.Overview {
	h.t.Helper()
	return must(h.level().Overview(h.t.Context()))(h.t)
}

func (h *history) outcomes(j *job, f persistence.OutcomeFilter) map[uint32]persistence.Outcome {
	h.t.Helper()
	outcomes := map[uint32]persistence.Outcome{}
	for _, o := range must(h.level().Outcomes(h.t.Context(), j.id(), f))(h.t).Sites {
		outcomes[o.Site.Number] = o
	}
	return outcomes
}

func (h *history) results(j *job, f persistence.OutcomeFilter) map[uint32]persistence.Result {
	h.t.Helper()
	results := map[uint32]persistence.Result{}
	for n, o := range h.outcomes(j, f) {
		results[n] = o.Result
	}
	return results
}

// expect checks a warning's state and, in order, the roles of its requests.
func (h *history) expect(j *job, state persistence.State, roles ...persistence.Role) persistence.WarningDetail {
	h.t.Helper()
	w := h.warning(j)
	equal(h.t, "state", w.State, state)
	equal(h.t, "roles", each.Of(w.Requests, func(r persistence.Request) persistence.Role { return r.Role }), roles)
	return w
}

func ids(warnings []persistence.Warning) []persistence.ID {
	return each.Of(warnings, func(w persistence.Warning) persistence.ID { return w.ID })
}

// contents is all that the queries can tell. The released fixtures name eNodeBs by "enb", in lists of their own.
type contents struct {
	Warnings  []persistence.WarningDetail
	Outcomes  [][]api.ENodeBOutcome
	Requests  []persistence.Request
	ENodeBs   []api.ENodeB
	Incidents []eNodeBIncident
	CBCs      []persistence.Link
	Sites     []persistence.Site
	AtSites   [][]persistence.Outcome
	Overview  persistence.Overview
}

type eNodeBIncident struct {
	ENB ran.SiteID `json:"enb"`
	persistence.Incident
}

func readAll(t testing.TB, s *persistence.Store) contents {
	t.Helper()
	ctx, all, eNodeBs := t.Context(), persistence.Page{Limit: persistence.MaxLimit}, []ran.SiteKind{ran.ENodeB}
	c := contents{
		CBCs:     must(s.CBCs(ctx, persistence.CBCFilter{Page: all}))(t).CBCs,
		Sites:    must(s.Sites(ctx, persistence.SiteFilter{Page: all}))(t).Sites,
		Overview: must(s.Overview(ctx))(t),
	}
	for _, site := range must(s.Sites(ctx, persistence.SiteFilter{Page: all, Kinds: eNodeBs}))(t).Sites {
		c.ENodeBs = append(c.ENodeBs, api.ENodeB{ENB: site.Site, Site: site})
	}
	for _, incident := range must(s.Incidents(ctx, persistence.IncidentFilter{Page: all, SiteKinds: eNodeBs}))(t).Incidents {
		c.Incidents = append(c.Incidents, eNodeBIncident{incident.Site, incident})
	}
	for _, w := range must(s.Warnings(ctx, persistence.WarningFilter{Page: all}))(t).Warnings {
		c.Warnings = append(c.Warnings, must(s.Warning(ctx, w.ID))(t))
		c.AtSites = append(c.AtSites, must(s.Outcomes(ctx, w.ID, persistence.OutcomeFilter{Page: all}))(t).Sites)
		outcomes := []api.ENodeBOutcome{}
		for _, o := range must(s.Outcomes(ctx, w.ID, persistence.OutcomeFilter{Page: all, Kinds: eNodeBs}))(t).Sites {
			outcomes = append(outcomes, api.ENodeBOutcome{ENB: o.Site, Outcome: o})
		}
		c.Outcomes = append(c.Outcomes, outcomes)
	}
	for _, r := range must(s.Requests(ctx, persistence.RequestFilter{Page: all}))(t).Requests {
		c.Requests = append(c.Requests, must(s.Request(ctx, r.ID))(t))
	}
	return c
}
