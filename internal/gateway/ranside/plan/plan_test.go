package plan

import (
	"testing"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/ran"
)

// script is a planner with a clock.
type script struct {
	*Planner[int]
	now time.Time
}

func newScript() *script {
	s := &script{now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)}
	s.Planner = New(Options[int]{Node: "here", Window: time.Hour, Started: s.now, Killed: func(*Link[int], *ledger.Job, cbs.Reference) bool { return false }})
	return s
}

func (s *script) pass(d time.Duration) { s.now = s.now.Add(d) }

func (s *script) setUp(sites int) {
	for range sites {
		n := len(s.Links())
		s.SetUp(&Link[int]{Peer: n}, &ledger.Site{ID: ran.ENBID{Number: uint32(n)}.Site()}, s.now)
	}
}

func (s *script) job(action ledger.Action, serial cbs.SerialNumber, age time.Duration) *ledger.Job {
	at := s.now.Add(-age)
	return &ledger.Job{
		ID: uuid.Must(uuid.NewV7()), Action: action, Reference: cbs.Reference{SerialNumber: serial}, At: at, Place: ledger.Place{Order: at}, Sequence: 1,
		Schedule: ledger.Schedule{Period: time.Second}, Scope: ledger.NewScope(ledger.Target{Kinds: ran.KindsOf(ran.ENodeB)}, true),
	}
}

// sent takes every catch-up that is due, and counts its requests.
func (s *script) sent() (requests int) {
	for due, _ := s.Next(s.now); due.Link != nil; due, _ = s.Next(s.now) {
		requests += len(due.Steps)
	}
	return requests
}

func TestNothingIsReplayedUntilTheStreamIsRead(t *testing.T) {
	for why, test := range map[string]struct {
		play func(*script)
		want int
	}{
		"read":                  {func(s *script) { s.ReadTo(s.now) }, 1},
		"not read":              {func(*script) {}, 0},
		"read before the Setup": {func(s *script) { s.ReadTo(s.now.Add(-1)) }, 0},
		"read too long ago":     {func(s *script) { s.ReadTo(s.now); s.pass(ledger.Freshness + 1) }, 0},
		"a late job since, whose Stop may follow": {func(s *script) {
			s.ReadTo(s.now)
			s.pass(1)
			s.Job(s.job(ledger.Start, 2, time.Minute), s.now)
		}, 0},
	} {
		s := newScript()
		s.Job(s.job(ledger.Start, 1, 0), s.now)
		s.pass(time.Second)
		s.setUp(1)
		if test.play(s); s.sent() != test.want {
			t.Errorf("%s: want %d requests", why, test.want)
		}
	}
}

func TestOnlyAReusedReferenceWaitsForACatchUp(t *testing.T) {
	const sites = 3
	for serial, atOnce := range map[cbs.SerialNumber]int{1: 0, 2: sites} {
		s := newScript()
		s.Job(s.job(ledger.Start, 1, 0), s.now)
		s.pass(time.Second)
		s.setUp(sites)
		job := s.job(ledger.Start, serial, 0)
		job.PDU = []byte("another")
		out := s.Job(job, s.now)
		s.ReadTo(s.now)
		if later := s.sent(); len(out.Links) != atOnce || len(out.Links)+later != 2*sites {
			t.Errorf("serial %d: %d requests went at once and %d later", serial, len(out.Links), later)
		}
	}
}

func TestAHeldJobGoesAheadOfOtherSitesCatchUps(t *testing.T) {
	s := newScript()
	s.Job(s.job(ledger.Start, 1, 0), s.now)
	s.ReadTo(s.now)
	s.sent()
	s.pass(time.Second)
	s.setUp(100)
	last, reload := s.Links()[99], s.job(ledger.Start, 1, 0)
	reload.Scope = ledger.NewScope(ledger.Target{Kinds: ran.KindsOf(ran.ENodeB), Site: optional.Of(last.Site.ID)}, true)
	s.Job(reload, s.now)
	s.ReadTo(s.now)
	if due, _ := s.Next(s.now); due.Link != last {
		t.Errorf("link %d is caught up first", due.Link.Peer)
	}
}

