package persistence

import (
	"time"

	"github.com/google/uuid"

	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

// StoredJob is the columns of a request from which the ledger's job is made again.
type StoredJob struct {
	ID         uuid.UUID
	ReceivedAt time.Time
	Node       string
	PDU        []byte
	// StoredAt is its place among all jobs, and zero unless it took effect.
	StoredAt time.Time
	// Order, Follows and AfterStops are as in [queue.Job]. Orders may differ by less than StoredAt can tell.
	Order      int64
	Follows    map[string]time.Time
	AfterStops []ledger.Digest
}

// Columns implements [postgres.Row].
func (r *StoredJob) Columns() []postgres.Column {
	return []postgres.Column{
		col("id", &r.ID), col("received_at", &r.ReceivedAt), col("node", &r.Node), col("pdu", &r.PDU),
		col("stored_at", orNull(&r.StoredAt)), col("job_order", &r.Order), col("follows", &r.Follows),
		col("after_stops", postgres.AsJSON(&r.AfterStops)),
	}
}

// Job returns the row as the ledger takes it, given its decoded PDU. prefixed is as in [ledger.NewScope].
func (r *StoredJob) Job(decoded request.Request, prefixed bool) *ledger.Job {
	stored := queue.Job{
		Request: queue.Request{ID: r.ID, Received: r.ReceivedAt, PDU: r.PDU},
		Replica: queue.Replica{Node: r.Node}, Follows: r.Follows, AfterStops: r.AfterStops,
	}
	if r.Order != 0 {
		stored.Order = time.Unix(0, r.Order).UTC()
	}
	return decoded.Job(&stored, 0, r.StoredAt, prefixed)
}
