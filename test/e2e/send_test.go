package e2e

import (
	"bufio"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/testenv"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A desk runs send and stop against a gateway, as an engineer types them.
type desk struct {
	*gateway
	cache string // for the count of serial numbers
	sites []*site
}

// startDesk starts a gateway with a site of each kind, numbered from 1. All serve tracking area 7.
func startDesk(t *testing.T, options gatewayOptions, kinds ...ran.SiteKind) *desk {
	d := &desk{gateway: startGateway(t, options), cache: t.TempDir()}
	for _, kind := range kinds {
		d.addSite(kind, "001-01:7")
	}
	return d
}

func (d *desk) addSite(kind ran.SiteKind, tai string) *site {
	s := startSite(d.t, kind, uint32(len(d.sites)+1), must(ran.ParseTAI(tai)), d.gateway)
	d.sites = append(d.sites, s)
	return s
}

// An outcome is what send or stop printed with --json.
type outcome struct {
	cbs.Reference
	Unconfirmed []ran.CGI `json:"unconfirmed_cells"`
	Accepted    bool
	StopCommand string `json:"stop_command"`
	Error       string
}

// run returns a command's outcome, and checks that it has failed with the words
// wanted, or has succeeded if there are none.
func (d *desk) run(line, wantError string, stdin ...string) (o outcome) {
	d.t.Helper()
	patience := testenv.Patience.String()
	args := append(strings.Fields(line), "--json", "--gateway", d.sbcap.String(), "--timeout", patience, "--wait", patience)
	cmd := command(d.t, args...)
	cmd.Env = append(cmd.Env, "XDG_CACHE_HOME="+d.cache)
	cmd.Stdin = strings.NewReader(strings.Join(stdin, "\n"))
	p := start(d.t, cmd)
	status := p.wait()
	if (status == 0) != (wantError == "") || !strings.Contains(p.stderr.String(), wantError) {
		d.t.Fatalf("%s: status %d, want the error %q", line, status, wantError)
	}
	if err := json.Unmarshal([]byte(p.stdout.String()), &o); err != nil {
		d.t.Fatalf("%s: %v", line, err)
	}
	return o
}

// stopAsPrinted gives a printed stop command to a shell.
func (d *desk) stopAsPrinted(command string) {
	d.t.Helper()
	command = strings.Replace(command, "go run ./cmd/cbgw", testenv.Binary(d.t), 1)
	start(d.t, exec.Command("sh", "-c", command+" --wait "+testenv.Patience.String())).succeeds()
}

// awaitAir waits until the warning is on air at just these sites.
func (d *desk) awaitAir(ref cbs.Reference, sites ...*site) {
	d.t.Helper()
	testenv.Eventually(d.t, "the warning is on air where it should be, and nowhere else", func() bool {
		return !slices.ContainsFunc(d.sites, func(s *site) bool { return s.onAir(ref) != slices.Contains(sites, s) })
	})
}

func TestABareSendAndItsStopOverUDP(t *testing.T) {
	t.Parallel()
	testBareSend(t, false)
}

func TestABareSendAndItsStopOverKernelSCTP(t *testing.T) {
	t.Parallel()
	if testenv.KernelSCTP(t) {
		testBareSend(t, true)
	}
}

func testBareSend(t *testing.T, kernel bool) {
	for name, network := range map[string]struct {
		ng    bool
		kinds []ran.SiteKind
	}{
		"every kind":        {true, []ran.SiteKind{ran.ENodeB, ran.NgENB, ran.GNodeB}},
		"LTE alone":         {true, []ran.SiteKind{ran.ENodeB}},
		"LTE alone, NG off": {false, []ran.SiteKind{ran.ENodeB}},
		"5G alone":          {true, []ran.SiteKind{ran.NgENB, ran.GNodeB}},
		"gNodeBs alone":     {true, []ran.SiteKind{ran.GNodeB}},
	} {
		t.Run(name, func(t *testing.T) {
			d := startDesk(t, gatewayOptions{kernel: kernel, ng: network.ng}, network.kinds...)
			sent := d.run("send --text Test", "")
			d.awaitAir(sent.Reference, d.sites...)
			for _, s := range d.sites {
				if got := s.awaitAlert(sent.Reference).Text.Body; got != "Test" {
					t.Errorf("the handset at %v shows %q", s.id, got)
				}
			}
			d.stopAsPrinted(sent.StopCommand)
			d.awaitAir(sent.Reference)
		})
	}
}

func TestAStopEndsAWarningOnEveryRadio(t *testing.T) {
	t.Parallel()
	d := startDesk(t, gatewayOptions{ng: true}, ran.ENodeB, ran.NgENB, ran.GNodeB)
	for send, stop := range map[string]string{
		"--serial 0x4010": "--all",
		"--serial 0x4020": "--class presidential --serial 0x4020",
		"--serial 0x4030 --radio lte,nr --tai 001-01:7": "--all --tai 001-01:7",
	} {
		sent := d.run("send --live --class presidential --count 0 --text Alert "+send, "")
		d.awaitAir(sent.Reference, d.sites...)
		d.run("stop --live "+stop, "")
		d.awaitAir(sent.Reference)
	}
	d.run("stop --live --all", "") // nothing is on air, which is what was asked
}

func TestAnAreaGoesToTheRadioThatItIsSpelledFor(t *testing.T) {
	t.Parallel()
	d := startDesk(t, gatewayOptions{ng: true}, ran.ENodeB, ran.NgENB, ran.GNodeB)
	enb, ngENB, gnb := d.sites[0], d.sites[1], d.sites[2]
	onlyGNB, onlyNgENB := d.addSite(ran.GNodeB, "001-01:8"), d.addSite(ran.NgENB, "001-01:9")
	for flags, want := range map[string][]*site{
		"--tai 001-01:7":                     {enb},
		"--tai 001-01:5gs:7":                 {ngENB, gnb},
		"--cell " + ngENB.cell.String():      {ngENB},
		"--radio nr --tai 001-01:8,001-01:9": {onlyGNB, onlyNgENB}, // each area lacks one kind of site
	} {
		sent := d.run("send --count 0 --text Test "+flags, "")
		d.awaitAir(sent.Reference, want...)
		d.stopAsPrinted(sent.StopCommand)
		d.awaitAir(sent.Reference)
	}
}

func TestSendFailsUnlessItWorked(t *testing.T) {
	t.Parallel()
	d := startDesk(t, gatewayOptions{ng: true}, ran.ENodeB, ran.GNodeB)
	for flags, want := range map[string]string{
		"--cell 001-01:0x9901":                    "no cell has confirmed",
		"--tai 001-01:7,001-01:99":                "no site serves 1 tracking area (001-01:99)",
		"--tai 001-01:5gs:7,001-01:5gs:99":        "no site serves 1 tracking area (001-01:5gs:99)",
		"--radio lte,nr --tai 001-01:7,001-01:99": "no site serves 1 tracking area (001-01:99)",
		"--min-cells 3":                           "only 2 of the 3 cells",
		"--cell 001-01:0x9901 --min-cells 0":      "",
	} {
		if sent := d.run("send --text Test "+flags, want); !sent.Accepted || sent.StopCommand == "" || !strings.Contains(sent.Error, want) {
			t.Errorf("%s: printed %+v", flags, sent)
		}
	}
	if sent := d.run("send --text Test --tai 001-01:99", "tracking-area-not-valid"); sent.Accepted || sent.StopCommand != "" {
		t.Errorf("printed %+v", sent)
	}
	if sent := d.run("send --text Test --cell 001-01:0x101,001-01:0x9901", ""); fmt.Sprint(sent.Unconfirmed) != "[001-01:0x0009901]" {
		t.Errorf("printed %+v", sent)
	}
}

func TestStopFailsWhenNoCellHadTheWarning(t *testing.T) {
	t.Parallel()
	d := startDesk(t, gatewayOptions{ng: true}, ran.ENodeB, ran.GNodeB)
	sent := d.run("send --live --class extreme --serial 0x4020 --count 0 --text Alert", "")
	d.run("stop --live --class extreme --serial 4020", "no cell had extreme (identifier 4371, serial 0x0fb4)")
	d.awaitAir(sent.Reference, d.sites...)
}

func TestAnUpdateTakesTheOldWarningsPlace(t *testing.T) {
	t.Parallel()
	d := startDesk(t, gatewayOptions{ng: true}, ran.ENodeB, ran.GNodeB)
	old := d.run("send --class exercise --serial 0x4010 --count 0 --text Old", "")
	update := d.run("send --class exercise --update 0x4010 --count 0 --text New", "")
	d.awaitAir(update.Reference, d.sites...)
	d.awaitAir(old.Reference)
	if got := d.sites[1].awaitAlert(update.Reference); got.Text.Body != "New" || got.SerialNumber != 0x4011 {
		t.Errorf("the handset shows %+v", got)
	}
	d.run("send --class exercise --update 0x4020 --text Mistyped", "no cell had exercise (identifier 4381, serial 0x4020)")
}

func TestAWarningThatNoHandsetWillShowIsRelayedAndCounted(t *testing.T) {
	t.Parallel()
	d := startDesk(t, gatewayOptions{}, ran.ENodeB)
	faults := map[string]func(*sbcap.WriteReplaceWarningRequest){
		"goes out as ETWS":    func(r *sbcap.WriteReplaceWarningRequest) { r.Concurrent = false },
		"a period of 0":       func(r *sbcap.WriteReplaceWarningRequest) { r.RepetitionPeriod = 0 },
		"8-bit data":          func(r *sbcap.WriteReplaceWarningRequest) { r.DCS = optional.Of[cbs.DCS](0x44) },
		"promises a language": func(r *sbcap.WriteReplaceWarningRequest) { r.DCS = optional.Of[cbs.DCS](0x10) },
	}
	w := cbc.Warning{Reference: cbs.Reference{MessageID: 4380}, Text: "Test", Period: 10, Count: 6}
	for reason, spoil := range faults {
		w.SerialNumber++
		request := must(w.Request())
		spoil(request)
		d.run("send --live --min-cells 0 --pdu -", "", hex.EncodeToString(must(sbcap.Append(nil, request))))
		d.awaitOutput(reason)
		testenv.Eventually(t, "the site is sent it", func() bool {
			return slices.ContainsFunc(d.sites[0].orders(), func(o order) bool { return o.Reference == w.Reference })
		})
	}
	wantText(t, string(must(get(d.url+"/metrics"))), fmt.Sprintf("\ncbgw_unshowable_warnings_total %d\n", len(faults)))
}

// A cbcEvent is a line of emulate cbc --json.
type cbcEvent struct {
	Event string
	cbs.Reference
	Site  ran.SiteID
	Cells []ran.CGI
}

// awaitCBCEvent returns the count-th event of a name.
func awaitCBCEvent(p *process, name string, count int) cbcEvent {
	p.t.Helper()
	var found []cbcEvent
	p.await("the CBC prints "+name, func() bool {
		found = nil
		for lines := bufio.NewScanner(strings.NewReader(p.stdout.String())); lines.Scan(); {
			if e := new(cbcEvent); json.Unmarshal(lines.Bytes(), e) == nil && e.Event == name {
				found = append(found, *e)
			}
		}
		return len(found) >= count
	})
	return found[count-1]
}

func TestSendAndStopUseUpNothingThatIsHeldForACBC(t *testing.T) {
	t.Parallel()
	d := startDesk(t, gatewayOptions{ng: true}, ran.ENodeB, ran.GNodeB)
	failed := d.sites[1]
	if err := failed.Fail(); err != nil {
		t.Fatal(err)
	}
	sent := d.run("send --count 0 --text Test", "")
	d.stopAsPrinted(sent.StopCommand)
	// A Stop that asks for Indications, and has no OMC ID.
	d.run("send --min-cells 0 --pdu -", "", "0001001400000300050002111c000b00020020001a400100")

	// This CBC is on the same host, and says nothing.
	silent := start(t, command(t, "emulate", "cbc", "--json", "--gateway", d.sbcap.String()))
	if got := awaitCBCEvent(silent, "failure", 1); got.Site != failed.id || !slices.Equal(got.Cells, []ran.CGI{failed.cell}) {
		t.Errorf("the CBC was told %+v", got)
	}
	silent.interrupt()
}

func TestEmulateCBCPrintsEachIndicationAndReconnects(t *testing.T) {
	t.Parallel()
	d := startDesk(t, gatewayOptions{}, ran.ENodeB)
	s := d.sites[0]
	watcher := start(t, command(t, "emulate", "cbc", "--json", "--gateway", d.sbcap.String()))
	awaitCBCEvent(watcher, "connected", 1)
	sent := d.run("send --count 0 --text Test", "")
	d.stopAsPrinted(sent.StopCommand)
	for _, name := range []string{"write_indication", "stop_indication"} {
		if got := awaitCBCEvent(watcher, name, 1); got.Reference != sent.Reference || !slices.Equal(got.Cells, []ran.CGI{s.cell}) {
			t.Errorf("the CBC was told %+v", got)
		}
	}
	if err := s.Restart(); err != nil {
		t.Fatal(err)
	}
	if got := awaitCBCEvent(watcher, "restart", 1); got.Site != s.id {
		t.Errorf("the CBC was told %+v", got)
	}

	d.interrupt()
	awaitCBCEvent(watcher, "disconnected", 1)
	d.restart()
	awaitCBCEvent(watcher, "connected", 2)
	watcher.interrupt()
}
