//go:build linux

package embedded

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"cbgw/internal/testenv"
)

var quietPostgres = slog.New(slog.DiscardHandler)

// localSources finds the machine's Postgres, and downloads none.
func localSources(t *testing.T) sources {
	t.Helper()
	from := defaultSources(t.TempDir(), "")
	from.cache = t.TempDir()
	return from
}

func mustStartPostgres(t *testing.T, dir string) *Postgres {
	t.Helper()
	p, err := startPostgres(t.Context(), dir, localSources(t), quietPostgres)
	if errors.Is(err, ErrNoPostgres) {
		testenv.Missing(t, "Postgres")
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := p.Close(); err != nil {
			t.Error(err)
		}
	})
	return p
}

func runSQL(ctx context.Context, url, sql string, into ...any) error {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return err
	}
	defer conn.Close(ctx)
	if len(into) > 0 {
		return conn.QueryRow(ctx, sql).Scan(into...)
	}
	_, err = conn.Exec(ctx, sql)
	return err
}

const keepSomething = "CREATE TABLE kept AS SELECT 42 AS n"

func stillKept(t *testing.T, url string) bool {
	var n int
	return runSQL(t.Context(), url, "SELECT n FROM kept", &n) == nil && n == 42
}

func pidFile(dir string) string { return filepath.Join(dir, homeName, dataName, "postmaster.pid") }

func postmaster(t *testing.T, dir string) (pid int, rest string) {
	t.Helper()
	text, err := os.ReadFile(pidFile(dir))
	if err != nil {
		t.Fatal(err)
	}
	first, rest, _ := strings.Cut(string(text), "\n")
	if pid, err = strconv.Atoi(first); err != nil {
		t.Fatal(err)
	}
	return pid, rest
}

func TestPostgresLife(t *testing.T) {
	t.Parallel()
	closed := t.TempDir()
	if err := os.Chmod(closed, 0o700); err != nil {
		t.Fatal(err)
	}
	dir := filepath.Join(closed, "a b")
	p := mustStartPostgres(t, dir)
	if err := runSQL(t.Context(), p.URL(), keepSomething); err != nil {
		t.Fatal(err)
	}
	pid, restOfPIDFile := postmaster(t, dir)

	t.Run("is private", func(t *testing.T) {
		for _, path := range []string{closed, dir, filepath.Join(dir, homeName)} {
			if info, err := os.Stat(path); err != nil || info.Mode().Perm() != 0o700 {
				t.Errorf("%s: %v, %v; want mode 0700", path, info, err)
			}
		}
		wrong := strings.Replace(p.URL(), p.password, "guess", 1)
		if refusal, ok := errors.AsType[*pgconn.PgError](runSQL(t.Context(), wrong, "SELECT")); !ok || refusal.Code != "28P01" {
			t.Errorf("a wrong password got %v", refusal)
		}
	})
	t.Run("is not shared with a second gateway", func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		if _, err := startPostgres(ctx, dir, localSources(t), quietPostgres); !errors.Is(err, errInUse) {
			t.Errorf("got %v, want %v", err, errInUse)
		}
	})
	t.Run("is restarted when it is killed", func(t *testing.T) {
		if err := syscall.Kill(pid, syscall.SIGKILL); err != nil {
			t.Fatal(err)
		}
		testenv.Eventually(t, "the server's end", func() bool { return !isPostgres(pid) })
		testenv.Eventually(t, "the data at the same URL", func() bool { return stillKept(t, p.URL()) })
	})
	t.Run("starts over a lock file whose process ID is in other use", func(t *testing.T) {
		if err := p.Close(); err != nil {
			t.Fatal(err)
		}
		home, err := os.OpenRoot(filepath.Join(dir, homeName))
		if err != nil {
			t.Fatal(err)
		}
		defer home.Close()
		owner, err := accountFor(home)
		if err != nil {
			t.Fatal(err)
		}
		bystander := owner.command("sleep", "600")
		bystander.Args[0] = "postgres" // as the machine's own server would be
		if err := bystander.Start(); err != nil {
			t.Fatal(err)
		}
		defer func() { _, _ = bystander.Process.Kill(), bystander.Wait() }()
		if err := os.WriteFile(pidFile(dir), fmt.Appendf(nil, "%d\n%s", bystander.Process.Pid, restOfPIDFile), 0o644); err != nil {
			t.Fatal(err)
		}
		if !stillKept(t, mustStartPostgres(t, dir).URL()) {
			t.Error("the data is gone")
		}
	})
}

func TestPostgresDiesWithTheGateway(t *testing.T) {
	const dirVariable = "POSTGRES_TEST_GATEWAY_DIR"
	if dir := os.Getenv(dirVariable); dir != "" {
		fmt.Println(mustStartPostgres(t, dir).URL())
		_, _ = io.Copy(io.Discard, os.Stdin)
		return
	}
	t.Parallel()
	if _, err := localSources(t).find(t.Context(), account{}, 0, quietPostgres); err != nil {
		testenv.Missing(t, "Postgres")
	}
	// Too long for a socket, so that the port on loopback is tested too.
	dir := filepath.Join(t.TempDir(), strings.Repeat("long", 25))
	gateway := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	gateway.Env = append(os.Environ(), dirVariable+"="+dir, "TMPDIR="+t.TempDir())
	_, inErr := gateway.StdinPipe()
	out, outErr := gateway.StdoutPipe()
	if err := errors.Join(inErr, outErr, gateway.Start()); err != nil {
		t.Fatal(err)
	}
	line, _ := bufio.NewReader(out).ReadString('\n')
	address, err := url.Parse(strings.TrimSpace(line))
	if err != nil || address.Hostname() != "127.0.0.1" {
		t.Fatalf("the gateway printed %q", line)
	}
	if err := runSQL(t.Context(), address.String(), keepSomething); err != nil {
		t.Fatal(err)
	}
	pid, _ := postmaster(t, dir)

	_, _ = gateway.Process.Kill(), gateway.Wait()
	testenv.Eventually(t, "the server's end", func() bool { return !isPostgres(pid) })
	if !stillKept(t, mustStartPostgres(t, dir).URL()) {
		t.Error("the data is gone")
	}
}

func TestPostgresLeavesUnusableDataAlone(t *testing.T) {
	for version, want := range map[string]string{"11\n": "written by Postgres 11", "junk": "damaged"} {
		dir := t.TempDir()
		file := filepath.Join(dir, homeName, dataName, "PG_VERSION")
		if err := errors.Join(os.MkdirAll(filepath.Dir(file), 0o700), os.WriteFile(file, []byte(version), 0o600)); err != nil {
			t.Fatal(err)
		}
		_, err := startPostgres(t.Context(), dir, localSources(t), quietPostgres)
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrNoPostgres) {
			t.Errorf("version %q: got %v, want %q", version, err, want)
		}
		if got, _ := os.ReadFile(file); string(got) != version {
			t.Errorf("PG_VERSION became %q", got)
		}
	}
}

func TestNoPostgres(t *testing.T) {
	from := localSources(t)
	from.bins = nil
	if _, err := startPostgres(t.Context(), t.TempDir(), from, quietPostgres); !errors.Is(err, ErrNoPostgres) {
		t.Errorf("got %v, want %v", err, ErrNoPostgres)
	}
}
