package persistence

import (
	"context"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype/zeronull"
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

// session is a transaction whose statements time out.
type session struct{ tx pgx.Tx }

// transact runs do in a transaction that the SQL in begin opens.
func transact(ctx context.Context, pool *pgxpool.Pool, begin string, do func(session) error) error {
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
	if err := do(session{tx}); err != nil {
		return err
	}
	closing, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	return tx.Commit(closing)
}

// exec returns how many rows the statement changed.
func (s session) exec(ctx context.Context, sql string, args ...any) (int64, error) {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	tag, err := s.tx.Exec(ctx, sql, args...)
	return tag.RowsAffected(), err
}

// scan reads a statement's one row.
func (s session) scan(ctx context.Context, into []any, sql string, args ...any) error {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	return s.tx.QueryRow(ctx, sql, args...).Scan(into...)
}

// column pairs a column, or an SQL expression, with a pointer to its field.
// One list of them drives both reading and writing.
type column struct {
	name  string
	field any
}

type row interface{ columns() []column }

type rowPointer[T any] interface {
	*T
	row
}

func namesOf(r row) []string {
	var names []string
	for _, c := range r.columns() {
		names = append(names, c.name)
	}
	return names
}

func appendFields(fields []any, r row) []any {
	for _, c := range r.columns() {
		fields = append(fields, c.field)
	}
	return fields
}

// selectRows runs "SELECT the row's columns FROM from".
func selectRows[T any, P rowPointer[T]](ctx context.Context, s session, from string, args ...any) ([]P, error) {
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	rows, err := s.tx.Query(ctx, "SELECT "+strings.Join(namesOf(P(new(T))), ", ")+" FROM "+from, args...)
	if err != nil {
		return nil, err
	}
	var fields []any
	return pgx.CollectRows(rows, func(from pgx.CollectableRow) (P, error) {
		r := P(new(T))
		fields = appendFields(fields[:0], r)
		return r, from.Scan(fields...)
	})
}

// insertRows adds rows with one COPY.
func insertRows[R row](ctx context.Context, s session, table string, rows []R) error {
	if len(rows) == 0 {
		return nil
	}
	ctx, cancel := context.WithTimeout(ctx, statementTimeout)
	defer cancel()
	var fields []any
	_, err := s.tx.CopyFrom(ctx, pgx.Identifier{table}, namesOf(rows[0]), pgx.CopyFromSlice(len(rows), func(i int) ([]any, error) {
		fields = appendFields(fields[:0], rows[i])
		return fields, nil
	}))
	if err != nil {
		return fmt.Errorf("writing %s: %w", table, err)
	}
	return nil
}

// replaceRows puts rows in the place of those whose keyColumn is among keys.
func replaceRows[K any, R row](ctx context.Context, s session, table, keyColumn string, keys []K, rows []R) error {
	if len(keys) == 0 {
		return nil
	}
	if _, err := s.exec(ctx, "DELETE FROM "+table+" WHERE "+keyColumn+" = ANY($1)", keys); err != nil {
		return fmt.Errorf("writing %s: %w", table, err)
	}
	return insertRows(ctx, s, table, rows)
}

// orNull stores the zero time as NULL.
func orNull(t *time.Time) *zeronull.Timestamptz { return (*zeronull.Timestamptz)(t) }

// jsonList stores a list as JSON, and an empty one as NULL.
type jsonList[T any] []T

func asJSON[T any](list *[]T) *jsonList[T] { return (*jsonList[T])(list) }

func (l *jsonList[T]) Value() (driver.Value, error) {
	if len(*l) == 0 {
		return nil, nil // NULL
	}
	return json.Marshal([]T(*l))
}

func (l *jsonList[T]) Scan(stored any) error {
	switch stored := stored.(type) {
	case nil:
		return nil
	case []byte:
		return json.Unmarshal(stored, (*[]T)(l))
	case string:
		return json.Unmarshal([]byte(stored), (*[]T)(l))
	default:
		return fmt.Errorf("a list is stored as %T", stored)
	}
}

// storable escapes what Postgres text cannot hold, NUL and invalid UTF-8, as \xNN.
func storable(text string) string {
	if utf8.ValidString(text) && !strings.Contains(text, "\x00") {
		return text
	}
	var escaped strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		if r == 0 || r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&escaped, `\x%02x`, text[0])
		} else {
			escaped.WriteString(text[:size])
		}
		text = text[size:]
	}
	return escaped.String()
}

// searchable folds case here, as a database's own folding depends on its locale.
func searchable(text string) string { return strings.ToLower(storable(text)) }

// asStored rounds as Postgres does, so that state in memory equals state read back.
func asStored(t time.Time) time.Time { return t.UTC().Truncate(time.Microsecond) }

func later(a, b time.Time) time.Time {
	if a.After(b) {
		return a
	}
	return b
}

// earlier takes the zero time for unset.
func earlier(a, b time.Time) time.Time {
	if a.IsZero() || b.Before(a) {
		return b
	}
	return a
}
