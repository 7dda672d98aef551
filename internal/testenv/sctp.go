package testenv

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"syscall"
	"testing"
)

const (
	// wantGuestVariable asks for the guest outside CI, where starting it may install packages.
	wantGuestVariable = "CBGW_TEST_GUEST"
	inGuestVariable   = "CBGW_TEST_IN_GUEST"
	protocolSCTP      = 132
)

// KernelSCTP reports whether a top-level test that needs kernel SCTP can go on.
// Where the kernel has none, it runs the test again on one that has, and the
// caller must return.
func KernelSCTP(t *testing.T) bool {
	t.Helper()
	switch {
	case kernelHasSCTP():
		return true
	case os.Getenv(inGuestVariable) != "":
		t.Fatal("the guest's kernel has no SCTP")
	case !inCI() && os.Getenv(wantGuestVariable) == "":
		t.Skipf("this test needs kernel SCTP; set %s=1 to run it through scripts/with-sctp", wantGuestVariable)
	}
	runInGuest(t)
	return false
}

func kernelHasSCTP() bool {
	if runtime.GOOS != "linux" {
		return false
	}
	socket, err := syscall.Socket(syscall.AF_INET, syscall.SOCK_STREAM, protocolSCTP)
	return err == nil && syscall.Close(socket) == nil
}

func runInGuest(t *testing.T) {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	// The guest's view of this machine's files supports neither sockets nor locks, hence TMPDIR.
	args := []string{"env", inGuestVariable + "=1", "TMPDIR=/run"}
	if binary.dir != "" {
		args = append(args, binaryVariable+"="+Binary(t)) // the guest is too slow to compile
	}
	args = append(args, self, "-test.v", "-test.run", "^"+regexp.QuoteMeta(t.Name())+"$")
	guest := exec.CommandContext(t.Context(), filepath.Join(Root(t), "scripts", "with-sctp"), args...)
	output, err := guest.CombinedOutput()
	if err != nil || !bytes.Contains(output, []byte("--- PASS: "+t.Name()+" ")) {
		t.Fatalf("did not pass on the guest kernel (%v):\n%s", err, output)
	}
	t.Logf("on the guest kernel:\n%s", output)
}
