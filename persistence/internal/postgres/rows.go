package postgres

import (
	"context"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype/zeronull"

	"cbgw/internal/text/fold"
)

// StatementRows is the most rows that a writer moves in one statement: a longer one would be taken for frozen.
const StatementRows = 10_000

// Column pairs a column, or an SQL expression, with a pointer to its field.
// One list of them drives both reading and writing.
type Column struct {
	name  string
	field any
}

// Col returns a Column.
func Col(name string, field any) Column { return Column{name, field} }

// Row is a struct that stands for a row.
type Row interface{ Columns() []Column }

// RowPointer is a pointer to a T that is a Row.
type RowPointer[T any] interface {
	*T
	Row
}

func namesOf(columns []Column) (names []string) {
	for _, c := range columns {
		names = append(names, c.name)
	}
	return names
}

func appendFields(fields []any, columns []Column) []any {
	for _, c := range columns {
		fields = append(fields, c.field)
	}
	return fields
}

// Select runs "SELECT the row's columns FROM from".
func Select[T any, P RowPointer[T]](ctx context.Context, tx Tx, from string, args ...any) ([]P, error) {
	var (
		rows           []P
		scanned, blank T
	)
	columns := P(&scanned).Columns()
	err := tx.Each(ctx, appendFields(nil, columns), func() error {
		row := scanned
		rows, scanned = append(rows, &row), blank
		return nil
	}, "SELECT "+strings.Join(namesOf(columns), ", ")+" FROM "+from, args...)
	return rows, err
}

// Insert adds rows with COPY.
func Insert[T any, P RowPointer[T]](ctx context.Context, tx Tx, table string, rows []P) error {
	var current T
	columns := P(&current).Columns()
	names, fields := namesOf(columns), appendFields(nil, columns)
	for chunk := range slices.Chunk(rows, StatementRows) {
		ctx, cancel := context.WithTimeout(ctx, statementTimeout)
		_, err := tx.tx.CopyFrom(ctx, pgx.Identifier{table}, names, pgx.CopyFromSlice(len(chunk), func(i int) ([]any, error) {
			current = *chunk[i]
			return fields, nil
		}))
		if cancel(); err != nil {
			return fmt.Errorf("writing %s: %w", table, err)
		}
	}
	return nil
}

// Replace puts rows in the place of those whose keyColumn is among keys.
func Replace[K, T any, P RowPointer[T]](ctx context.Context, tx Tx, table, keyColumn string, keys []K, rows []P) error {
	if len(keys) == 0 {
		return nil
	}
	if _, err := tx.Exec(ctx, "DELETE FROM "+table+" WHERE "+keyColumn+" = ANY($1)", keys); err != nil {
		return fmt.Errorf("writing %s: %w", table, err)
	}
	return Insert(ctx, tx, table, rows)
}

// OrNull stores the zero time as NULL.
func OrNull(t *time.Time) *zeronull.Timestamptz { return (*zeronull.Timestamptz)(t) }

// JSONList stores a list as JSON, and an empty one as NULL.
type JSONList[T any] []T

// AsJSON returns a list as a Column's field.
func AsJSON[T any](list *[]T) *JSONList[T] { return (*JSONList[T])(list) }

// Value implements [driver.Valuer].
func (l *JSONList[T]) Value() (driver.Value, error) {
	if len(*l) == 0 {
		return nil, nil // NULL
	}
	return json.Marshal([]T(*l))
}

// Scan implements [database/sql.Scanner].
func (l *JSONList[T]) Scan(stored any) error {
	switch *l = nil; stored := stored.(type) {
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

// Storable escapes what Postgres text cannot hold, NUL and invalid UTF-8, as \xNN.
func Storable(text string) string {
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

// Searchable folds text here, as a database's own folding depends on its locale.
func Searchable(text string) string { return fold.String(Storable(text)) }

// AsStored rounds as Postgres does, so that state in memory equals state read back.
func AsStored(t time.Time) time.Time { return t.UTC().Truncate(time.Microsecond) }
