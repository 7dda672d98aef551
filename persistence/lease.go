package persistence

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"cbgw/internal/wait"
)

const (
	// leaseLength is how long a writer that froze or died keeps the others waiting.
	leaseLength      = 3 * time.Second
	renewalInterval  = time.Second
	lockPollInterval = 50 * time.Millisecond
	// writersLock is the key of the advisory lock that each writing transaction holds: "cbgw".
	writersLock = 0x63626777
)

var errLeaseLost = errors.New("another replica writes the history")

// write runs do in a transaction that no other writer overlaps.
//
// Its commit does not wait for the disk, which JetStream may share. What a crash of Postgres
// then loses takes its cursors with it, and is applied again from the streams.
func (s *Store) write(ctx context.Context, do func(session) error) error {
	return transact(ctx, s.writers, `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL synchronous_commit = off`, func(db session) error {
		for {
			var locked bool
			if err := db.scan(ctx, []any{&locked}, `SELECT pg_try_advisory_xact_lock($1)`, writersLock); err != nil {
				return err
			}
			if locked {
				return do(db)
			}
			if err := evictFrozenWriter(ctx, db); err != nil {
				return err
			}
			if !wait.For(ctx, lockPollInterval) {
				return ctx.Err()
			}
		}
	})
}

// evictFrozenWriter ends a session that holds the lock and has kept Postgres waiting for a whole lease.
// Postgres's own timeout for idle transactions misses one that froze within a COPY or a result.
func evictFrozenWriter(ctx context.Context, db session) error {
	if _, err := db.exec(ctx, `SELECT pg_stat_clear_snapshot()`); err != nil {
		return err
	}
	_, err := db.exec(ctx, `
		SELECT pg_terminate_backend(pid) FROM pg_locks l JOIN pg_stat_activity a USING (pid)
		WHERE l.locktype = 'advisory' AND l.granted AND (l.classid, l.objid, l.objsubid) = (0, $1, 1)
			AND a.datname = current_database() AND a.usename = session_user
			AND a.wait_event_type = 'Client' AND a.state_change < clock_timestamp() - $2::interval`,
		uint32(writersLock), leaseLength)
	return err
}

// lease is one replica's turn to write. The writer keeps state in memory, which is good for one
// revision of the database: another means that someone else wrote, or that Postgres lost a commit.
type lease struct {
	holder   uuid.UUID
	revision int64
	renewed  time.Time
}

// claim takes the turn if it is free, or was this holder's.
func (l *lease) claim(ctx context.Context, db session) error {
	return l.extend(ctx, db, `holder = $1 OR lease_until < clock_timestamp()`)
}

// renew fails unless the database is as this holder left it.
func (l *lease) renew(ctx context.Context, db session) error {
	return l.extend(ctx, db, `holder = $1 AND revision = $3`, l.revision)
}

func (l *lease) extend(ctx context.Context, db session, condition string, args ...any) error {
	err := db.scan(ctx, []any{&l.revision}, `UPDATE projection
		SET holder = $1, lease_until = clock_timestamp() + $2::interval, revision = revision + 1
		WHERE `+condition+` RETURNING revision`, append([]any{l.holder, leaseLength}, args...)...)
	if errors.Is(err, pgx.ErrNoRows) {
		return errLeaseLost
	}
	l.renewed = time.Now()
	return err
}

// release spares the next writer the wait. If it fails, the lease runs out by itself.
func (s *Store) release(ctx context.Context, l *lease) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), rollbackTimeout)
	defer cancel()
	_, _ = s.writers.Exec(ctx, `UPDATE projection SET holder = NULL, lease_until = '-infinity' WHERE holder = $1`, l.holder)
}
