package cbcside

import (
	"context"
	"slices"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/ledger"
	"cbgw/internal/wait"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// otherKindWithin is how far apart a CBC's requests for one warning may be.
	otherKindWithin = 5 * time.Second
	// maxRecentOctets bounds each of the two lists of recent requests.
	maxRecentOctets = 8 << 20
)

// missingKinds tells the refusals that are no failure from those that are. A CBC may send a warning for every
// kind of site, whatever the network has. The request for a kind that is missing is refused, but nobody goes
// unwarned if the one for another kind is accepted. That may come second, so the refusal waits to be judged.
type missingKinds struct {
	directory *directory.Directory

	mu                sync.Mutex
	accepted, refused recentRequests
}

// recentRequest is whom a write or a Stop was for.
type recentRequest struct {
	kind      queue.JobKind
	reference optional.Value[cbs.Reference]
	sites     ran.SiteKinds
	tais      []ran.TrackingArea
	at        time.Time
	octets    int
	judged    func(harmless bool) // of a refusal
}

func recentOf(in *incoming, scope *ledger.Scope) recentRequest {
	const overhead = 256
	return recentRequest{kind: in.Kind, reference: in.Reference, sites: scope.Kinds(), tais: scope.TAIs(), at: time.Now(), octets: overhead + 3*len(in.PDU)}
}

// recentRequests is a list of them, oldest first.
type recentRequests struct {
	list   []recentRequest
	octets int
}

func (r *recentRequests) push(request recentRequest) {
	r.list, r.octets = append(r.list, request), r.octets+request.octets
}

// takeOld removes those from before some time, and the oldest that are past the bound.
func (r *recentRequests) takeOld(before time.Time) (old []recentRequest) {
	for len(r.list) > 0 && (!r.list[0].at.After(before) || r.octets > maxRecentOctets) {
		old, r.octets = append(old, r.list[0]), r.octets-r.list[0].octets
		r.list[0], r.list = recentRequest{}, r.list[1:]
	}
	return old
}

func (m *missingKinds) accept(in *incoming, scope *ledger.Scope) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.accepted.push(recentOf(in, scope))
	m.accepted.takeOld(time.Now().Add(-3 * otherKindWithin)) // long enough for a refusal that came after it to be judged
}

// refuse takes the refusal of a request that has no sites, and calls judged once it is known whether another
// kind was warned in its place. It reports false, and takes nothing, if no request could do that.
func (m *missingKinds) refuse(in *incoming, scope *ledger.Scope, judged func(harmless bool)) bool {
	refusal := recentOf(in, scope)
	if !m.covered(refusal, []recentRequest{{sites: allKinds}}) {
		return false
	}
	refusal.judged = judged
	m.mu.Lock()
	m.refused.push(refusal)
	m.mu.Unlock()
	m.judge(time.Time{})
	return true
}

// covered reports whether accepted requests warn another kind of site wherever a refused one was meant to.
func (m *missingKinds) covered(refused recentRequest, accepted []recentRequest) bool {
	warned := func(serves func(ran.SiteKind, recentRequest) bool) bool {
		return slices.ContainsFunc(accepted, func(other recentRequest) bool {
			return slices.ContainsFunc(slices.Collect((other.sites &^ refused.sites).All()), func(kind ran.SiteKind) bool { return serves(kind, other) })
		})
	}
	if m.directory.Count(refused.sites) == 0 { // the whole network lacks the kind
		return warned(func(kind ran.SiteKind, _ recentRequest) bool { return m.directory.Count(ran.KindsOf(kind)) > 0 })
	}
	return len(refused.tais) > 0 && !slices.ContainsFunc(refused.tais, func(tai ran.TrackingArea) bool {
		return !warned(func(kind ran.SiteKind, other recentRequest) bool {
			tai.FiveG = kind != ran.ENodeB
			asked := len(other.tais) == 0 || slices.Contains(other.tais, tai)
			return asked && len(m.directory.Unknown(ran.KindsOf(kind), []ran.TrackingArea{tai})) == 0
		})
	})
}

func (m *missingKinds) run(ctx context.Context) {
	for wait.For(ctx, otherKindWithin/10) {
		m.judge(time.Now().Add(-otherKindWithin))
	}
}

// judge decides on the refusals from before some time.
func (m *missingKinds) judge(before time.Time) {
	m.mu.Lock()
	defer m.mu.Unlock()
	for _, refusal := range m.refused.takeOld(before) {
		var sameWarning []recentRequest
		for _, other := range m.accepted.list {
			if other.kind == refusal.kind && other.reference == refusal.reference && other.at.Sub(refusal.at).Abs() <= otherKindWithin {
				sameWarning = append(sameWarning, other)
			}
		}
		refusal.judged(m.covered(refusal, sameWarning))
	}
}
