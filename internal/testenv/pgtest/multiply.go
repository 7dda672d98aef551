package pgtest

import (
	"cmp"
	"fmt"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
)

// Multiply fills a history of any schema with copies of the first warning that has a text. Each is a minute older than
// the last, and has copies of its first request, its outcomes and its figures. Start the history's writer afresh afterwards.
func Multiply(t testing.TB, url, text string, copies int) {
	t.Helper()
	conn, err := pgx.Connect(t.Context(), url)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close(t.Context())

	const (
		key       = `1e9::bigint - n`
		id        = `md5(n::text)::uuid`
		older     = ` - n * interval '1 min'`
		warning   = `(SELECT min(key) FROM warnings WHERE text = $1 AND key < 1e8)`
		warningID = `(SELECT id FROM warnings WHERE key = ` + warning + `)`
	)
	for _, table := range []struct {
		name, original string
		changes        map[string]string
	}{
		{"ties", `warning = ` + warning + ` AND role = 'start'`, map[string]string{"warning": key, "request": key}},
		{"outcomes", `warning = ` + warning, map[string]string{"warning": key}},
		{"site_outcomes", `warning = ` + warning, map[string]string{"warning": key}},
		{"figures", `warning = ` + warningID, map[string]string{"warning": id}},
		{"requests", `id = ` + warningID, map[string]string{"key": key, "id": id, "received_at": "received_at" + older, "stored_at": "stored_at" + older}},
		{"warnings", `key = ` + warning, map[string]string{
			"key": key, "id": id, "serial_number": "n % 65536", "tracked": "false",
			"received_at": "received_at" + older, "expires_at": "expires_at" + older, "ended_at": "ended_at" + older,
		}},
	} {
		var columns []string
		if err := conn.QueryRow(t.Context(), `SELECT ARRAY(SELECT attname::text FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
			WHERE c.oid = to_regclass($1) AND relkind = 'r' AND attnum > 0 AND NOT attisdropped ORDER BY attnum)`, table.name).Scan(&columns); err != nil {
			t.Fatal(err)
		}
		if len(columns) == 0 {
			continue // another schema has it
		}
		for i, column := range columns {
			columns[i] = cmp.Or(table.changes[column], `"`+column+`"`)
		}
		if _, err := conn.Exec(t.Context(), fmt.Sprintf(`INSERT INTO %s SELECT %s FROM %[1]s, generate_series(%[3]d, 1, -1) n WHERE %s`,
			table.name, strings.Join(columns, ", "), copies, table.original), text); err != nil {
			t.Fatal(table.name, ": ", err)
		}
	}
	if _, err := conn.Exec(t.Context(), `ANALYZE`); err != nil {
		t.Fatal(err)
	}
}
