package postgres

import (
	"context"
	"time"

	"cbgw/internal/wait"
)

const (
	// FrozenAfter is how long a writer that froze or died keeps the others waiting.
	FrozenAfter      = 3 * time.Second
	lockPollInterval = 50 * time.Millisecond
	// writersLock is the key of the advisory lock that each writing transaction holds: "cbgw".
	writersLock = 0x63626777
)

// Write runs do in a transaction that no other writer overlaps.
//
// Its commit does not wait for the disk, which JetStream may share. What a crash of Postgres
// then loses takes its cursors with it, and is applied again from the streams.
func (db *DB) Write(ctx context.Context, do func(Tx) error) error {
	err := transact(ctx, db.Writers, `BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL synchronous_commit = off`, func(tx Tx) error {
		if err := lock(ctx, tx); err != nil {
			return err
		}
		return do(tx)
	})
	if sqlState(err) == readOnlyTransaction {
		// A switchover leaves connections to the demoted server open. New ones find its successor.
		db.Writers.Reset()
		db.Readers.Reset()
	}
	return err
}

func lock(ctx context.Context, tx Tx) error {
	for {
		var locked bool
		if err := tx.Scan(ctx, []any{&locked}, `SELECT pg_try_advisory_xact_lock($1)`, writersLock); err != nil || locked {
			return err
		}
		if err := evictFrozenWriter(ctx, tx); err != nil {
			return err
		}
		if !wait.For(ctx, lockPollInterval) {
			return ctx.Err()
		}
	}
}

// evictFrozenWriter ends a session that holds the lock and has kept Postgres waiting too long.
// Postgres's own timeout for idle transactions misses one that froze within a COPY or a result.
func evictFrozenWriter(ctx context.Context, tx Tx) error {
	if _, err := tx.Exec(ctx, `SELECT pg_stat_clear_snapshot()`); err != nil {
		return err
	}
	_, err := tx.Exec(ctx, `
		SELECT pg_terminate_backend(pid) FROM pg_locks l JOIN pg_stat_activity a USING (pid)
		WHERE l.locktype = 'advisory' AND l.granted AND (l.classid, l.objid, l.objsubid) = (0, $1, 1)
			AND a.datname = current_database() AND a.usename = session_user
			AND a.wait_event_type = 'Client' AND a.state_change < clock_timestamp() - $2::interval`,
		uint32(writersLock), FrozenAfter)
	return err
}
