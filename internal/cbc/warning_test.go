package cbc

import (
	"encoding/hex"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

var (
	tais  = []ran.TAI{must(ran.ParseTAI("310-410:1"))}
	cells = []ran.ECGI{must(ran.ParseECGI("310-410:0x1234501"))}
	quake = cbs.Reference{MessageID: 4352, SerialNumber: 0x3000}
	fence = optional.Of(cbs.Coordinates{Circles: []cbs.Circle{{Center: cbs.Point{Lat: 40, Lon: -100}, Radius: 5000}}})
)

func TestPrimaryAlone(t *testing.T) {
	want := &sbcap.WriteReplaceWarningRequest{
		Reference: quake, TAIs: tais, Area: ran.Area{TAIs: []ran.TrackingArea{tais[0].TrackingArea()}},
		WarningType: optional.Of[cbs.WarningType](0x0180), SendIndication: true,
	}
	if got := must(Warning{Reference: quake, Place: Place{TAIs: tais}}.Request()); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestFencedText(t *testing.T) {
	w := Warning{Reference: ours, Place: Place{TAIs: tais, Cells: cells}, Coordinates: fence, Text: "Test", Language: "en", Period: 4096}
	got := must(w.Request())
	if !strings.HasPrefix(hex.EncodeToString(got.Content), "01d4f29cde68341a") {
		t.Errorf("content is %x", got.Content)
	}
	want := &sbcap.WriteReplaceWarningRequest{
		Reference: ours, TAIs: tais, Area: ran.Area{Cells: []ran.CGI{cells[0].CGI()}}, RepetitionPeriod: 4095, ExtendedRepetitionPeriod: 4096,
		DCS: optional.Of[cbs.DCS](1), Content: got.Content, Concurrent: true, SendIndication: true,
		Coordinates: must(hex.DecodeString("3028b8e38ce38e300140")),
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
	if summary := w.SummaryTo("every cell"); !strings.Contains(summary, "40.00000N 100.00000W") || !strings.Contains(summary, "until stopped") {
		t.Errorf("summary is %q", summary)
	}
}

func TestWhatWouldNotBeBroadcastAsAsked(t *testing.T) {
	for want, w := range map[string]Warning{
		"text is empty":        {Reference: ours, Period: 1},
		"count must be 1":      {Reference: ours, Text: "x", Count: 2},
		"count above 0":        {Reference: quake, Text: "x", Period: 1},
		"the most is 131071":   {Reference: ours, Text: "x", Period: 131072},
		"carry no coordinates": {Reference: quake, Coordinates: fence},
		"not both":             {Reference: quake, Place: Place{Cells: cells, EAIs: []ran.EAI{1}}},
		"or the site":          {Reference: quake, Place: Place{TAIs: tais, Cells: cells}, ENB: optional.Of(ran.ENBID{})},
		"trigger":              {Reference: cbs.Reference{MessageID: 4400}, Text: "x", Count: 1},
		"too long":             {Reference: ours, Text: strings.Repeat("x", 15*93+1), Count: 1},
	} {
		if _, err := w.Request(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestFreshSerialsDoNotRepeat(t *testing.T) {
	for id, calls := range map[cbs.MessageID]int{4380: 16384, 4355: 4096} {
		path := filepath.Join(t.TempDir(), "new", "serials")
		const senders = 4
		serials := make([]cbs.SerialNumber, calls)
		var wg sync.WaitGroup
		for sender := range senders {
			wg.Go(func() {
				for i := sender; i < calls; i += senders {
					serials[i] = FreshSerial(path, id)
				}
			})
		}
		wg.Wait()

		seen := make(map[cbs.SerialNumber]bool)
		for _, serial := range serials {
			if seen[serial] || serial>>14 != 1 || id == 4355 && serial&0x3000 != 0x3000 {
				t.Fatalf("identifier %d: serial %#04x is repeated, or has the wrong leading bits", id, serial)
			}
			seen[serial] = true
		}
	}
}

func TestFreshSerialsWithNoFile(t *testing.T) {
	seen := make(map[cbs.SerialNumber]bool)
	for range 20 {
		seen[FreshSerial(filepath.Join(os.DevNull, "serials"), 4380)] = true
	}
	if len(seen) < 15 {
		t.Errorf("20 calls gave %d serial numbers", len(seen))
	}
}

func TestSummarizeCountsEachCellOnce(t *testing.T) {
	listed := []ran.CellCount{{Cell: cells[0].CGI(), Broadcasts: 3}}
	_, got := Summarize(&sbcap.StopWarningIndication{
		Cancelled: ran.Report{EAIs: []ran.EAICells{{EAI: 1, Cells: listed}, {EAI: 2, Cells: listed}}},
		Empty:     []ran.ENBID{must(ran.ParseENBID("310-410:macro:9"))},
	})
	const want = "stopped in 1 cell (310-410:0x1234501 after 3 broadcasts); nothing to stop at 1 eNodeB (310-410:macro:9)"
	if got != want {
		t.Errorf("got %q", got)
	}
}

func TestTidy(t *testing.T) {
	for text, want := range map[string]string{
		"\n Flood. \t\r\n\n  Go\u00a0now\u202f!\n\n": "Flood.\n\n  Go now !",
		"Ko\u0308ln \u304b\u3099":                    "Köln が",
		"\u5b9d\ufa10 \xff":                          "\u5b9d\ufa10 \xff",
	} {
		if got := Tidy(text); got != want {
			t.Errorf("Tidy(%+q) = %+q, want %+q", text, got, want)
		}
	}
}
