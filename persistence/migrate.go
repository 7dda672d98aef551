package persistence

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
)

// Migrations apply in the order of their names, and version N is the Nth. A released one is never changed.
//
//go:embed migrations/*.sql
var migrationFiles embed.FS

var migrations, _ = fs.Glob(migrationFiles, "migrations/*.sql") // fails only on a malformed pattern

var errNotMigrated = errors.New("the schema has not been migrated yet")

// schemaVersion returns 0 for an empty database.
func schemaVersion(ctx context.Context, s session) (version int, err error) {
	var exists bool
	if err := s.scan(ctx, []any{&exists}, `SELECT to_regclass('cbgw_migrations') IS NOT NULL`); err != nil || !exists {
		return 0, err
	}
	err = s.scan(ctx, []any{&version}, `SELECT coalesce(max(version), 0) FROM cbgw_migrations`)
	return version, err
}

// checkSchema runs in every transaction, since a newer replica may migrate at any time.
func checkSchema(ctx context.Context, s session) error {
	version, err := schemaVersion(ctx, s)
	if err != nil {
		return err
	}
	return compareSchema(version)
}

func compareSchema(version int) error {
	switch {
	case version < len(migrations):
		return errNotMigrated
	case version > len(migrations):
		return fmt.Errorf("the database has schema version %d, and this release knows only up to %d: upgrade cbgw", version, len(migrations))
	}
	return nil
}

// migrate applies what is missing, all or nothing. The writers' lock makes replicas that start together take turns.
func (s *Store) migrate(ctx context.Context) error {
	return s.write(ctx, func(db session) error {
		if _, err := db.exec(ctx, `CREATE TABLE IF NOT EXISTS cbgw_migrations (
			version integer PRIMARY KEY, applied_at timestamptz NOT NULL DEFAULT now())`); err != nil {
			return err
		}
		version, err := schemaVersion(ctx, db)
		if err != nil {
			return err
		}
		for ; version < len(migrations); version++ {
			script, err := migrationFiles.ReadFile(migrations[version])
			if err != nil {
				return err
			}
			// No timeout: a migration may have a year of outcomes to rewrite.
			if _, err := db.tx.Exec(ctx, string(script)); err != nil {
				return fmt.Errorf("%s: %w", migrations[version], err)
			}
			if _, err := db.exec(ctx, `INSERT INTO cbgw_migrations (version) VALUES ($1)`, version+1); err != nil {
				return err
			}
		}
		return compareSchema(version)
	})
}
