package testenv

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
)

// binaryVariable names a cbgw that is built already.
const binaryVariable = "CBGW_TEST_BINARY"

var binary struct {
	dir   string // set by Main
	build sync.Once
	err   error
}

// Main runs the tests of a package that uses Binary, and removes it afterwards.
func Main(m *testing.M) {
	dir, err := os.MkdirTemp("", "cbgw-test-")
	if err != nil {
		panic(err)
	}
	defer os.RemoveAll(dir)
	binary.dir = dir
	// On a machine without Postgres, a gateway that a test starts would download one.
	if err := os.Setenv("CBGW_POSTGRES_DOWNLOAD", "none"); err != nil {
		panic(err)
	}
	m.Run()
}

// Binary returns the path of cbgw, built once for the test process.
func Binary(t testing.TB) string {
	t.Helper()
	if path := os.Getenv(binaryVariable); path != "" {
		return path
	}
	if binary.dir == "" {
		t.Fatal("testenv.Binary needs TestMain to call testenv.Main")
	}
	path := filepath.Join(binary.dir, "cbgw")
	binary.build.Do(func() {
		build := exec.CommandContext(t.Context(), "go", "build", "-o", path, "cbgw/cmd/cbgw")
		if output, err := build.CombinedOutput(); err != nil {
			binary.err = fmt.Errorf("go build: %w\n%s", err, output)
		}
	})
	if binary.err != nil {
		t.Fatal(binary.err)
	}
	return path
}
