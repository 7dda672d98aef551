//go:build linux

package embedded

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
)

func succeed(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func TestPostgresStartsOverWhatAFaultHasLeft(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	home := filepath.Join(dir, homeName)
	data := filepath.Join(home, dataName)

	// A first start that was killed, and an empty data directory.
	succeed(t, os.MkdirAll(filepath.Join(home, newDataName, "base"), 0o700), os.Mkdir(data, 0o700), os.WriteFile(filepath.Join(home, passwordName), nil, 0o600))
	p := mustStartPostgres(t, dir)
	succeed(t, runSQL(t.Context(), p.URL(), keepSomething), p.Close())

	// A lock file that a full disk left empty, and a volume opened to its group.
	succeed(t, os.WriteFile(filepath.Join(data, socketName+".lock"), nil, 0o644), os.Chmod(data, 0o770))
	p = mustStartPostgres(t, dir)
	if !stillKept(t, p.URL()) {
		t.Fatal("the data is gone")
	}

	// The operator gives the history up, while the gateway runs.
	pid, _ := postmaster(t, dir)
	succeed(t, os.Rename(home, filepath.Join(t.TempDir(), "away")), syscall.Kill(pid, syscall.SIGKILL))
	testenv.Eventually(t, "a new database at the same URL", func() bool { return runSQL(t.Context(), p.URL(), keepSomething) == nil })
}

func TestPostgresOutlastsAFullDisk(t *testing.T) {
	t.Parallel()
	disk := natstest.NewDisk(t, 128)
	dir := filepath.Join(disk.Dir, "postgres")
	disk.Fill()
	if _, err := startPostgres(t.Context(), dir, localSources(t), quietPostgres); errors.Is(err, ErrNoPostgres) {
		testenv.Missing(t, "Postgres")
	} else if err == nil || !strings.Contains(err.Error(), "the disk has 0 MiB free") {
		t.Fatalf("a first start on a full disk gave %v", err)
	}
	disk.Free()
	p := mustStartPostgres(t, dir)
	succeed(t, runSQL(t.Context(), p.URL(), keepSomething))

	// The server panics when it cannot begin a new segment of its log.
	pid, _ := postmaster(t, dir)
	disk.Fill()
	testenv.Eventually(t, "the server's end", func() bool {
		_ = runSQL(t.Context(), p.URL(), "SELECT pg_logical_emit_message(true, 'test', repeat('x', 20000000))")
		return !isPostgres(pid)
	})
	disk.Free()
	testenv.Eventually(t, "the data at the same URL", func() bool { return stillKept(t, p.URL()) })
	succeed(t, runSQL(t.Context(), p.URL(), "INSERT INTO kept VALUES (43)"))
}