func TestRestartsThatPileUpInAnOutageTakeBoundedMemory(t *testing.T) {
	s := newScript()
	s.Job(s.job(ledger.Start, 1, 0), s.now)
	s.setUp(1)
	s.ReadTo(s.now)
	s.sent()
	s.pass(time.Minute)
	l := s.Links()[0]
	for cell := range ran.CellIdentity(3 * maxRestartedCells) {
		s.Restart(l, ledger.Restart{Cells: []ran.CGI{{Cell: cell}}}, s.now)
		if r := l.lag.restarted; r != nil && r.Size() > maxRestartedCells+1 {
			t.Fatalf("%d cells are kept", r.Size())
		}
	}
	s.ReadTo(s.now)
	if due, _ := s.Next(s.now); len(due.Steps) != 1 || !due.Steps[0].Area.IsZero() {
		t.Errorf("want the warning for the whole site, not %+v", due.Steps)
	}
}

func TestSitesThatAStaleFanOutMissedAreCaughtUp(t *testing.T) {
	s := newScript()
	s.setUp(3)
	s.ReadTo(s.now)
	s.sent()
	job := s.job(ledger.Start, 1, 0)
	out := s.Job(job, s.now)
	s.pass(ledger.Freshness + 1)
	s.Missed(job, out.Links[1:], s.now)
	if s.ReadTo(s.now); s.sent() != 2 {
		t.Error("want one request for each of the two")
	}
}

func TestAFanOutAllocatesNothingForEachSite(t *testing.T) {
	allocations := func(sites int) float64 {
		s := newScript()
		s.setUp(sites)
		s.ReadTo(s.now)
		s.sent()
		return testing.AllocsPerRun(20, func() {
			if out := s.Job(s.job(ledger.Start, 1, 0), s.now); len(out.Links) != sites {
				t.Fatalf("it goes to %d sites", len(out.Links))
			}
		})
	}
	if few, many := allocations(10), allocations(2000); many > few+2 {
		t.Errorf("%v allocations for 10 sites, and %v for 2,000", few, many)
	}
}

func TestAnOwnWriteThatGoesStaleIsSentOnceWithoutTheStream(t *testing.T) {
	for why, test := range map[string]struct {
		node string
		age  time.Duration
		want int
	}{
		"this replica's": {"here", ledger.Freshness + MaxHold, 1},
		"another's":      {"there", ledger.Freshness + MaxHold, 0},
		"an older one":   {"here", maxEarlyAge + 1, 0},
	} {
		s := newScript()
		s.setUp(1)
		s.ReadTo(s.now)
		s.sent()
		s.pass(time.Minute)
		job := s.job(ledger.Start, 1, test.age-MaxHold/2)
		job.Node, job.Sequence = test.node, 0
		s.Job(job, s.now)
		s.pass(MaxHold)
		got := s.sent()
		if s.ReadTo(s.now); got != test.want || got+s.sent() != 1 {
			t.Errorf("%s: %d requests went without the stream, or not one in all", why, got)
		}
	}
}

func TestAStopAllEndsAWriteThatComesAfterIt(t *testing.T) {
	for _, age := range []time.Duration{time.Second, time.Minute} {
		s := newScript()
		s.setUp(1)
		s.pass(time.Hour)
		s.Job(s.job(ledger.StopAll, 0, 0), s.now)
		s.ReadTo(s.now)
		s.sent()
		out := s.Job(s.job(ledger.Start, 1, age), s.now)
		s.ReadTo(s.now)
		due, _ := s.Next(s.now)
		if len(out.Links) > 0 || len(due.Steps) != 1 || due.Steps[0].Kind != ledger.Kill {
			t.Errorf("%v late: %d get the write, and the steps are %+v", age, len(out.Links), due.Steps)
		}
	}
}

func TestLinksThatComeAndGoInAnOutageLeaveNothingBehind(t *testing.T) {
	s := newScript()
	s.setUp(1)
	for range 100 {
		s.setUp(1)
		s.Leave(s.Links()[1])
	}
	if s.Tick(s.now); len(s.waiting) != 1 {
		t.Errorf("%d wait for the stream", len(s.waiting))
	}
}
