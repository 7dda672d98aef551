package cbcside

import (
	"fmt"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/ledger"
	"cbgw/internal/limits"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	// rateBurst is how many seconds' worth of requests may come at once.
	rateBurst = 10
	// maxWait is how long a write may wait to be read. After that its CBC may have sent it elsewhere, and stopped it.
	maxWait = 1500 * time.Millisecond
)

const notOperational = sbcap.CauseWarningBroadcastNotOperational

var allKinds = ran.KindsOf(ran.ENodeB, ran.NgENB, ran.GNodeB)

// admission decides whether a request is accepted. A Stop is never refused for load, for a fault or for a shutdown.
type admission struct {
	maxRate, maxLive int
	limiter          *rate.Limiter
	jobs             Log
	warnings         Warnings
	directory        *directory.Directory
	health           *health.State
}

func newAdmission(o Options) *admission {
	return &admission{
		maxRate: o.MaxRequestRate, maxLive: o.MaxLiveWarnings, limiter: rate.NewLimiter(rate.Limit(o.MaxRequestRate), rateBurst*o.MaxRequestRate),
		jobs: o.Log, warnings: o.Warnings, directory: o.Directory, health: o.Health,
	}
}

// checkWrite refuses a write that is too old, that is one too many, or that would not have the effect that its CBC expects.
func (a *admission) checkWrite(write *ledger.Job, now time.Time) verdict {
	_, reload := write.Scope.Site()
	unfit, waited := a.health.Unfit(now), now.Sub(write.At)
	switch {
	case unfit != nil:
		return verdict{cause: notOperational, reason: unfit.Error()}
	case waited > maxWait:
		return verdict{cause: notOperational, reason: fmt.Sprintf("it waited %v to be read, and may have been stopped elsewhere since", waited.Round(time.Millisecond))}
	case !reload && !a.limiter.AllowN(now, 1): // an outage brings a reload for each site and warning
		return verdict{cause: sbcap.CauseMMECapacityExceeded, reason: fmt.Sprintf("more than %d requests a second (max-request-rate)", a.maxRate)}
	case reload && a.warnings.StoppedByOperator(write.Reference):
		return verdict{cause: sbcap.CauseMessageNotCompatibleWithReceiverState, reason: "it reloads a warning that the operator has stopped"}
	case !reload && a.warnings.Conflicts(write):
		return verdict{cause: sbcap.CauseMessageReferenceAlreadyUsed, reason: "a site in its area has another text under this identifier and serial number, and would keep it"}
	}
	return a.checkRoom(write)
}

// checkRoom refuses a write for want of memory. Small writes, and earthquake and tsunami warnings, have room that no others can use up.
func (a *admission) checkRoom(write *ledger.Job) verdict {
	_, reload := write.Scope.Site()
	small, etws := len(write.PDU) <= limits.SmallRequest && !reload, write.Reference.MessageID.IsETWS() && !reload
	room := limits.Backlog
	switch {
	case small && etws:
		return verdict{}
	case small:
		room += limits.BacklogETWS + limits.BacklogSmall
	case etws:
		room += limits.BacklogETWS
	}

	load := a.warnings.Load()
	_, live := load.Warnings[write.Reference]
	var reason string
	switch backlog := a.jobs.Backlog(); {
	case len(load.Warnings) >= a.maxLive && !live && !etws:
		reason = fmt.Sprintf("%d warnings are live (max-live-warnings)", len(load.Warnings))
	case !load.HasRoomFor(write):
		reason = "the live warnings of its size have used up their memory"
	case backlog >= room:
		reason = fmt.Sprintf("%d MiB of jobs are waiting for the stream already", backlog>>20)
	default:
		return verdict{}
	}
	return verdict{cause: sbcap.CauseMMEMemoryExceeded, reason: reason}
}

// route refuses a request that is for no known site, and names the unknown tracking areas of one that is. copied is its copy for NR, or nil.
func (a *admission) route(job, copied *ledger.Job) verdict {
	if job.Action.Stops() {
		return a.routeStop(job)
	}
	if v := a.checkReach(job, copied); !v.accepts() {
		return v
	}
	return a.routeWrite(job.Scope)
}

// mayLearnMore reports whether word of a site may still be on its way from another replica, for a request that was received at some time.
func (a *admission) mayLearnMore(received time.Time) bool {
	return time.Since(received) < 4*outbox.Linger && !a.jobs.Away() && (!a.directory.Complete() || a.directory.HasPeers(received))
}

// checkReach refuses at once a write that could only be withdrawn, or that nothing is known about.
func (a *admission) checkReach(writes ...*ledger.Job) verdict {
	some := func(holds func(*ledger.Scope) bool) bool {
		return slices.ContainsFunc(writes, func(w *ledger.Job) bool { return w != nil && holds(w.Scope) })
	}
	switch {
	case a.jobs.Away() && !some(a.directory.SelectsHere):
		return verdict{cause: notOperational, reason: "NATS is away, and the request is for none of this replica's sites"}
	case !a.directory.Complete() && !some(func(scope *ledger.Scope) bool { return a.directory.Reaches(scope, time.Now()) }):
		return verdict{cause: notOperational, reason: "the other replicas' sites are not known yet, and the request is for none of this one's"}
	default:
		return verdict{}
	}
}

func (a *admission) routeWrite(scope *ledger.Scope) verdict {
	switch site, one := scope.Site(); {
	case !a.directory.Complete():
		return verdict{}
	case a.directory.Count(allKinds) == 0:
		return verdict{cause: notOperational, reason: "no site is known"}
	case one && !a.directory.Knows(site):
		return verdict{cause: sbcap.CauseParameterValueInvalid, reason: fmt.Sprintf("site %v is not known", site)}
	case len(scope.TAIs()) == 0 && a.directory.Count(scope.Kinds()) == 0:
		return verdict{cause: notOperational, reason: "no site of the request's radio is known", noSites: scope}
	}
	return byTAIs(scope, a.directory.Unknown(scope.Kinds(), scope.TAIs()))
}

func (a *admission) routeStop(stop *ledger.Job) verdict {
	if !a.directory.Complete() {
		return verdict{}
	}
	v := byTAIs(stop.Scope, a.directory.UnknownToStop(stop.Scope.Kinds(), stop.Scope.TAIs()))
	if !v.accepts() && (a.jobs.Away() || a.warnings.Holds(stop)) { // its sites may be on air, however long they have been cut off
		return verdict{}
	}
	return v
}

// byTAIs refuses a request all of whose tracking areas are unknown (TS 29.168 4.3.4.3.6).
func byTAIs(scope *ledger.Scope, unknown []ran.TrackingArea) verdict {
	if asked := scope.TAIs(); len(asked) > 0 && len(unknown) == len(asked) {
		return verdict{cause: sbcap.CauseTrackingAreaNotValid, reason: fmt.Sprintf("no known site serves %v or any other listed tracking area", asked[0]), noSites: scope}
	}
	return verdict{unknown: unknown}
}
