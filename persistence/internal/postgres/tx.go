package postgres

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	// statementTimeout bounds each statement and not the transaction, so that no
	// record is too large to apply while a Postgres that hangs is still noticed.
	statementTimeout = 20 * time.Second
	rollbackTimeout  = time.Second
)

// Settings are local to the transaction, as a pooler may hand the connection on. Tables grow
// by 10,000 rows at a time, so a plan cached while they were small would be ruinous.
const localSettings = `; SET LOCAL plan_cache_mode = force_custom_plan; SET LOCAL jit = off;
	SET LOCAL idle_in_transaction_session_timeout = '10s'`

// Tx is a transaction whose statements time out.
type Tx struct{ tx pgx.Tx }

// Read runs do on one snapshot. The timeout covers the wait for a connection too, and
// the server keeps it as well, to stop work whose client has gone.
func Read(ctx context.Context, pool *pgxpool.Pool, timeout time.Duration, do func(context.Context, Tx) error) error {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	begin := fmt.Sprintf(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = %d`, timeout.Milliseconds())
	return transact(ctx, pool, begin, func(tx Tx) error { return do(ctx, tx) })
}

// transact runs do in a transaction that the SQL in begin opens.
func transact(ctx context.Context, pool *pgxpool.Pool, begin string, do func(Tx) error) error {
	opening, cancel := context.WithTimeout(ctx, connectTimeout)
	defer cancel()
	tx, err := pool.BeginTx(opening, pgx.TxOptions{BeginQuery: begin + localSettings})
	if err != nil {
		return err
	}
	defer func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), rollbackTimeout)
		defer cancel()
		_ = tx.Rollback(ctx) // a no-op after Commit; on failure pgx closes the connection
	}()
	if err := do(Tx{tx}); err != nil {
		return err
	}
	closing, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	return tx.Commit(closing)
}

// Exec returns how many rows the statement changed.
func (t Tx) Exec(ctx context.Context, sql string, args ...any) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	tag, err := t.tx.Exec(ctx, sql, args...)
	return tag.RowsAffected(), err
}

// Script runs statements that may take any time.
func (t Tx) Script(ctx context.Context, sql string) error {
	_, err := t.tx.Exec(ctx, sql)
	return err
}

// Scan reads a statement's one row.
func (t Tx) Scan(ctx context.Context, into []any, sql string, args ...any) error {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	return t.tx.QueryRow(ctx, sql, args...).Scan(into...)
}

// Each scans every row of a statement into the same fields, and calls visit after each.
func (t Tx) Each(ctx context.Context, into []any, visit func() error, sql string, args ...any) error {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	rows, err := t.tx.Query(ctx, sql, args...)
	if err != nil {
		return err
	}
	_, err = pgx.ForEachRow(rows, into, visit)
	return err
}
