package e2e

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/testenv"
	"cbgw/ran"
	"cbgw/sbcap"
)

func TestRelayOverUDP(t *testing.T) {
	t.Parallel()
	testRelay(t, gatewayOptions{})
}

func TestRelayOverKernelSCTP(t *testing.T) {
	t.Parallel()
	if testenv.KernelSCTP(t) {
		testRelay(t, gatewayOptions{kernel: true})
	}
}

// A lab is a gateway, driven by the binary's own CBC and eNodeBs.
type lab struct {
	*gateway
	cache string // for the count of serial numbers
}

func (l lab) cbc(verb string, flags ...string) *exec.Cmd {
	patience := testenv.Patience.String()
	cmd := command(l.t, append([]string{verb, "--gateway", l.sbcap.String(), "--timeout", patience, "--wait", patience}, flags...)...)
	cmd.Env = append(cmd.Env, "XDG_CACHE_HOME="+l.cache)
	return cmd
}

func (l lab) enb(flags ...string) *process {
	l.t.Helper()
	p := start(l.t, command(l.t, append([]string{"emulate", "enb", "--gateway", l.s1ap.String()}, flags...)...))
	p.awaitOutput("msg=connected")
	return p
}

// testRelay has a process for each of the CBC, the gateway and the eNodeBs.
func testRelay(t *testing.T, options gatewayOptions) {
	l := lab{startGateway(t, options), t.TempDir()}

	early := start(t, l.cbc("send", "--text", "Nobody is there."))
	if status := early.wait(); status != 1 || !strings.Contains(early.stderr.String(), "refused: warning-broadcast-not-operational") {
		t.Fatalf("with no eNodeB, send exited with %d", status)
	}

	coast := l.enb("--enb", "001-01:macro:1", "--tai", "001-01:1", "--position", "35.3,139.5")
	hills := l.enb("--enb", "001-01:macro:2", "--tai", "001-01:2", "--position", "35.6,139.5")
	old := l.enb("--enb", "001-01:home:0x301", "--tai", "001-01:2", "--position", "35.6,139.5", "--pre-release-15", "--eai", "9")

	// Several pages of UCS-2 from standard input, so several segments.
	japanese := strings.Repeat("これは訓練です。高台へ避難してください。", 12)
	quake := l.cbc("send", "--live", "--class", "etws-test", "--language", "ja", "--tai", "001-01:1", "--count", "1000")
	quake.Stdin = strings.NewReader(japanese + "\r\n")
	sent := start(t, quake).succeeds()
	wantText(t, sent, "message-accepted", "on air in 1 cell (001-01:0x0000101)")
	coast.awaitOutput(japanese)

	_, stop, _ := strings.Cut(sent, "To stop it: ")
	stop, _, _ = strings.Cut(stop, "\n")
	stop = strings.Replace(stop, "go run ./cmd/cbgw", testenv.Binary(t), 1) + " --wait " + testenv.Patience.String()
	wantText(t, start(t, exec.Command("sh", "-c", stop)).succeeds(), "stopped in 1 cell (001-01:0x0000101 after ")

	area := filepath.Join(t.TempDir(), "coast.geojson")
	circle := `{"type": "Feature", "properties": {"radius": 5000}, "geometry": {"type": "Point", "coordinates": [139.5, 35.3]}}`
	if err := os.WriteFile(area, []byte(circle), 0o600); err != nil {
		t.Fatal(err)
	}
	var fenced struct {
		cbs.Reference
		Accepted    bool
		Indications []struct {
			Message sbcap.WriteReplaceWarningIndication
		}
	}
	sent = start(t, l.cbc("send", "--live", "--class", "extreme", "--text", "Leave the coast.", "--geojson", area, "--count", "0", "--json")).succeeds()
	if err := json.Unmarshal([]byte(sent), &fenced); err != nil || !fenced.Accepted || fenced.MessageID != 4371 ||
		len(fenced.Indications) == 0 || fenced.Indications[0].Message.Scheduled.IsZero() {
		t.Fatalf("send --json printed %s(%v)", sent, err)
	}

	start(t, l.cbc("send", "--text", "By cell.", "--cell", "001-01:0x201")).succeeds()
	start(t, l.cbc("send", "--text", "By emergency area.", "--eai", "9")).succeeds()
	start(t, l.cbc("send", "--text", "By eNodeB.", "--enb", "001-01:macro:1")).succeeds()
	wantText(t, start(t, l.cbc("stop", "--live", "--all")).succeeds(), "stopped in ")

	// Order is kept, so a handset has seen all that it will once its eNodeB is told to stop.
	for p, want := range map[*process][]string{
		coast: {"test, alert, popup", `"` + japanese + `"`, `"Leave the coast."`, `"By eNodeB."`},
		hills: {`"By cell."`},
		old:   {`"Leave the coast."`, `"By emergency area."`},
	} {
		p.awaitOutput("told to stop every warning")
		p.interrupt()
		var shown []string
		for _, match := range regexp.MustCompile(`(?m)\): (.*)$`).FindAllStringSubmatch(p.stdout.String(), -1) {
			shown = append(shown, match[1])
		}
		if !slices.Equal(shown, want) {
			t.Errorf("%v showed %q, want %q", p, shown, want)
		}
	}
	wantText(t, hills.stderr.String(), `msg="on air" cell=001-01:0x0000201 warning="extreme`)
	l.interrupt()
}

func wantText(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Fatalf("want %q in:\n%s", part, got)
		}
	}
}

func TestRelayOfFailureAndRestart(t *testing.T) {
	t.Parallel()
	g := startGateway(t, gatewayOptions{})
	s, client := startENodeB(t, 1, "001-01:1", g), dialCBC(t, g)
	w := cbc.Warning{Reference: cbs.Reference{MessageID: 4380, SerialNumber: 0x4010}, Text: "Test", Period: 10}
	if cause := writeWarning(t, client, w); cause != sbcap.CauseMessageAccepted {
		t.Fatal(cause)
	}
	s.awaitAlert(w.Reference)
	cells := []ran.ECGI{s.cell.ECGI()}

	if err := s.Fail(); err != nil {
		t.Fatal(err)
	}
	if got := awaitIndication[*sbcap.PWSFailureIndication](t, client); got.ENB.Site() != s.id || !slices.Equal(got.Cells, cells) {
		t.Errorf("the CBC got %+v", got)
	}
	if err := s.Restart(); err != nil {
		t.Fatal(err)
	}
	if got := awaitIndication[*sbcap.PWSRestartIndication](t, client); !slices.Equal(got.Cells, cells) || !slices.Equal(got.TAIs, []ran.TAI{s.area.TAI()}) {
		t.Errorf("the CBC got %+v", got)
	}
	testenv.Eventually(t, "the restarted cell is reloaded", func() bool { return s.onAir(w.Reference) })
}

func TestRelayAfterTheGatewayIsKilled(t *testing.T) {
	t.Parallel()
	g := startGateway(t, gatewayOptions{})
	s := startENodeB(t, 1, "001-01:1", g)
	s.Disconnect()
	w := cbc.Warning{Reference: cbs.Reference{MessageID: 4380, SerialNumber: 0x4010}, Text: "Kept", Period: 10}
	if cause := writeWarning(t, dialCBC(t, g), w); cause != sbcap.CauseMessageAccepted {
		t.Fatal(cause)
	}

	g.restart()
	s.Reconnect()
	if got := s.awaitAlert(w.Reference).Text.Body; got != w.Text {
		t.Errorf("the handset shows %q", got)
	}
	if log := g.log(); strings.Contains(log, "level=ERROR") {
		t.Error("the gateway logged an error")
	}
}
