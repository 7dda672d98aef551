package query

import (
	"context"

	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
)

// Clock returns the times by which the history is read now.
func (r *Reader) Clock(ctx context.Context) (schema.Clock, error) {
	return readAt(ctx, r, func(_ context.Context, _ postgres.Tx, clock schema.Clock) (schema.Clock, error) { return clock, nil })
}

// readAt is [Read] with the snapshot's clock.
func readAt[T any](ctx context.Context, r *Reader, do func(context.Context, postgres.Tx, schema.Clock) (T, error)) (T, error) {
	return Read(ctx, r, func(ctx context.Context, tx postgres.Tx) (none T, err error) {
		clock, err := r.clock(ctx, tx)
		if err != nil {
			return none, err
		}
		return do(ctx, tx, clock)
	})
}

func (r *Reader) clock(ctx context.Context, tx postgres.Tx) (schema.Clock, error) {
	clock := schema.Clock{Now: r.now()}
	err := tx.Scan(ctx, []any{postgres.OrNull(&clock.Heard)}, `SELECT heard_until FROM projection`)
	if clock.Heard.After(clock.Now) { // the writer's clock is ahead of this one
		clock.Heard = clock.Now
	}
	return clock, err
}
