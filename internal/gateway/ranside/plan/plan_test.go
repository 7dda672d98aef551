package plan

import (
	"testing"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

// script is a planner with a clock.
type script struct {
	*Planner[int]
	now time.Time
}

func newScript() *script {
	s := &script{now: time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)}
	s.Planner = New[int](Options{Node: "here", Window: time.Hour, Started: s.now, Killed: func(*ledger.Job, cbs.Reference, ran.SiteID) bool { return false }})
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
		requests += len(due.Debts) + len(due.Jobs)
	}
	return requests
}

func TestNothingIsReplayedWithoutProofOfBeingLevel(t *testing.T) {
	for why, test := range map[string]struct {
		play func(*script)
		want int
	}{
		"level":                  {func(s *script) { s.Level(s.now) }, 1},
		"no proof":               {func(*script) {}, 0},
		"asked before the Setup": {func(s *script) { s.Level(s.now.Add(-1)) }, 0},
		"an old proof":           {func(s *script) { s.Level(s.now); s.pass(proofLife + 1) }, 0},
		"a late job since, whose Stop may follow": {func(s *script) {
			s.Level(s.now)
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

func TestANewJobDoesNotWaitForABacklogOfCatchUp(t *testing.T) {
	for why, test := range map[string]struct {
		sites  int
		waited time.Duration
		serial cbs.SerialNumber
		first  int
	}{
		"a catch-up that has only just been asked for": {1, 0, 2, 0},
		"one that is slow to come":                     {1, 2 * Patience, 2, 1},
		"many of them":                                 {fewInArrears + 1, 0, 2, fewInArrears + 1},
		"a repeat, which the site would then ignore":   {fewInArrears + 1, 0, 1, 0},
	} {
		s := newScript()
		s.Job(s.job(ledger.Start, 1, 0), s.now)
		s.pass(time.Second)
		s.setUp(test.sites)
		s.pass(test.waited)
		job := s.job(ledger.Start, test.serial, 0)
		job.PDU = []byte("another")
		out := s.Job(job, s.now)
		s.Level(s.now)
		if later := s.sent(); len(out.Links) != test.first || len(out.Links)+later != 2*test.sites {
			t.Errorf("%s: %d requests went at once and %d later", why, len(out.Links), later)
		}
	}
}

func TestSitesThatAStaleFanOutMissedAreCaughtUp(t *testing.T) {
	s := newScript()
	s.setUp(3)
	s.Level(s.now)
	s.sent()
	job := s.job(ledger.Start, 1, 0)
	out := s.Job(job, s.now)
	s.pass(Freshness + 1)
	s.Missed(job, out.Links[1:], s.now)
	if s.Level(s.now); s.sent() != 2 {
		t.Error("want one request for each of the two")
	}
}

func TestAFanOutAllocatesNothingForEachSite(t *testing.T) {
	allocations := func(sites int) float64 {
		s := newScript()
		s.setUp(sites)
		s.Level(s.now)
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

func TestAJournalledWriteThatGoesStaleIsSentOnceWithoutProof(t *testing.T) {
	for why, test := range map[string]struct {
		node string
		age  time.Duration
		want int
	}{
		"this replica's": {"here", Freshness + 1, 1},
		"another's":      {"there", Freshness + 1, 0},
		"an older one":   {"here", grace + 1, 0},
	} {
		s := newScript()
		s.setUp(1)
		s.Level(s.now)
		s.sent()
		s.pass(time.Minute)
		job := s.job(ledger.Start, 1, test.age)
		job.Node, job.Sequence = test.node, 0
		s.Job(job, s.now)
		got := s.sent()
		if s.Level(s.now); got != test.want || got+s.sent() != 1 {
			t.Errorf("%s: %d requests went without proof, or not one in all", why, got)
		}
	}
}

func TestAStopAllEndsAWriteThatComesAfterIt(t *testing.T) {
	for _, age := range []time.Duration{time.Second, time.Minute} {
		s := newScript()
		s.setUp(1)
		s.pass(time.Hour)
		s.Job(s.job(ledger.StopAll, 0, 0), s.now)
		s.Level(s.now)
		s.sent()
		out := s.Job(s.job(ledger.Start, 1, age), s.now)
		s.Level(s.now)
		due, _ := s.Next(s.now)
		if len(out.CatchUps) > 0 {
			due = out.CatchUps[0]
		}
		if len(out.Links) > 0 || len(due.Debts) != 1 || due.Debts[0].Kind != ledger.Kill {
			t.Errorf("%v late: %d get the write, and the debts are %+v", age, len(out.Links), due.Debts)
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
	if s.Tick(s.now); len(s.unproven) != 1 {
		t.Errorf("%d wait for proof", len(s.unproven))
	}
}
