package persistence

import (
	"context"
	"time"

	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
)

const (
	// AnswerOverdue is when an awaited answer reads as silence. A replica that lives reports that sooner.
	AnswerOverdue = queue.AnswerTimeout + 5*time.Second
	// HeartbeatOverdue is how long a replica may go unheard before its links count as down.
	HeartbeatOverdue = 3 * queue.HeartbeatInterval
)

// Clock is the two times by which the history is read.
type Clock struct {
	// Now decides what needs no record, such as a warning's expiry.
	Now time.Time
	// Heard is the time up to which the history holds all that replicas have said. It decides
	// what is concluded from a record's absence: a site's silence, or a replica's death.
	Heard time.Time
}

// Behind reports whether the history trails by more than a burst of answers explains.
func (c Clock) Behind() bool { return c.Now.Sub(c.Heard) > queue.AnswerTimeout }

// Clock returns the times by which the history is read now.
func (s *Store) Clock(ctx context.Context) (Clock, error) {
	return read(ctx, s, queryTimeout, func(_ context.Context, at snapshot) (Clock, error) { return at.Clock, nil })
}

func readClock(ctx context.Context, tx postgres.Tx, now time.Time) (Clock, error) {
	clock := Clock{Now: now}
	err := tx.Scan(ctx, []any{orNull(&clock.Heard)}, `SELECT heard_until FROM projection`)
	if clock.Heard.After(now) { // the writer's clock is ahead of this one
		clock.Heard = now
	}
	return clock, err
}
