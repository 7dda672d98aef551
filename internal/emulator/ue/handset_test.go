package ue_test

import (
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/ue"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
)

var (
	earthquake = cbs.Reference{MessageID: 4352, SerialNumber: 0x7000}
	tsunami    = cbs.Reference{MessageID: 4353, SerialNumber: 0x7000}
	flood      = cbs.Reference{MessageID: 4371, SerialNumber: 0x4010}
	fire       = cbs.Reference{MessageID: 4371, SerialNumber: 0x4020}
)

// A bench holds a handset and its clock.
type bench struct {
	*ue.Handset
	t       *testing.T
	now     time.Time
	checked int // alerts that shows has seen
}

func newBench(t *testing.T, cfg ue.Config) *bench {
	b := &bench{Handset: ue.New(cfg), t: t, now: time.Date(2030, time.January, 1, 0, 0, 0, 0, time.UTC)}
	b.camp("001-01", 1, 1)
	return b
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func (b *bench) camp(network string, tac ran.TAC, cell ran.CellID) {
	plmn := must(ran.ParsePLMN(network))
	b.Camp(ran.ECGI{PLMN: plmn, Cell: cell}.CGI(), ran.TAI{PLMN: plmn, TAC: tac}.TrackingArea())
}

func (b *bench) wait(d time.Duration) { b.now = b.now.Add(d) }

func (b *bench) receive(si rrc.SystemInformation) error {
	pdu := must(rrc.Append(nil, &si))
	defer clear(pdu) // the handset must not keep the caller's octets
	return b.Receive(b.now, rrc.BCCH, pdu)
}

func (b *bench) hear(messages ...rrc.SystemInformation) {
	b.t.Helper()
	for _, si := range messages {
		if err := b.receive(si); err != nil {
			b.t.Fatal(err)
		}
	}
}

// shows checks what has been shown since it was last called.
func (b *bench) shows(want ...string) {
	b.t.Helper()
	var got []string
	for _, alert := range b.Alerts()[b.checked:] {
		if alert.Kind == ue.Primary {
			alert.Text.Body = alert.WarningType.Hazard().String()
		}
		got = append(got, alert.Text.Body)
	}
	if b.checked += len(got); !slices.Equal(got, want) {
		b.t.Errorf("shown %q, want %q", got, want)
	}
}

func primary(ref cbs.Reference, hazard cbs.Hazard) rrc.SystemInformation {
	return rrc.SystemInformation{SIB10: optional.Of(rrc.SIB10{Reference: ref, WarningType: cbs.NewWarningType(hazard, true, true)})}
}

// thirds cuts one page of CB data in three.
func thirds(ref cbs.Reference, dcs cbs.DCS, content []byte) []rrc.Segment {
	return []rrc.Segment{
		{Reference: ref, Number: 0, Data: content[:3], DCS: optional.Of(dcs)},
		{Reference: ref, Number: 1, Data: content[3:5]},
		{Reference: ref, Number: 2, Data: content[5:], Last: true},
	}
}

func textSegments(ref cbs.Reference, text, language string) []rrc.Segment {
	dcs, content, err := cbs.EncodeText(text, language)
	return thirds(ref, dcs, must(content, err))
}

func secondary(ref cbs.Reference, text string) (messages []rrc.SystemInformation) {
	for _, s := range textSegments(ref, text, "") {
		messages = append(messages, rrc.SystemInformation{SIB11: optional.Of(rrc.SIB11{Segment: s})})
	}
	return messages
}

func sib12(segments []rrc.Segment, coordinates []byte) (messages []rrc.SystemInformation) {
	for i, s := range segments {
		slice := coordinates[i*len(coordinates)/3 : (i+1)*len(coordinates)/3]
		messages = append(messages, rrc.SystemInformation{SIB12: optional.Of(rrc.SIB12{Segment: s, Coordinates: slice})})
	}
	return messages
}

func cmas(ref cbs.Reference, text string) []rrc.SystemInformation {
	return sib12(textSegments(ref, text, ""), nil)
}

func TestAlerts(t *testing.T) {
	var told []ue.Alert
	b := newBench(t, ue.Config{OnDecision: func(_ ue.Decision, alert ue.Alert) { told = append(told, alert) }})
	both := secondary(earthquake, "Drop")
	both[2].SIB10 = primary(earthquake, cbs.HazardEarthquake).SIB10
	b.hear(both...)
	b.hear(sib12(textSegments(flood, "Hochwasser", "de"), nil)...)

	cell := must(ran.ParseECGI("001-01:1"))
	want := []ue.Alert{
		{Reference: earthquake, Kind: ue.Primary, At: b.now, Cell: cell.CGI(), WarningType: 0x0180},
		{Reference: earthquake, Kind: ue.Secondary, At: b.now, Cell: cell.CGI(), Text: cbs.Text{Body: "Drop"}},
		{Reference: flood, Kind: ue.CMAS, At: b.now, Cell: cell.CGI(), Text: cbs.Text{Body: "Hochwasser", Language: "de"}},
	}
	if !slices.Equal(told, want) {
		t.Errorf("got %+v\nwant %+v", told, want)
	}
}

func TestSegmentsLateTwiceAndOutOfOrder(t *testing.T) {
	for _, s := range [][]rrc.SystemInformation{secondary(earthquake, "Go"), cmas(flood, "Go")} {
		b := newBench(t, ue.Config{})
		b.hear(s[2], s[2], s[0], s[0])
		b.shows()
		b.wait(3*time.Hour - time.Second)
		b.hear(s[1])
		b.shows("Go")
	}
}

func TestPartialWarningsAreDropped(t *testing.T) {
	etws, concurrent := secondary(earthquake, "Go"), cmas(flood, "Go")
	updated := cbs.Reference{MessageID: earthquake.MessageID, SerialNumber: earthquake.SerialNumber + 1}
	for name, c := range map[string]struct {
		event                func(*bench)
		keepsETWS, keepsCMAS bool
	}{
		"another cell":      {func(b *bench) { b.camp("001-01", 1, 2) }, false, false},
		"the same cell":     {func(b *bench) { b.camp("001-01", 1, 1) }, true, true},
		"three hours":       {func(b *bench) { b.wait(3 * time.Hour) }, false, false},
		"SIB11, identifier": {func(b *bench) { b.hear(secondary(tsunami, "x")[1]) }, false, true},
		"SIB11, serial":     {func(b *bench) { b.hear(secondary(updated, "x")[1]) }, false, true},
		"another SIB12":     {func(b *bench) { b.hear(cmas(fire, "x")[1]) }, true, true},
		"too many of SIB12s": {func(b *bench) {
			for serial := range cbs.SerialNumber(32) {
				b.hear(cmas(cbs.Reference{MessageID: 4370, SerialNumber: serial}, "x")[1])
			}
		}, true, false},
	} {
		t.Run(name, func(t *testing.T) {
			for i, s := range [][]rrc.SystemInformation{etws, concurrent} {
				b := newBench(t, ue.Config{})
				b.hear(s[0])
				c.event(b)
				b.hear(s[1], s[2])
				if kept := []bool{c.keepsETWS, c.keepsCMAS}[i]; !kept {
					b.shows()
					b.hear(s[0])
				}
				b.shows("Go")
			}
		})
	}
}

func TestDuplicatesAcrossCells(t *testing.T) {
	// Alerts so far after each step: repeated, new cell, new tracking area,
	// back in the first cell, new network.
	for scope, want := range map[cbs.Scope][]int{
		cbs.ScopePLMN:          {1, 1, 1, 1, 2},
		cbs.ScopeTrackingArea:  {1, 1, 2, 2, 3},
		cbs.ScopeCell:          {1, 2, 3, 3, 4},
		cbs.ScopeCellImmediate: {1, 2, 3, 3, 4},
	} {
		for byScope, want := range map[bool][]int{true: want, false: {1, 1, 1, 1, 2}} {
			b := newBench(t, ue.Config{ByScope: byScope})
			warning := cmas(cbs.Reference{MessageID: 4370, SerialNumber: cbs.NewSerialNumber(scope, 1, 0)}, "Go")
			b.hear(warning...)
			var got []int
			for _, to := range []struct {
				plmn string
				tac  ran.TAC
				cell ran.CellID
			}{{"001-01", 1, 1}, {"001-01", 1, 2}, {"001-01", 2, 3}, {"001-01", 1, 1}, {"001-02", 1, 1}} {
				b.camp(to.plmn, to.tac, to.cell)
				b.hear(warning...)
				got = append(got, len(b.Alerts()))
			}
			if !slices.Equal(got, want) {
				t.Errorf("scope %v, heeded %v: got %v, want %v", scope, byScope, got, want)
			}
		}
	}
}

func TestDuplicationDetectionTime(t *testing.T) {
	for network, window := range map[string]time.Duration{"310-410": 24 * time.Hour, "440-10": time.Hour, "441-00": time.Hour} {
		b := newBench(t, ue.Config{})
		b.camp(network, 1, 1)
		b.hear(cmas(flood, "first")...)
		b.wait(window - time.Second)
		b.hear(cmas(flood, "too soon")...)
		b.hear(cmas(cbs.Reference{MessageID: flood.MessageID, SerialNumber: flood.SerialNumber + 1}, "update")...)
		b.wait(time.Second)
		b.hear(cmas(flood, "again")...)
		b.shows("first", "update", "again")
	}
}

func TestPrimaryAndSecondary(t *testing.T) {
	b := newBench(t, ue.Config{})
	for range 2 {
		b.hear(primary(earthquake, cbs.HazardEarthquake))
		b.hear(secondary(earthquake, "Drop")...)
	}
	b.shows("earthquake", "Drop")

	b.hear(secondary(tsunami, "Climb")...)
	b.hear(primary(tsunami, cbs.HazardTsunami))
	b.shows("Climb")
}

func TestTestsAreShownOnlyToTesters(t *testing.T) {
	for _, tester := range []bool{false, true} {
		b := newBench(t, ue.Config{ShowTests: tester})
		b.hear(primary(earthquake, cbs.HazardTest))
		b.hear(secondary(earthquake, "its text")...)
		b.hear(secondary(cbs.Reference{MessageID: 4355}, "ETWS")...)
		b.hear(cmas(cbs.Reference{MessageID: 4380}, "monthly")...)
		if tester {
			b.shows("test", "its text", "ETWS", "monthly")
		} else {
			b.shows()
		}
	}
}

func TestOnlyTranslationsAreFilteredByLanguage(t *testing.T) {
	b := newBench(t, ue.Config{Language: "es"})
	b.hear(sib12(textSegments(cbs.Reference{MessageID: 4370}, "local", "en"), nil)...)
	b.hear(sib12(textSegments(cbs.Reference{MessageID: 4383}, "traduit", "fr"), nil)...)
	b.hear(sib12(textSegments(cbs.Reference{MessageID: 4383}, "traducido", "es"), nil)...)
	b.shows("local", "traducido")
}

func TestOperatorMessagesOnlyAtHome(t *testing.T) {
	b := newBench(t, ue.Config{Home: optional.Of(must(ran.ParsePLMN("001-02")))})
	b.hear(cmas(cbs.Reference{MessageID: 0xa000}, "abroad")...)
	b.camp("001-02", 1, 1)
	b.hear(cmas(cbs.Reference{MessageID: 0xa000}, "at home")...)
	b.shows("at home")
}

func TestFaultsAreReportedAndSurvived(t *testing.T) {
	b := newBench(t, ue.Config{})
	uncoded := textSegments(flood, "x", "")
	uncoded[0].DCS = optional.Value[cbs.DCS]{}
	for want, segments := range map[string][]rrc.Segment{
		"no coding scheme": uncoded,
		"cut short":        thirds(flood, 0x0f, []byte{1, 2, 3, 4, 5, 6}),
		"8-bit data":       thirds(flood, 0x44, make([]byte, 84)),
	} {
		s := sib12(segments, nil)
		b.hear(s[:2]...)
		if err := b.receive(s[2]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if err := b.Receive(b.now, rrc.BCCH, []byte{0x00, 0x20}); err == nil {
		t.Error("a truncated SIB10 gave no error")
	}
	if err := b.Receive(b.now, rrc.BCCH, []byte{0x40, 0}); err != nil {
		t.Errorf("SIB1 is no fault: %v", err)
	}
	b.hear(cmas(flood, "Go")...)
	b.shows("Go")
}

func TestConcurrentUseShowsAWarningOnce(t *testing.T) {
	var told atomic.Int32
	b := newBench(t, ue.Config{OnDecision: func(decision ue.Decision, _ ue.Alert) {
		if decision == ue.Shown {
			told.Add(1)
		}
	}})
	var wg sync.WaitGroup
	for _, si := range slices.Repeat(cmas(flood, "Go"), 8) {
		wg.Go(func() {
			b.Move(optional.Of(cbs.Point{}))
			if err := b.receive(si); err != nil {
				t.Error(err)
			}
		})
	}
	wg.Wait()
	if told.Load() != 1 {
		t.Errorf("it was shown %d times", told.Load())
	}
}

// FuzzReceive reads its input as PDUs, each after an octet of length.
func FuzzReceive(f *testing.F) {
	var seed []byte
	for _, si := range slices.Concat(secondary(earthquake, "Drop"), fenced(flood, "Go", town), trigger(true, flood)) {
		pdu := must(rrc.Append(nil, &si))
		seed = append(append(seed, byte(len(pdu))), pdu...)
	}
	f.Add(seed)
	f.Fuzz(func(t *testing.T, air []byte) {
		b := newBench(t, ue.Config{Position: optional.Of(hills)})
		for len(air) > 0 {
			end := min(1+int(air[0]), len(air))
			_ = b.Receive(b.now, rrc.BCCH, air[1:end]) // most of these are faulty
			air = air[end:]
		}
		for _, alert := range b.Alerts() {
			if class := alert.MessageID.Class(); class.IsTest() || class == cbs.ClassTrigger {
				t.Errorf("shown: %+v", alert)
			}
		}
	})
}
