package persistence

import (
	"context"

	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

// Conclusion is what is fixed about a warning as it becomes final.
type Conclusion struct {
	Key   WarningKey
	Gap   bool
	Stops StopSums
}

// StopSums counts the sites that stopped a warning in time, and those that may have had it and did not answer in time.
type StopSums struct {
	Stopped    int `json:"stopped"`
	Unanswered int `json:"unanswered"`
}

// Columns implements [postgres.Row].
func (c *Conclusion) Columns() []postgres.Column {
	return []postgres.Column{
		col("key", &c.Key), col("has_gap", &c.Gap),
		col(`(SELECT count(*) FROM site_outcomes WHERE warning = key AND stop_result = 'stopped' AND stop_at <= last_stopped_at)`, &c.Stops.Stopped),
		col(`unstopped + stops_awaited + (SELECT coalesce(sum(sites), 0) FROM moments WHERE warning = key AND kind = 'stopped-late')`, &c.Stops.Unanswered),
	}
}

// Conclusions returns some of the warnings that are due to become final, for package project: they have ended, and
// every replica has reported up to [queue.AnswerTimeout] past that. It waits a day for a replica that is silent.
func Conclusions(ctx context.Context, tx postgres.Tx, clock Clock) ([]*Conclusion, error) {
	const reported = `(SELECT least(min(reported_until), :heard) FROM runs WHERE ending = '' AND last_seen > :known_since)`
	var c conditions
	c.add("NOT final AND coalesce(ended_at, expires_at) + ?::interval <= "+reported, queue.AnswerTimeout)
	c.add("sites_pending = 0 OR last_sent_at + ?::interval <= "+reported, AnswerOverdue)
	return selectAt[Conclusion](ctx, snapshot{tx, clock}, &c, warningsAt+c.where()+" LIMIT 1000")
}
