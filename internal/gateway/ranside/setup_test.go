package ranside_test

import (
	"net/netip"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/siteset"
)

var realAddress, otherAddress = netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("192.0.2.66")

// remote is an association from some address.
type remote struct {
	*link
	address netip.Addr
}

func (r remote) RemoteAddr() netip.AddrPort { return netip.AddrPortFrom(r.address, 0) }

func (remote) Close() error { return nil }

// setUpFrom has the site's ID set up from an address, while any association that has it stays up.
func (s *scene) setUpFrom(address netip.Addr) {
	former := s.site.links[s.a]
	s.link = &link{rig: s.rig, site: s.site, replica: s.a, writes: map[marker]int{}}
	s.link.Session, s.site.links[s.a] = s.a.Open(remote{s.link, address}, mme, rigMetrics.Peers[metrics.S1AP]), s.link
	s.link.say(s.site.SetupRequest())
	if former != nil {
		former.End(s.t.Context())
	}
}

func TestAKillThatAnotherAddressAnsweredIsStillSent(t *testing.T) {
	for _, restart := range []bool{false, true} {
		stage(t, func(s *scene) {
			s.disconnect(s.site, s.a)
			s.setUpFrom(realAddress)
			s.accept(s.a, write(1, everywhere))
			s.hears("write 1")
			s.setUpFrom(otherAddress)
			s.hears("write 1")
			s.accept(s.a, stop(1, everywhere))
			outcomes := s.hears("kill 1")
			if restart {
				var answered siteset.Table[checkpoint.Kill]
				for _, outcome := range outcomes {
					if kill, done := checkpoint.KillOf(outcome.Subject, outcome.Result); done {
						answered.AddAt(kill, s.site.ID(), outcome.Sites[0].Address, time.Now())
					}
				}
				s.crash(s.a)
				s.a.Recall(answered.Snapshot())
			}
			s.setUpFrom(otherAddress)
			s.hears("")
			s.setUpFrom(realAddress)
			s.hears("kill 1")
			s.setUpFrom(realAddress)
			s.hears("")
		})
	}
}

func (s *scene) conflicts() float64 {
	registry := prometheus.NewRegistry()
	registry.MustRegister(rigMetrics.Sites.IDConflicts)
	families, err := registry.Gather()
	if err != nil {
		s.t.Fatal(err)
	}
	return families[0].GetMetric()[0].GetCounter().GetValue()
}

func TestOnlyAnIDThatIsTakenBackCountsAsAConflict(t *testing.T) {
	stage(t, func(s *scene) {
		before := s.conflicts()
		expect := func(want float64) {
			s.t.Helper()
			if got := s.conflicts() - before; got != want {
				s.t.Fatalf("%v conflicts, want %v", got, want)
			}
		}
		s.disconnect(s.site, s.a)
		s.setUpFrom(realAddress)
		s.setUpFrom(realAddress) // it restarted without closing its association
		s.pass(time.Hour)
		s.setUpFrom(realAddress)
		s.pass(time.Hour)
		s.setUpFrom(otherAddress)
		expect(0)
		s.pass(10 * time.Second)
		s.setUpFrom(realAddress)
		s.setUpFrom(otherAddress)
		expect(2)
	})
}
