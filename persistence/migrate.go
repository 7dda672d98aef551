package persistence

import (
	"context"
	"embed"
	"fmt"
	"io/fs"

	"cbgw/persistence/internal/postgres"
)

// Migrations apply in the order of their names, and version N is the Nth. A released one is never changed.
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
	// By its place, since the second migration renames the column.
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

// Migrate applies what is missing, all or nothing. The writers' lock makes replicas that start together take turns.
func (s *Store) Migrate(ctx context.Context) error {
	return s.db.Write(ctx, func(tx postgres.Tx) error {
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
			if _, err := tx.Exec(ctx, `INSERT INTO cbgw_migrations VALUES ($1)`, version+1); err != nil {
				return err
			}
		}
		return compareVersion(version)
	})
}
