package cbcside

import (
	"fmt"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/ledger"
	"cbgw/internal/wait"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	// rateBurst is how many seconds' worth of requests may come at once.
	rateBurst = 10
	// maxLiveOctets bounds the memory of the live warnings.
	maxLiveOctets = 256 << 20
	// smallRequest is the size of a full-length warning with a short area. Such
	// requests have room of their own, which long cell lists cannot use up.
	smallRequest = 4 << 10
	// maxWait is how long a write may wait behind its CBC's earlier requests and still be sent as it stands.
	maxWait = 1500 * time.Millisecond
	// peerNewsDelay is how long word of a new site may take to come from another replica.
	peerNewsDelay = 4 * outbox.Linger
)

const (
	notOperational = sbcap.CauseWarningBroadcastNotOperational
	everyKind      = ^ran.SiteKinds(0)
)

// admission decides whether a request is accepted. A Stop is never refused for load or for a fault.
type admission struct {
	maxRate, maxLive int
	limiter          *rate.Limiter
	away             func() bool
	warnings         Warnings
	directory        *directory.Directory
	health           *health.State
}

func newAdmission(o Options) *admission {
	return &admission{
		maxRate: o.MaxRequestRate, maxLive: o.MaxLiveWarnings, limiter: rate.NewLimiter(rate.Limit(o.MaxRequestRate), rateBurst*o.MaxRequestRate),
		away: o.Log.Away, warnings: o.Warnings, directory: o.Directory, health: o.Health,
	}
}

func (a *admission) decide(job *ledger.Job, in *incoming) (v verdict) {
	route, received := a.routeStop, in.Born()
	if !job.Action.Stops() {
		if v = a.checkLoad(job, in); !v.accepts() {
			return v
		}
		route = a.routeWrite
	}
	wait.Until(peerNewsDelay-time.Since(received), func() bool {
		v = route(job)
		return v.accepts() || a.away() || a.directory.Complete() && !a.directory.HasPeers(received)
	})
	return v
}

func (a *admission) checkLoad(job *ledger.Job, in *incoming) verdict {
	load, received := a.warnings.Load(), in.Born()
	_, live := load.Warnings[job.Reference]
	// An outage brings a reload for each site and warning. They are paced by their association, and not refused.
	paced, waited := in.decoded.IsReload() && (live || in.wasLive), time.Since(received)
	switch {
	case a.health.Thawing(received):
		return verdict{cause: notOperational, reason: health.ErrThawing.Error()}
	case waited > maxWait:
		return verdict{cause: sbcap.CauseMMECapacityExceeded, reason: fmt.Sprintf("it waited %v behind this CBC's earlier requests", waited.Round(time.Millisecond))}
	case !paced && !a.limiter.AllowN(received, 1):
		return verdict{cause: sbcap.CauseMMECapacityExceeded, reason: fmt.Sprintf("more than %d requests a second (max-request-rate)", a.maxRate)}
	case len(load.Warnings) >= a.maxLive && !live:
		return verdict{cause: sbcap.CauseMMEMemoryExceeded, reason: fmt.Sprintf("%d warnings are live (max-live-warnings)", len(load.Warnings))}
	case load.Octets >= maxLiveOctets && len(job.PDU) > smallRequest, load.Octets >= 2*maxLiveOctets:
		return verdict{cause: sbcap.CauseMMEMemoryExceeded, reason: fmt.Sprintf("the live warnings take %d MiB", load.Octets>>20)}
	}
	return verdict{}
}

func (a *admission) routeWrite(job *ledger.Job) verdict {
	scope := job.Scope
	site, one := scope.Site()
	switch complete := a.directory.Complete(); {
	case a.away() && !a.directory.SelectsHere(scope):
		return verdict{cause: notOperational, reason: "NATS is away, and the request is for none of this replica's sites"}
	case !complete && !a.directory.Reaches(scope, time.Now()):
		return verdict{cause: notOperational, reason: "the other replicas' sites are not known yet, and the request is for none of this one's"}
	case !complete:
		return verdict{}
	case a.directory.Count(everyKind) == 0:
		return verdict{cause: notOperational, reason: "no site is known"}
	case one && !a.directory.Knows(site):
		return verdict{cause: sbcap.CauseParameterValueInvalid, reason: fmt.Sprintf("site %v is not known", site)}
	case len(scope.TAIs()) == 0 && a.directory.Count(scope.Kinds()) == 0:
		return verdict{cause: notOperational, reason: "no site of the request's radio is known"}
	}
	return byTAIs(scope, verdict{unknown: a.directory.Unknown(scope.Kinds(), scope.TAIs())})
}

func (a *admission) routeStop(job *ledger.Job) verdict {
	if !a.directory.Complete() {
		return verdict{}
	}
	known := verdict{unknown: a.directory.UnknownToStop(job.Scope.Kinds(), job.Scope.TAIs())}
	v := byTAIs(job.Scope, known)
	if !v.accepts() && (a.away() || a.warnings.Holds(job)) { // its sites may be on air, however long they have been cut off
		return verdict{}
	}
	return v
}

// byTAIs refuses a request all of whose tracking areas are unknown (TS 29.168 4.3.4.3.6).
func byTAIs(scope *ledger.Scope, v verdict) verdict {
	if asked := scope.TAIs(); len(asked) > 0 && len(v.unknown) == len(asked) {
		return verdict{cause: sbcap.CauseTrackingAreaNotValid, reason: fmt.Sprintf("no known site serves %v or any other listed tracking area", asked[0])}
	}
	return v
}
