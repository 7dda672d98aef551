package network_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/cbs"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/emulator/network"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

var plmn = must(ran.ParsePLMN("001-01"))

func sitesOf(t *testing.T, list string) []network.Site {
	t.Helper()
	cells, _, err := inventory.Read(t.Context(), strings.NewReader(list), inventory.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return network.SitesOf(cells)
}

func TestSitesHaveTheListsOwnCells(t *testing.T) {
	var got []string
	for _, site := range sitesOf(t, "radio,cell,tac,eai,lat,lon\nlte,0x12345ff,7,9,35.5,139.25\nnr,0x123456002,70000,,,\nlte,0x1234507,8,,,\nng-enb,0x205,3,,,\n") {
		for _, c := range site.Cells {
			handset, _ := c.Handset.Get()
			position := handset.Position.Or(cbs.Point{})
			got = append(got, fmt.Sprint(site.ID, c.ID, c.TAIs, c.EAIs, position.Lat, position.Lon, c.Handset.Present()))
		}
	}
	want := []string{
		"001-01:ng-macro:2 001-01:0x0000205 [001-01:5gs:3] [] 0 0 true",
		"001-01:macro:74565 001-01:0x1234507 [001-01:8] [] 0 0 true",
		"001-01:macro:74565 001-01:0x12345ff [001-01:7] [9] 35.5 139.25 true",
		"001-01:gnb24:1193046 001-01:nr:0x123456002 [001-01:5gs:70000] [] 0 0 true",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

// A rig is one eNodeB and a gateway that the test plays. The handset of cell 1
// is inside the area of [fenced], and that of cell 2 is outside it.
type rig struct {
	*testing.T
	network  *network.Network
	listener transport.Listener
	conn     transport.Conn

	mu     sync.Mutex
	events []string
}

const theSite = "001-01:macro:1"

func withRig(t *testing.T, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		r := &rig{T: t, listener: must(transport.Listen(must(transport.ParseAddress("mem://"+t.Name())), transport.Options{PPID: transport.S1AP}))}
		defer r.listener.Close()
		r.network = must(network.New(network.Config{
			Sites: sitesOf(t, "cell,tac,lat,lon\n0x101,1,35,139\n0x102,1,36,139\n"), S1AP: []transport.Address{r.listener.Addr()}, OnEvent: r.note,
		}))
		ctx, cancel := context.WithCancel(t.Context())
		var running sync.WaitGroup
		defer running.Wait()
		defer cancel()
		running.Go(func() { r.network.Run(ctx) })
		r.accept()
		r.wants("connected")
		defer func() { r.conn.Abort() }()
		test(r)
	})
}

// note keeps an event in a form such as "off_air cell=1 serial=7 finished".
func (r *rig) note(e network.Event) {
	words := []string{string(e.Kind)}
	if e.Reference != nil {
		words = append(words, fmt.Sprintf("cell=%d serial=%d", e.Cell.Cell&0xff, e.SerialNumber))
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.events = append(r.events, strings.Join(strings.Fields(strings.Join(append(words, e.WarningType, e.Text, e.Reason), " ")), " "))
}

// wants checks the events since the last check.
func (r *rig) wants(want ...string) {
	r.Helper()
	synctest.Wait()
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.Equal(r.events, want) {
		r.Fatalf("events:\n got %q\nwant %q", r.events, want)
	}
	r.events = nil
}

func (r *rig) accept() {
	r.conn = must(r.listener.Accept())
	_ = r.read().(*s1ap.S1SetupRequest)
	r.send(&s1ap.S1SetupResponse{ServedGUMMEIs: []s1ap.ServedGUMMEI{{PLMNs: []ran.PLMN{plmn}, Groups: []s1ap.MMEGroup{2}, Codes: []s1ap.MMECode{1}}}})
}

func (r *rig) read() s1ap.Message { return must(s1ap.Unmarshal(must(r.conn.Receive()))) }

func (r *rig) send(m s1ap.Message) {
	r.Helper()
	if err := r.conn.Send(must(s1ap.Append(nil, m))); err != nil {
		r.Fatal(err)
	}
}

// write sends a warning, and counts the cells that the site confirms.
func (r *rig) write(req *s1ap.WriteReplaceWarningRequest) int {
	r.Helper()
	r.send(req)
	answer := r.read().(*s1ap.WriteReplaceWarningResponse)
	if answer.Reference != req.Reference {
		r.Fatalf("the answer to %v is for %v", req.Reference, answer.Reference)
	}
	return len(answer.Completed.Cells)
}

func (r *rig) do(command string) { r.network.Do(r.Context(), command) }

// fenced is broadcast three times in 30 s.
func fenced(serial cbs.SerialNumber) *s1ap.WriteReplaceWarningRequest {
	dcs, content, _ := cbs.EncodeText("Go", "en")
	area := cbs.Coordinates{Circles: []cbs.Circle{{Center: cbs.Point{Lat: 35, Lon: 139}, Radius: 5000}}}
	return &s1ap.WriteReplaceWarningRequest{
		Reference: cbs.Reference{MessageID: 4371, SerialNumber: serial}, RepetitionPeriod: 10, Broadcasts: 3,
		DCS: optional.Of(dcs), Content: content, Concurrent: true, Coordinates: must(area.MarshalBinary()),
	}
}

func (r *rig) startsFenced() {
	r.Helper()
	r.write(fenced(7))
	r.wants("on_air cell=1 serial=7", "on_air cell=2 serial=7", "shown cell=1 serial=7 Go", "outside cell=2 serial=7 Go")
}

func TestRepeatsAreSilentAndTheEndIsTold(t *testing.T) {
	withRig(t, func(r *rig) {
		r.startsFenced()
		time.Sleep(29 * time.Second)
		r.wants()
		time.Sleep(time.Second)
		r.wants("off_air cell=1 serial=7 finished", "off_air cell=2 serial=7 finished")
	})
}

func TestAHandsetThatMovedInShowsTheNextRepeat(t *testing.T) {
	withRig(t, func(r *rig) {
		r.startsFenced()
		r.do("move 001-01:0x102 35.001, 139")
		r.wants("done")
		time.Sleep(10 * time.Second)
		r.wants("shown cell=2 serial=7 Go")
	})
}

func TestATriggerShowsWhatAHandsetHeld(t *testing.T) {
	withRig(t, func(r *rig) {
		r.startsFenced()
		trigger := func(serial cbs.SerialNumber) {
			req := fenced(serial)
			req.MessageID, req.Coordinates = cbs.TriggerID, nil
			req.Content = must(cbs.Trigger{Warnings: []cbs.Reference{fenced(7).Reference}}.MarshalBinary())
			r.write(req)
		}
		trigger(1)
		r.wants("on_air cell=1 serial=1", "on_air cell=2 serial=1", "outside cell=2 serial=7 Go")
		r.do("move 001-01:0x102 35,139")
		trigger(2)
		r.wants("done", "on_air cell=1 serial=2", "on_air cell=2 serial=2", "shown cell=2 serial=7 Go")
	})
}

func TestAFailedCellIsSilentUntilItsRestartAndReload(t *testing.T) {
	withRig(t, func(r *rig) {
		r.startsFenced()
		want := []ran.ECGI{{PLMN: plmn, Cell: 0x101}}
		r.do("fail 001-01:0x101")
		r.wants("off_air cell=1 serial=7 cell failed", "done")
		if got := r.read().(*s1ap.PWSFailureIndication).Cells; !slices.Equal(got, want) {
			r.Errorf("the Failure lists %v", got)
		}
		if n := r.write(fenced(7)); n != 1 {
			r.Errorf("%d cells confirmed, with one of two failed", n)
		}

		r.do("restart 001-01:257")
		r.wants("done")
		if got := r.read().(*s1ap.PWSRestartIndication).Cells; !slices.Equal(got, want) {
			r.Errorf("the Restart lists %v", got)
		}
		r.write(fenced(7))
		r.wants("on_air cell=1 serial=7", "duplicate cell=1 serial=7 Go")
	})
}

func TestAMutedSiteNeverCarriesOutWhatCameMeanwhile(t *testing.T) {
	withRig(t, func(r *rig) {
		r.do("mute " + theSite)
		r.send(fenced(6))
		r.wants("done")
		r.do("unmute " + theSite)
		r.wants("done")
		r.startsFenced() // whose answer must be the first
	})
}

func TestADroppedSiteReturnsWithNothingOnAir(t *testing.T) {
	withRig(t, func(r *rig) {
		r.startsFenced()
		r.do("drop " + theSite)
		r.wants("disconnected the site ended the association", "off_air cell=1 serial=7 power lost", "off_air cell=2 serial=7 power lost", "done")
		if _, err := r.conn.Receive(); err == nil {
			r.Fatal("the association still stands")
		}
		r.do("restart 001-01:0x101")
		time.Sleep(time.Minute)
		r.wants("error site 001-01:macro:1 is dropped: return it first")

		r.do("return " + theSite)
		r.accept()
		r.wants("done", "connected")
		r.write(fenced(7))
		r.wants("on_air cell=1 serial=7", "on_air cell=2 serial=7", "duplicate cell=1 serial=7 Go", "outside cell=2 serial=7 Go")
	})
}

func TestACellDoesNotFailUnlessAGatewayCanBeTold(t *testing.T) {
	withRig(t, func(r *rig) {
		r.startsFenced()
		r.conn.Abort()
		r.listener.Close()
		r.wants("disconnected the association was lost: the peer aborted it")
		r.do("fail 001-01:0x101")
		r.wants("error site 001-01:macro:1 is connected to no gateway")
	})
}

func TestABadCommandIsNamedAndChangesNothing(t *testing.T) {
	withRig(t, func(r *rig) {
		for command, want := range map[string]string{
			"explode 001-01:0x101":           `unknown command "explode"`,
			"fail":                           "want fail CELL",
			"fail 001-01:0x101 001-01:0x102": "want fail CELL",
			"restart 001-01:0x999":           "no cell 001-01:0x999",
			"restart 001-01:nr:0x101":        "no cell 001-01:nr:0x101",
			"restart harbour":                `"harbour"`,
			"mute 001-01:macro:2":            "no site 001-01:macro:2",
			"drop 001-01:0x101":              `"001-01:0x101"`,
			"return":                         "want return SITE",
			"move 001-01:0x101":              "want move CELL LAT,LON",
			"move 001-01:0x101 139,35":       `position "139,35": want latitude`,
		} {
			r.do(command)
			if len(r.events) != 1 || !strings.HasPrefix(r.events[0], "error ") || !strings.Contains(r.events[0], want) {
				r.Errorf("%s: got %q, want an error with %q", command, r.events, want)
			}
			r.events = nil
		}
		r.startsFenced()
	})
}
