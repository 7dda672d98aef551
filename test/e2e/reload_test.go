//go:build unix

package e2e

import (
	"os"
	"strings"
	"syscall"
	"testing"
)

func rewrite(t *testing.T, path, content string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

// locally runs a command on the gateway's socket, and returns all that it printed.
func (g *gateway) locally(args ...string) (output string, status int) {
	g.t.Helper()
	p := start(g.t, command(g.t, append(args, "--data-dir", g.dataDir)...))
	status = p.wait()
	return p.stdout.String() + p.stderr.String(), status
}

func (g *gateway) awaitStatus(want string) {
	g.t.Helper()
	g.await("status to say "+want, func() bool {
		output, _ := g.locally("status")
		return strings.Contains(output, want)
	})
}

func (g *gateway) awaitLog(want string) {
	g.t.Helper()
	g.await("the log to say "+want, func() bool { return strings.Contains(g.log(), want) })
}

func TestAReloadKeepsThePeersThatAreStillAllowed(t *testing.T) {
	t.Parallel()
	settings := writeTemp(t, []byte("cbc-allow: west=127.0.0.1\n"))
	g := startGateway(t, gatewayOptions{flags: []string{"--config", settings}})
	startENodeB(t, 0x101, "001-01:1", g)
	dialCBC(t, g)
	g.awaitStatus("west (127.0.0.1:")

	rewrite(t, settings, "cbc-allow: [192.0.2.8, oops]\n")
	g.awaitStatus(`cbc-allow: "oops" is not an IP address`)
	g.awaitStatus("west (127.0.0.1:")

	rewrite(t, settings, "cbc-allow: west=192.0.2.8\nmax-cbcs: 2\n")
	g.awaitLog("settings=max-cbcs")
	g.awaitLog("CBC disconnected")
	if output, status := g.locally("status"); status != 1 || strings.Contains(output, "oops") || !strings.Contains(output, "1 eNodeB connected") {
		t.Errorf("with its CBC shut out, status gives %d:\n%s", status, output)
	}

	rewrite(t, settings, "cbc-allow: 127.0.0.1\nstanding-cbc: false\n")
	g.signal(syscall.SIGHUP)
	g.awaitLog("as a signal asks")
	g.awaitStatus("none is expected")
	if output, status := g.locally("status"); status != 0 {
		t.Errorf("with no standing CBC, status gives %d:\n%s", status, output)
	}
	if n := strings.Count(g.log(), "disconnected"); n != 1 {
		t.Errorf("%d peers were disconnected, want the CBC alone", n)
	}
}
