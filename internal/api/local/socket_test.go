//go:build linux

package local

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// serveUsers answers each request with its user's ID.
func serveUsers(t *testing.T, dataDir string) {
	t.Helper()
	listener, err := Listen(t.Context(), dataDir)
	check(t, err)
	served := make(chan error)
	go func() {
		served <- Serve(t.Context(), listener, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			user, err := peerOf(r)
			fmt.Fprint(w, user, " ", err)
		}))
	}()
	t.Cleanup(func() { check(t, <-served) })
}

func wantOwnUser(t *testing.T, dataDir string) {
	t.Helper()
	transport := &http.Transport{DialContext: func(ctx context.Context, _, _ string) (net.Conn, error) { return Dial(ctx, dataDir) }}
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://localhost/", nil)
	check(t, err)
	response, err := transport.RoundTrip(request)
	check(t, err)
	defer response.Body.Close()
	if body, err := io.ReadAll(response.Body); string(body) != fmt.Sprint(os.Getuid(), " <nil>") {
		t.Errorf("the user is %s, %v", body, err)
	}
}

func TestAStaleSocketInALongPathIsReplacedAndALiveOneIsNot(t *testing.T) {
	dataDir := filepath.Join(t.TempDir(), strings.Repeat("long", 50))
	stale, err := Listen(t.Context(), dataDir)
	check(t, err)
	check(t, stale.Close())
	if info, err := os.Stat(Path(dataDir)); err != nil || info.Mode().Type() != fs.ModeSocket {
		t.Fatalf("what was left is %v, %v", info, err)
	}

	serveUsers(t, dataDir)
	if _, err := Listen(t.Context(), dataDir); err == nil || !strings.Contains(err.Error(), "another gateway") {
		t.Errorf("a second gateway got %v", err)
	}
	wantOwnUser(t, dataDir)
}

func TestAnotherUserCannotOpenTheSocket(t *testing.T) {
	const dirVariable = "SOCKET_TEST_DATA_DIR"
	if dataDir := os.Getenv(dirVariable); dataDir != "" {
		const nobody = 65534
		check(t, syscall.Setgroups(nil), syscall.Setgid(nobody), syscall.Setuid(nobody))
		_, statErr := os.Stat(filepath.Dir(Path(dataDir)))
		if _, err := net.Dial("unix", Path(dataDir)); statErr != nil || !errors.Is(err, fs.ErrPermission) {
			t.Fatalf("the directory gives %v, and the socket %v", statErr, err)
		}
		return
	}
	if os.Geteuid() != 0 {
		t.Skip("only root can act as another user")
	}
	// Everything is as open as a careless umask or a volume could leave it.
	defer syscall.Umask(syscall.Umask(0))
	dataDir := t.TempDir()
	check(t, os.Chmod(filepath.Dir(dataDir), 0o755), os.Chmod(dataDir, 0o755), os.Mkdir(filepath.Dir(Path(dataDir)), 0o777))
	serveUsers(t, dataDir)

	other := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$")
	other.Env = append(os.Environ(), dirVariable+"="+dataDir)
	if output, err := other.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, output)
	}
	wantOwnUser(t, dataDir)
}
