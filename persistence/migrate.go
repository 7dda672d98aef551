package persistence

import (
	"context"
	"embed"
	"fmt"
	"io/fs"

	"cbgw/persistence/internal/postgres"
)

// Migrations apply in the order of their names, and version N is the Nth. What a released one produces is never changed.
//
//go:embed migrations/*.sql
var migrationFiles embed.FS

var migrations, _ = fs.Glob(migrationFiles, "migrations/*.sql") // fails only on a malformed pattern

// ErrNotMigrated means that the database is empty, or has an earlier schema.
var ErrNotMigrated error = &postgres.PlainError{Words: "the schema has not been migrated yet"}

// SchemaVersion returns the version of the schema that this release reads and writes.
func SchemaVersion() int { return len(migrations) }

// storedVersion returns 0 for an empty database.
func storedVersion(ctx context.Context, tx postgres.Tx) (version int, err error) {
	var exists bool
	if err := tx.Scan(ctx, []any{&exists}, `SELECT to_regclass('cbgw_migrations') IS NOT NULL`); err != nil || !exists {
		return 0, err
	}
	// By its place, since schema 2 has another name for the column.
	err = tx.Scan(ctx, []any{&version}, `SELECT coalesce(max(applied), 0) FROM cbgw_migrations AS m (applied)`)
	return version, err
}

// CheckSchema runs in every transaction, since a newer replica may migrate at any time.
func CheckSchema(ctx context.Context, tx postgres.Tx) error {
	version, err := storedVersion(ctx, tx)
	if err != nil {
		return err
	}
	return compareVersion(version)
}

func compareVersion(version int) error {
	switch {
	case version < SchemaVersion():
		return ErrNotMigrated
	case version > SchemaVersion():
		return &postgres.PlainError{Words: fmt.Sprintf(
			"the database has schema version %d, and this release knows only up to %d: upgrade cbgw", version, SchemaVersion())}
	}
	return nil
}

// migrationSettings let a migration take as long as it needs, whatever the role's defaults. It waits only
// briefly for a table that something else holds, such as pg_dump, since every query would wait behind it.
// That wait outlasts deadlock_timeout, after which autovacuum gives way.
const migrationSettings = `SELECT set_config(name, '0', true) FROM pg_settings WHERE name IN ('statement_timeout', 'transaction_timeout');
	SET LOCAL lock_timeout = '1500ms'`

// Migrate applies what is missing, all or nothing. The writers' lock makes replicas that start together take turns.
func (s *Store) Migrate(ctx context.Context) error {
	return s.db.Write(ctx, func(tx postgres.Tx) error {
		if err := tx.Script(ctx, migrationSettings); err != nil {
			return err
		}
		if _, err := tx.Exec(ctx, `CREATE TABLE IF NOT EXISTS cbgw_migrations (
			version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())`); err != nil {
			return err
		}
		version, err := storedVersion(ctx, tx)
		if err != nil {
			return err
		}
		for ; version < SchemaVersion(); version++ {
			script, err := migrationFiles.ReadFile(migrations[version])
			if err != nil {
				return err
			}
			if err := tx.Script(ctx, string(script)); err != nil {
				return fmt.Errorf("%s: %w", migrations[version], err)
			}
			if version+1 == foldedSince {
				if err := foldSearches(ctx, tx); err != nil {
					return err
				}
			}
			if _, err := tx.Exec(ctx, `INSERT INTO cbgw_migrations VALUES ($1)`, version+1); err != nil {
				return err
			}
		}
		return compareVersion(version)
	})
}

// foldedSince is the first version whose search columns are as [postgres.Searchable] makes them. Before, they were in lower case.
const foldedSince = 3

// foldSearches rewrites the search columns that folding may change: those with more than printable ASCII and single spaces.
func foldSearches(ctx context.Context, tx postgres.Tx) error {
	for _, table := range []string{"warnings", "sites"} {
		for after := int64(-1); ; {
			var keys []int64
			var texts []string
			if err := tx.Scan(ctx, []any{&keys, &texts}, `SELECT array_agg(key ORDER BY key), array_agg(search ORDER BY key) FROM (
				SELECT key, search FROM `+table+` WHERE key > $1 AND search ~ '[^ -~]|  ' ORDER BY key LIMIT 2000) page`, after); err != nil {
				return err
			}
			if len(keys) == 0 {
				break
			}
			if _, err := tx.Exec(ctx, `UPDATE `+table+` t SET search = f.search FROM unnest($1::bigint[], $2::text[]) f (key, search)
				WHERE t.key = f.key AND t.key = ANY($1) AND t.search <> f.search`, keys, listed(texts, postgres.Searchable)); err != nil {
				return err
			}
			after = keys[len(keys)-1]
		}
	}
	return nil
}
