package ranside_test

import (
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/gateway/ranside"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

func TestAnOperatorLearnsWhichSitesMayStillHaveTheWarning(t *testing.T) {
	stage(t, func(s *scene) {
		add := func(number uint32, tac ran.TAC5G) *site {
			added := s.addSite(ran.ENBID{PLMN: home, Number: number}.Site(), s.replicas[:1], areas(tac))
			s.connect(added, s.a)
			return added
		}
		deaf, away, awayBefore, awayElsewhere := add(2, 1), add(3, 1), add(4, 1), add(5, 9)
		add(6, 9) // which answers that it had nothing
		s.disconnect(awayBefore, s.a)
		s.pass(time.Minute)
		warning := write(1, everywhere)
		warning.tais = areas(1)
		s.accept(s.a, warning)
		s.settle()
		s.disconnect(away, s.a)
		s.disconnect(awayElsewhere, s.a)
		deaf.links[s.a].mute = true

		ending := stop(1, everywhere).place(s.t, s.a)
		ending.job.Operator = optional.Of[queue.UserID](1000)
		if _, err := s.a.AwaitKills(s.t.Context(), []queue.ID{ending.job.ID}); err == nil {
			s.t.Error("a Stop that never came has a result")
		}
		ending.job.Received = time.Now()
		s.a.Take(s.t.Context(), ending.delivery(0))
		s.settle()

		got, err := s.a.AwaitKills(s.t.Context(), []queue.ID{ending.job.ID})
		want := ranside.ProbeResult{Answered: 2, Stopped: 1, Silent: []ran.SiteID{deaf.ID()}, Away: []ran.SiteID{away.ID()}}
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			s.t.Errorf("%v (-want +got):\n%s", err, diff)
		}
		if !s.a.StoppedByOperator(warning.Reference) {
			s.t.Error("a reload would be accepted")
		}
		if s.accept(s.a, write(1, everywhere)); s.a.StoppedByOperator(warning.Reference) {
			s.t.Error("a reload would be refused, though the CBC has sent the warning anew")
		}
	})
}
