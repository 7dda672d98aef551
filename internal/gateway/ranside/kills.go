package ranside

import (
	"time"

	"cbgw/cbs"
	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/gateway/siteset"
	"cbgw/internal/ledger"
	"cbgw/queue"
)

// answeredKills is the Kills that each site has answered to this replica. They are not sent
// again, since their references may be on air through another MME by now.
//
// Another replica's answers do not count: this one may have sent the warning after them. Nor
// do those from another address: some other machine may have had the site's ID at the time.
type answeredKills struct {
	thisRun, earlier siteset.Table[checkpoint.Kill]
}

// Recall takes in the Kills that sites answered to this replica's earlier runs.
func (s *Side) Recall(kills siteset.Snapshot[checkpoint.Kill]) {
	s.recorder.kills.earlier.Restore(kills)
}

// note takes in the answer to a Kill, or to a replacement that was sent as its CBC sent it.
func (k *answeredKills) note(subject queue.Subject, result queue.Result, answer queue.Answer) {
	if kill, done := checkpoint.KillOf(subject, result); done {
		k.thisRun.AddAt(kill, answer.Site, answer.Address, time.Now())
	}
}

// has reports whether a link's site, at the link's address, has answered a job's Kill of a warning.
func (k *answeredKills) has(route *plan.Link[*link], job *ledger.Job, warning cbs.Reference) bool {
	site, address := route.Site.ID, route.Peer.address
	answered := func(kill checkpoint.Kill) bool {
		return k.thisRun.HasAt(kill, site, address) || k.earlier.HasAt(kill, site, address)
	}
	// A withdrawal has its write's ID, and the answer to that write is no answer to a Kill.
	isWithdrawal := job.Action != ledger.Replace && !job.Action.Stops()
	return !isWithdrawal && answered(checkpoint.Kill{Job: job.ID}) || answered(checkpoint.Kill{Job: job.ID, Single: true, Warning: warning})
}

func (k *answeredKills) forget(now time.Time) {
	k.thisRun.Forget(now.Add(-ledger.KillsOwed))
	k.earlier.Forget(now.Add(-ledger.KillsOwed))
}
