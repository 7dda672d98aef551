package gateway

import (
	"context"
	"slices"
	"strings"
	"time"

	"cbgw/cbs"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/ranside"
	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

// Live returns the writes of the live warnings, in their order. They must not be changed.
func (g *Gateway) Live() []*ledger.Job { return g.sites.Live() }

// LastAnswers returns when each of this replica's sites last answered it.
func (g *Gateway) LastAnswers() map[ran.SiteID]time.Time { return g.sites.LastAnswers() }

// Probe asks each of this replica's sites to answer a Kill that stops nothing.
func (g *Gateway) Probe(ctx context.Context, exempt func(ran.SiteID) bool) health.Answers {
	return g.answers(g.sites.Probe(ctx, exempt))
}

// Stop stops a warning everywhere for a local user, and returns the jobs. With an error it has
// still taken effect here, but the other replicas may not hear of it.
func (g *Gateway) Stop(ctx context.Context, warning cbs.Reference, user queue.UserID) ([]queue.ID, error) {
	jobs, await := g.cbcs.OperatorStop(ctx, warning, user)
	_, err := await()
	return jobs, err
}

// AwaitStop waits for this replica's sites to answer the jobs of a Stop.
func (g *Gateway) AwaitStop(ctx context.Context, jobs []queue.ID) health.Answers {
	return g.answers(g.sites.AwaitKills(ctx, jobs))
}

func (g *Gateway) answers(result ranside.ProbeResult, err error) health.Answers {
	slices.SortFunc(result.Silent, byName)
	slices.SortFunc(result.Away, byName)
	answers := health.Answers{
		Node: g.replica.Node, At: time.Now().UTC(), Answered: result.Answered, Stopped: result.Stopped,
		Silent: health.SitesOf(result.Silent), Away: health.SitesOf(result.Away),
	}
	if err != nil {
		answers.Fault = err.Error()
	}
	return answers
}

func byName(a, b ran.SiteID) int { return strings.Compare(a.String(), b.String()) }
