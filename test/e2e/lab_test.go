package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"cbgw/internal/testenv"
)

func runAcceptance(t *testing.T, over string, env ...string) {
	t.Helper()
	script := filepath.Join(testenv.Root(t), "scripts", "acceptance")
	must(os.Stat(script)) // so that Go's test cache sees a change to it
	cmd := exec.Command(testenv.Tool(t, "bash"), script, over)
	cmd.Env = append(os.Environ(), "BINARY="+testenv.Binary(t), "XDG_CACHE_HOME="+t.TempDir())
	cmd.Env = append(cmd.Env, env...)
	// The script limits each of its waits, and ends its own processes, so it is never killed.
	if out, err := cmd.CombinedOutput(); err != nil || !strings.HasSuffix(string(out), "PASSED\n") {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestAcceptanceOverUDP(t *testing.T) {
	t.Parallel()
	capture := filepath.Join(t.TempDir(), "lab.pcap")
	runAcceptance(t, "udp", "PCAP="+capture)
	wantCaptured(t, capture, map[string]int{
		"S1SetupResponse":                  2,
		"NGSetupResponse":                  1,
		"PWSFailureIndication":             1,
		"PWSRestartIndication":             1,
		"KillResponse":                     6,
		"PWSCancelResponse":                3,
		"sib-TypeAndInfo item: sib6":       2,
		"sib-TypeAndInfo item: sib8":       8,
		"sib-TypeAndInfo item: sib10":      4,
		"sib-TypeAndInfo item: sib12-v920": 16,
		"Salga de la costa":                9, // to each site, and on each cell's air
	})
}

func TestAcceptanceOverKernelSCTP(t *testing.T) {
	t.Parallel()
	if testenv.KernelSCTP(t) {
		runAcceptance(t, "sctp")
	}
}
