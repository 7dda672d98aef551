//go:build linux

package embedded

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"cbgw/internal/testenv"
)

// jarOf packs programs as the published jar does.
func jarOf(t *testing.T, programs map[string]string) []byte {
	t.Helper()
	var archive, jar bytes.Buffer
	files := tar.NewWriter(&archive)
	for name, script := range programs {
		succeed(t, files.WriteHeader(&tar.Header{Name: name, Mode: 0o4755, Size: int64(len(script))}))
		_, err := files.Write([]byte(script))
		succeed(t, err)
	}
	succeed(t, files.Close())

	members := zip.NewWriter(&jar)
	member, err := members.Create("postgres-linux.txz")
	compress := exec.CommandContext(t.Context(), testenv.Tool(t, "xz"), "-0")
	compress.Stdin, compress.Stdout = &archive, member
	succeed(t, err, compress.Run(), members.Close())
	return jar.Bytes()
}

func checksumOf(jar []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintf(w, "%x\n", sha256.Sum256(jar)) }
}

// mockSources has no installed Postgres, and downloads from a repository on loopback.
func mockSources(t *testing.T, jar []byte, checksum http.HandlerFunc) sources {
	t.Helper()
	repository := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, "-18.3.0.jar.sha256") {
			checksum(w, r)
		} else {
			_, _ = w.Write(jar)
		}
	}))
	t.Cleanup(repository.Close)
	from := localSources(t)
	from.bins, from.repository = nil, repository.URL
	succeed(t, os.Chmod(filepath.Dir(from.cache), 0o755)) // as a machine's cache is
	return from
}

// The programs in the archive are scripts that note how they were run, and then lead to the machine's own.
func TestPostgresIsDownloadedOnceAndRunsWithoutPrivilegeOrSecrets(t *testing.T) {
	t.Setenv("AWS_SECRET_ACCESS_KEY", "hunter2")
	local, err := localSources(t).find(t.Context(), account{}, 0, quietPostgres)
	if err != nil {
		testenv.Missing(t, "Postgres")
	}
	notes := filepath.Join(t.TempDir(), "notes")
	succeed(t, os.WriteFile(notes, nil, 0o600), os.Chmod(notes, 0o666))
	programs := map[string]string{}
	for _, name := range []string{"initdb", "pg_ctl", "postgres"} {
		programs["bin/"+name] = fmt.Sprintf("#!/bin/sh\n(id; env) >>%q\nexec %q \"$@\"\n", notes, local.program(name))
	}
	jar := jarOf(t, programs)
	from := mockSources(t, jar, checksumOf(jar))

	p, err := startPostgres(t.Context(), t.TempDir(), from, quietPostgres)
	succeed(t, err)
	succeed(t, runSQL(t.Context(), p.URL(), keepSomething), p.Close())
	if seen, _ := os.ReadFile(notes); !bytes.Contains(seen, []byte("uid=")) || bytes.Contains(seen, []byte("uid=0(")) || bytes.Contains(seen, []byte("hunter2")) {
		t.Errorf("the programs ran with:\n%s", seen)
	}
	server := filepath.Join(from.cache, "postgres-"+downloadVersion, "bin", "postgres")
	if info, err := os.Stat(server); err != nil || info.Mode()&os.ModeSetuid != 0 {
		t.Errorf("the server is %v, %v", info, err)
	}

	succeed(t, os.Truncate(server, 0))
	if _, err := from.find(t.Context(), account{}, 0, quietPostgres); err != nil {
		t.Errorf("with a damaged download: %v", err)
	}
	from.repository = ""
	if cached, err := from.find(t.Context(), account{}, 0, quietPostgres); err != nil || !strings.HasPrefix(cached.bin, from.cache) {
		t.Errorf("with no repository: %v, %v", cached, err)
	}
}

func TestADownloadThatCannotBeTrustedLeavesNothing(t *testing.T) {
	t.Parallel()
	const script = "#!/bin/sh\necho 18\n"
	good := jarOf(t, map[string]string{"bin/initdb": script, "bin/postgres": script})
	escaping := jarOf(t, map[string]string{"../outside": script})
	for _, test := range []struct {
		want     string
		jar      []byte
		checksum http.HandlerFunc
		patience time.Duration
	}{
		{"status 404", good, http.NotFound, downloadTime},
		{"published checksum", good, func(http.ResponseWriter, *http.Request) {}, downloadTime},
		{"published checksum", good, checksumOf(escaping), downloadTime},
		{"path escapes", escaping, checksumOf(escaping), downloadTime},
		{"deadline exceeded", good, func(_ http.ResponseWriter, r *http.Request) { <-r.Context().Done() }, 50 * time.Millisecond},
	} {
		from := mockSources(t, test.jar, test.checksum)
		from.patience = test.patience
		_, err := from.find(t.Context(), account{}, 0, quietPostgres)
		if !errors.Is(err, ErrNoPostgres) || !strings.Contains(err.Error(), test.want) {
			t.Errorf("got %v, want %q", err, test.want)
		}
		if left, _ := os.ReadDir(from.cache); len(left) > 0 {
			t.Errorf("%s: the cache holds %v", test.want, left)
		}
	}
}
