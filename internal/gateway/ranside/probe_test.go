package ranside_test

import (
	"context"
	"math"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/internal/emulator/station"
	"cbgw/internal/gateway/ranside"
	"cbgw/ran"
)

func TestAProbeNamesTheSilentAndTheAwayAndHarmsNothing(t *testing.T) {
	stage(t, func(s *scene) {
		add := func(id ran.SiteID) *site {
			added := s.addSite(id, s.replicas[:1], []ran.TrackingArea{tai(home, id.Kind, 1)})
			s.connect(added, s.a)
			return added
		}
		enb := func(number uint32) ran.SiteID { return ran.ENBID{PLMN: home, Number: number}.Site() }
		gnb, deaf, away, exempt := add(ran.SiteID{PLMN: home, Kind: ran.GNodeB, Bits: 24, Number: 1}), add(enb(2)), add(enb(3)), add(enb(4))
		s.disconnect(away, s.a)
		deaf.links[s.a].mute, exempt.links[s.a].mute = true, true
		odd := write(0, everywhere)
		odd.MessageID = math.MaxUint16 // the probe's first choice
		s.accept(s.a, odd)
		s.pass(time.Minute)
		s.hears("write 65535/0")

		ctx, cancel := context.WithCancel(s.t.Context())
		stopped, done := make(chan struct{}), make(chan ranside.ProbeResult)
		go func() { s.a.Run(ctx); close(stopped) }()
		defer func() { cancel(); <-stopped }()
		go func() {
			result, err := s.a.Probe(ctx, func(id ran.SiteID) bool { return id == exempt.ID() })
			if err != nil {
				s.t.Error(err)
			}
			done <- result
		}()
		time.Sleep(time.Second)
		synctest.Wait()
		answeredAt := time.Now()
		for _, l := range []*link{s.link, gnb.links[s.a]} {
			if len(l.replies) != 1 || l.replies[0].to.Kind != station.Stop {
				s.t.Fatalf("%v was sent %s", l.site.ID(), l.heard())
			}
			l.say(l.replies[0].pdu, nil)
		}

		result := <-done
		if result.Answered != 2 || !slices.Equal(result.Silent, []ran.SiteID{deaf.ID()}) || !slices.Equal(result.Away, []ran.SiteID{away.ID()}) {
			s.t.Errorf("it found %+v", result)
		}
		if last := s.a.LastAnswers(); !last[gnb.ID()].Equal(answeredAt) || !last[deaf.ID()].IsZero() || len(last) != 4 {
			s.t.Errorf("the last answers are %v", last)
		}
		if len(s.site.OnAir(time.Now(), s.site.cells[0])) != 1 || len(s.a.outcomes(ctx)) > 0 {
			s.t.Error("it stopped a warning, or was recorded")
		}
	})
}
