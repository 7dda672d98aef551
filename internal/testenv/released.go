package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// LastRelease is the commit that a pool may be upgraded from.
const LastRelease = "131a041"

// releasedVariable names a cbgw of the last release that is built already.
const releasedVariable = "CBGW_TEST_RELEASED_BINARY"

var released struct {
	build       sync.Once
	absent, err error
}

// ReleasedBinary is like Binary, for the last release as the repository's history has it.
func ReleasedBinary(t testing.TB) string {
	t.Helper()
	if testing.Short() {
		t.Skip("this test builds another release")
	}
	if path := os.Getenv(releasedVariable); path != "" {
		return path
	}
	if binary.dir == "" {
		t.Fatal("testenv.ReleasedBinary needs TestMain to call testenv.Main")
	}
	git, root, source := Tool(t, "git"), Root(t), t.TempDir()
	path := filepath.Join(binary.dir, "cbgw-"+LastRelease)
	released.build.Do(func() {
		archive := exec.Command(git, "-C", root, "archive", "-o", filepath.Join(source, "source.tar"), LastRelease)
		if output, err := archive.CombinedOutput(); err != nil {
			released.absent = fmt.Errorf("%w: %s", err, output)
			return
		}
		build := exec.CommandContext(t.Context(), "sh", "-c", `tar -xf source.tar && go build -o "$0" ./cmd/cbgw`, path)
		build.Dir = source
		if output, err := build.CombinedOutput(); err != nil {
			released.err = fmt.Errorf("building %s: %w\n%s", LastRelease, err, output)
		}
	})
	if released.absent != nil {
		t.Skipf("this test needs commit %s, which a shallow clone or an archive lacks: %v", LastRelease, released.absent)
	}
	if released.err != nil {
		t.Fatal(released.err)
	}
	return path
}
