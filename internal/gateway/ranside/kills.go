package ranside

import (
	"time"

	"cbgw/cbs"
	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/gateway/siteset"
	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

// answeredKills is the Kills that each site has answered to this replica. They are not sent
// again, since their references may be on air through another MME by now. Another replica's
// answers do not count: this one may have sent the warning after them.
type answeredKills struct {
	thisRun, earlier siteset.Table[checkpoint.Kill]
}

// Recall takes in the Kills that sites answered to this replica's earlier runs.
func (s *Side) Recall(kills siteset.Snapshot[checkpoint.Kill]) {
	s.recorder.kills.earlier.Restore(kills)
}

// note takes in the answer to a Kill, or to a replacement as it stood.
func (k *answeredKills) note(subject queue.Subject, result queue.Result, site ran.SiteID, now time.Time) {
	if kill, done := checkpoint.KillOf(subject, result); done {
		k.thisRun.Add(kill, site, now)
	}
}

func (k *answeredKills) has(route *plan.Link[*link], job *ledger.Job, warning cbs.Reference) bool {
	site := route.Site.ID
	answered := func(kill checkpoint.Kill) bool { return k.thisRun.Has(kill, site) || k.earlier.Has(kill, site) }
	stood := job.Action == ledger.Replace || job.Action.Stops() // a withdrawal has its write's ID
	return stood && answered(checkpoint.Kill{Job: job.ID}) || answered(checkpoint.Kill{Job: job.ID, Single: true, Warning: warning})
}

func (k *answeredKills) forget(now time.Time) {
	k.thisRun.Forget(now.Add(-ledger.KillsOwed))
	k.earlier.Forget(now.Add(-ledger.KillsOwed))
}
