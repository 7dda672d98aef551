package e2e

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
)

// startDemo also returns the folder that the demo takes for temporary files.
func startDemo(t *testing.T, flags ...string) (p *process, temp string) {
	t.Helper()
	temp = t.TempDir()
	cmd := command(t, append([]string{"demo"}, flags...)...)
	cmd.Env = append(cmd.Env, "TMPDIR="+temp)
	return start(t, cmd), temp
}

func wantNothingLeft(t *testing.T, dirs ...string) {
	t.Helper()
	for _, dir := range dirs {
		if left := must(os.ReadDir(dir)); len(left) > 0 {
			t.Errorf("the demo left %v in %s", left, dir)
		}
	}
}

func wantStory(t *testing.T, story string) {
	t.Helper()
	wantText(t, story,
		"Handset A  SIB10: earthquake", "Handset B  SIB10: earthquake",
		`Handset A  SIB11: "Earthquake.`, `Handset B  SIB11: "Earthquake.`,
		`Handset A  SIB12: "Tsunami risk.`, "Handset B  SIB12: heard, but not shown",
		"Handset C  is on 5G", "Handset C  SIB6: earthquake", `Handset C  SIB7: "Earthquake.`, `Handset C  SIB8: "Tsunami risk.`,
		"stops the earthquake warning, and hears that 9 cells", "stops the waterfront alert, and hears that 9 cells")
}

func TestDemoOnce(t *testing.T) {
	t.Parallel()
	capture := filepath.Join(t.TempDir(), "demo.pcap")
	demo, temp := startDemo(t, "--once", "--pcap", capture)
	story := demo.succeeds()
	wantStory(t, story)
	if strings.Contains(story, "http://") {
		t.Errorf("the demo names a console that ends with it:\n%s", story)
	}
	wantNothingLeft(t, temp, demo.cmd.Dir)

	wantCaptured(t, capture, map[string]int{
		"SBc Application Part":                      8,
		"Write-Replace-Warning-Indication":          2,
		"Stop-Warning-Indication":                   2,
		"S1SetupResponse":                           2,
		"WriteReplaceWarningResponse":               4,
		"KillResponse":                              4,
		"NGSetupResponse":                           1,
		"PWSCancelResponse":                         2,
		"Broadcast-Scheduled-Area-List-5GS":         2,
		"sib-TypeAndInfo item: sib6":                1,
		"sib-TypeAndInfo item: sib7":                1,
		"sib-TypeAndInfo item: sib8":                1,
		"etws-Indication: true":                     2,
		"cmas-Indication-r9: true":                  2,
		"sib-TypeAndInfo item: sib10":               2,
		"sib-TypeAndInfo item: sib11":               2,
		"sib-TypeAndInfo item: sib12-v920":          2,
		"warningAreaCoordinatesSegment-r15":         2,
		"Leave the waterfront now for high ground.": 8, // from the CBC twice, to each site and on each air
	})
}

// wantCaptured has Wireshark read a capture, and find no fault and each text at least so many times.
func wantCaptured(t *testing.T, capture string, texts map[string]int) {
	t.Helper()
	// With no profile of its own, tshark has only its default settings.
	tshark := exec.Command(testenv.Tool(t, "tshark"), "-r", capture, "-2", "-V")
	tshark.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	out, err := tshark.Output()
	if err != nil {
		t.Fatalf("tshark: %v", err)
	}
	dissected := string(out)
	for text, least := range texts {
		if n := strings.Count(dissected, text); n < least {
			t.Errorf("tshark finds %q %d times, want at least %d", text, n, least)
		}
	}
	// Wireshark flags each warning's page as "Warning/Sequence", which is no fault.
	if faults := regexp.MustCompile(`(?i).*(malformed|Expert Info \((Error|\w+/(Protocol|Undecoded))).*`).FindAllString(dissected, -1); faults != nil {
		t.Errorf("tshark finds faults: %q", faults)
	}
}

func TestDemoOnKernelSCTP(t *testing.T) {
	t.Parallel()
	if testenv.KernelSCTP(t) {
		demo, _ := startDemo(t, "--once")
		story := demo.succeeds()
		wantStory(t, story)
		wantText(t, story, "on kernel SCTP")
	}
}

func TestDemoStaysUp(t *testing.T) {
	t.Parallel()
	demo, temp := startDemo(t)
	demo.awaitOutput("Ctrl-C")
	said := func(heading string) string {
		return regexp.MustCompile(`(?m)^` + heading + ` +(.*)$`).FindStringSubmatch(demo.stdout.String())[1]
	}

	send := exec.Command("sh", "-c", strings.Replace(said("Your turn"), "go run ./cmd/cbgw", testenv.Binary(t), 1))
	send.Env = append(os.Environ(), "XDG_CACHE_HOME="+t.TempDir())
	start(t, send).succeeds()
	demo.awaitOutput(`Handset B  SIB12: "Hello, handsets"`)
	demo.awaitOutput(`Handset C  SIB8: "Hello, handsets"`)

	console := said("Console")
	wantText(t, strings.ToLower(string(must(get(console)))), "<!doctype html>")
	t.Run("history", func(t *testing.T) {
		pgtest.Start(t).Stop() // skips where the demo can have none either
		type page struct{ Warnings []struct{ State string } }
		testenv.Eventually(t, "the history has both of the story's warnings as stopped", func() bool {
			got, _ := getJSON[page](console + "/api/v1/warnings?state=stopped")
			return len(got.Warnings) == 2
		})
	})

	demo.interrupt()
	wantNothingLeft(t, temp, demo.cmd.Dir)
}

func TestDemoInterruptedAsItStarts(t *testing.T) {
	t.Parallel()
	demo, temp := startDemo(t)
	demo.await("the demo has made its folder", func() bool { return len(must(os.ReadDir(temp))) > 0 })
	demo.interrupt()
	wantNothingLeft(t, temp)
}
