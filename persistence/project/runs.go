package project

import (
	"time"

	"github.com/google/uuid"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

// runEnding says how a run is known to have ended.
type runEnding string

// The endings of a run.
const (
	runShutDown   runEnding = "shutdown"
	runSuperseded runEnding = "superseded" // its node began another run
)

// heartbeatLate is the pause between two batches that shows that a replica could not publish.
const heartbeatLate = queue.HeartbeatInterval + 2*time.Second

// run is a row of runs: one life of a replica's process.
type run struct {
	ID       uuid.UUID
	Node     string
	Batch    uint64 // the number of its latest batch of events
	LastSeen time.Time
	// ReportedUntil is the time up to which the history has all of its events.
	ReportedUntil time.Time
	Ending        runEnding
	SupersededAt  time.Time
}

// Columns implements [postgres.Row].
func (r *run) Columns() []postgres.Column {
	return []postgres.Column{
		col("id", &r.ID), col("node", &r.Node), col("batch", &r.Batch), col("last_seen", &r.LastSeen),
		col("reported_until", &r.ReportedUntil), col("ending", &r.Ending), col("superseded_at", orNull(&r.SupersededAt)),
	}
}

// up reports whether the run is taken to be alive.
func (r *run) up(now time.Time) bool {
	return r.Ending == "" && now.Sub(r.LastSeen) < persistence.HeartbeatOverdue
}

// began returns the time in the run's ID.
func (r *run) began() time.Time { return postgres.AsStored(time.Unix(r.ID.Time().UnixTime())) }

// runOf returns the row of a replica's run. One that died while NATS was away is known only by its jobs, which its successor stores.
func (n *network) runOf(replica queue.Replica) *run {
	r := n.runs[replica.Run]
	if r != nil {
		return r
	}
	r = &run{ID: replica.Run, Node: postgres.Storable(replica.Node)}
	r.LastSeen, r.ReportedUntil = r.began(), r.began()
	for _, next := range n.runs {
		if next.Node == r.Node && next.began().After(r.began()) {
			r.Ending, r.SupersededAt = runSuperseded, earlier(r.SupersededAt, next.began())
		}
	}
	n.runs[r.ID], n.changes.runs[r.ID] = r, r
	return r
}

// hear notes that a run is alive, and reports false if its batch is a repeat.
func (b *batch) hear(events *queue.Batch) (*run, bool) {
	r := b.runOf(events.Replica)
	if events.Number <= r.Batch {
		return r, false
	}
	for _, former := range b.runs {
		if r.Batch == 0 && former != r && former.Node == r.Node && former.Ending == "" {
			former.Ending, former.SupersededAt, b.changes.runs[former.ID] = runSuperseded, r.began(), former
		}
	}
	if r.Ending == runSuperseded { // two replicas share a name
		r.Ending, r.SupersededAt = "", time.Time{}
	}
	// Events wait in order, so none before a batch's last is still to come. A heartbeat that had to wait may have many behind it.
	if last := len(events.Events) - 1; last >= 0 {
		r.ReportedUntil = later(r.ReportedUntil, b.timeOr(events.Events[last].At))
	} else if b.now.Sub(r.LastSeen) < heartbeatLate {
		r.ReportedUntil = b.now
	}
	r.Batch, r.LastSeen, b.changes.runs[r.ID] = events.Number, b.now, r
	return r, true
}
