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

// sitesAtOnce is how many sites a chore visits between two jobs. That takes the dispatcher a millisecond at most.
const sitesAtOnce = 1000

// routes returns the links that are routed to now. One that leaves afterwards has no Site.
func (s *Side) routes() (routes []*plan.Link[*link]) {
	s.do(func() { routes = slices.Clone(s.dispatcher.planner.Links()) })
	return routes
}

// ListSites has the replica say again which sites it has. It goes a slice at a time,
// so that no job waits for it in the dispatcher and no answer in the outbox.
func (s *Side) ListSites(ctx context.Context) {
	d := s.dispatcher
	for some := range slices.Chunk(s.routes(), sitesAtOnce) {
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
	for some := range slices.Chunk(sites, sitesAtOnce) {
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
