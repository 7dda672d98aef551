package ranside

import (
	"context"
	"slices"
	"time"

	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/ran"
)

// announceAtOnce is how many sites are announced between two jobs. That takes the dispatcher about a millisecond.
const announceAtOnce = 1000

// RollCall has the replica say again which sites it has. It goes a slice at a time,
// so that no job waits for it in the dispatcher and no answer in the outbox.
func (s *Side) RollCall(ctx context.Context) {
	d := s.dispatcher
	var routes []*plan.Link[*link]
	s.do(func() { routes = slices.Clone(d.planner.Links()) })
	for some := range slices.Chunk(routes, announceAtOnce) {
		for d.outbox.Crowded() {
			if !wait.For(ctx, outbox.Linger) {
				return
			}
		}
		s.do(func() {
			for _, route := range some {
				if route.Site != nil {
					d.announce(route.Peer, queue.Present, "")
				}
			}
		})
	}
}

// Redescribe routes to some sites as the directory now describes them, and tells the other replicas.
func (s *Side) Redescribe(sites []ran.SiteID) {
	d := s.dispatcher
	for some := range slices.Chunk(sites, announceAtOnce) {
		s.do(func() {
			for _, id := range some {
				if route := d.planner.Find(id); route != nil {
					d.planner.Describe(route, d.directory.Site(id), time.Now())
					d.announce(route.Peer, queue.Present, "")
				}
			}
		})
	}
}
