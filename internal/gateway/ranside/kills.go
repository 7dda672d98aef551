package ranside

import (
	"time"

	"cbgw/cbs"
	"cbgw/internal/gateway/siteset"
	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

// answeredKills is the Kills that each site has answered to this replica. They are not sent
// again, since their references may be on air through another MME by now. Another replica's
// answers do not count: this one may have sent the warning after them.
type answeredKills struct {
	sites     siteset.Table[killKey]
	forgotten time.Time // the dispatcher's
}

// killKey is a job's Kill of one warning or, without that, the whole job as it stood.
type killKey struct {
	job     queue.ID
	warning optional.Value[cbs.Reference]
}

// note takes in the answer to a Kill, or to a replacement as it stood.
func (k *answeredKills) note(subject queue.Subject, result queue.Result, site ran.SiteID, now time.Time) {
	if result != queue.ResultConfirmed && result != queue.ResultIdle {
		return
	}
	key := killKey{job: subject.Job}
	if subject.CatchUp {
		key.warning = optional.Of(subject.Warning)
	}
	k.sites.Add(key, site, now)
}

func (k *answeredKills) has(job *ledger.Job, warning cbs.Reference, site ran.SiteID) bool {
	stood := job.Action == ledger.Replace || job.Action.Stops() // a withdrawal has its write's ID
	return stood && k.sites.Has(killKey{job: job.ID}, site) || k.sites.Has(killKey{job.ID, optional.Of(warning)}, site)
}

func (k *answeredKills) forget(now time.Time) {
	if now.Sub(k.forgotten) > time.Hour {
		k.forgotten = now
		k.sites.Forget(now.Add(-ledger.KillsOwed))
	}
}
