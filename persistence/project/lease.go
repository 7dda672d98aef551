package project

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"cbgw/persistence/internal/postgres"
)

const (
	leaseLength     = postgres.FrozenAfter
	renewalInterval = time.Second
	releaseTimeout  = time.Second
)

var errLeaseLost = errors.New("another replica writes the history")

// lease is one replica's turn to write. The writer keeps state in memory, which is good for one
// revision of the database: another means that someone else wrote, or that Postgres lost a commit.
type lease struct {
	holder   uuid.UUID
	revision int64
	renewed  time.Time
}

// claim takes the turn if it is free, or was this holder's.
func (l *lease) claim(ctx context.Context, tx postgres.Tx) error {
	return l.extend(ctx, tx, `holder = $1 OR lease_until < clock_timestamp()`)
}

// renew fails unless the database is as this holder left it.
func (l *lease) renew(ctx context.Context, tx postgres.Tx) error {
	return l.extend(ctx, tx, `holder = $1 AND revision = $3`, l.revision)
}

func (l *lease) extend(ctx context.Context, tx postgres.Tx, condition string, args ...any) error {
	err := tx.Scan(ctx, []any{&l.revision}, `UPDATE projection
		SET holder = $1, lease_until = clock_timestamp() + $2::interval, revision = revision + 1
		WHERE `+condition+` RETURNING revision`, append([]any{l.holder, leaseLength}, args...)...)
	if errors.Is(err, pgx.ErrNoRows) {
		return errLeaseLost
	}
	l.renewed = time.Now()
	return err
}

// release spares the next writer the wait. If it fails, the lease runs out by itself.
func (l *lease) release(ctx context.Context, db *postgres.DB) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseTimeout)
	defer cancel()
	_, _ = db.Writers.Exec(ctx, `UPDATE projection SET holder = NULL, lease_until = '-infinity' WHERE holder = $1`, l.holder)
}
