package ran_test

import (
	"encoding"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"cbgw/ran"
)

var home = ran.PLMN{0x00, 0xf1, 0x10}

// spelled checks a value against its own text, and against other spellings of it.
func spelled[T interface {
	comparable
	String() string
}](t *testing.T, parse func(string) (T, error), want T, own string, others ...string) {
	t.Helper()
	if want.String() != own {
		t.Errorf("%#v prints as %s, want %s", want, want, own)
	}
	for _, text := range append(others, own) {
		if got, err := parse(text); got != want || err != nil {
			t.Errorf("%q = %#v, %v; want %#v", text, got, err, want)
		}
	}
}

func TestTextForms(t *testing.T) {
	spelled(t, ran.ParsePLMN, home, "001-01")
	spelled(t, ran.ParsePLMN, ran.PLMN{0x00, 0x01, 0x10}, "001-001")
	spelled(t, ran.ParsePLMN, ran.PLMN{0x13, 0x40, 0x01}, "310-410")
	spelled(t, ran.ParsePLMN, ran.PLMN{0xff, 0xff, 0xff}, "fff-ff", "FFF-FF")
	spelled(t, ran.ParseTAI, ran.TAI{PLMN: home, TAC: 10}, "001-01:10", "001-01:010", "001-01:0xa", "001-01:0X000A")
	spelled(t, ran.ParseECGI, ran.ECGI{PLMN: home, Cell: 0x101}, "001-01:0x0000101", "001-01:257")
	spelled(t, ran.ParseEAI, 1<<24-1, "16777215", "0xffffff")
	spelled(t, ran.ParseENBID, ran.ENBID{PLMN: home, Number: 0x12345}, "001-01:macro:74565", "001-01:Macro:0x12345")
	spelled(t, ran.ParseENBID, ran.ENBID{PLMN: home, Kind: ran.HomeENB, Number: 1}, "001-01:home:1")
	spelled(t, ran.ParseENBID, ran.ENBID{PLMN: home, Kind: ran.ShortMacroENB, Number: 2}, "001-01:short-macro:2")
	spelled(t, ran.ParseENBID, ran.ENBID{PLMN: home, Kind: ran.LongMacroENB, Number: 3}, "001-01:long-macro:3")
}

func TestBadTextNamesItsFault(t *testing.T) {
	for _, c := range []struct {
		into  encoding.TextUnmarshaler
		texts []string
		want  string
	}{
		{new(ran.PLMN), []string{"", "00101", "01-01", "001-1", "001-0001", "001-f01", "00g-01", "0é-01", " 001-01"}, "three-digit MCC"},
		{new(ran.TAI), []string{"001-01", "7"}, "the form 001-01:7"},
		{new(ran.TAI), []string{"1-1:7"}, "three-digit MCC"},
		{new(ran.TAI), []string{"001-01:", "001-01:65536", "001-01:-1", "001-01:+1", "001-01:0x", "001-01:1_0", "001-01:7:8"}, "0 to 65535"},
		{new(ran.ECGI), []string{"001-01:0x10000000"}, "0 to 268435455"},
		{new(ran.ENBID), []string{"001-01:74565", "001-01:micro:1"}, "macro, home, short-macro, long-macro"},
		{new(ran.ENBID), []string{"001-01:short-macro:262144", "001-01:short-macro"}, "0 to 262143"},
	} {
		for _, text := range c.texts {
			if err := c.into.UnmarshalText([]byte(text)); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%T from %q: %v, want an error with %q", c.into, text, err, c.want)
			}
		}
	}
}

func TestEveryWireValueSurvivesStorage(t *testing.T) {
	type stored struct {
		PLMN ran.PLMN
		TAI  ran.TAI
		ECGI ran.ECGI
		ENB  ran.ENBID
	}
	r := rand.New(rand.NewPCG(1, 2))
	for i := range 1 << 12 {
		// The three nibbles of the MNC and its filler take every value.
		plmn, kind := ran.PLMN{byte(r.Uint32()), byte(i>>8<<4 | r.IntN(16)), byte(i)}, ran.ENBKind(r.IntN(4))
		want := stored{
			plmn, ran.TAI{PLMN: plmn, TAC: ran.TAC(r.Uint32())}, ran.ECGI{PLMN: plmn, Cell: ran.CellID(r.Uint32N(1 << 28))},
			ran.ENBID{PLMN: plmn, Kind: kind, Number: r.Uint32N(1 << kind.Bits())},
		}
		text, err := json.Marshal(want)
		if err != nil {
			t.Fatal(err)
		}
		var got stored
		if err := json.Unmarshal(text, &got); err != nil || got != want {
			t.Fatalf("%s = %#v, %v; want %#v", text, got, err, want)
		}
	}
}

func TestIsDecimal(t *testing.T) {
	for plmn, want := range map[ran.PLMN]bool{home: true, {0x99, 0x99, 0x99}: true, {0x0a, 0xf1, 0x10}: false, {0x00, 0xf1, 0xf0}: false} {
		if plmn.IsDecimal() != want {
			t.Errorf("%v: IsDecimal = %t", plmn, !want)
		}
	}
}

func TestCellsOfAnENodeB(t *testing.T) {
	for kind, want := range map[ran.ENBKind][2]ran.CellID{
		ran.MacroENB:      {0x1234500, 0x12345ff},
		ran.HomeENB:       {0x0012345, 0x0012345},
		ran.ShortMacroENB: {0x48d1400, 0x48d17ff},
		ran.LongMacroENB:  {0x091a280, 0x091a2ff},
	} {
		enb := ran.ENBID{Kind: kind, Number: 0x12345}
		if first, last := enb.Cells(); first != want[0] || last != want[1] {
			t.Errorf("%v has cells %v to %v, want %v", enb, first, last, want)
		}
		if enb.Owns(want[0]-1) || !enb.Owns(want[0]) || !enb.Owns(want[1]) || enb.Owns(want[1]+1) {
			t.Errorf("%v does not own exactly %v", enb, want)
		}
	}
}

func TestReportAll(t *testing.T) {
	cells := []ran.CellCount{{Broadcasts: 1}, {Broadcasts: 2}, {Broadcasts: 3}, {Broadcasts: 4}, {Broadcasts: 5}}
	report := ran.Report{Cells: cells[:2], TAIs: []ran.TrackingAreaCells{{Cells: cells[2:3]}, {Cells: cells[3:4]}}, EAIs: []ran.EAICells{{Cells: cells[4:]}}}
	for n := 1; n <= len(cells); n++ {
		var got []ran.CellCount
		for cell := range report.All() {
			if got = append(got, cell); len(got) == n {
				break
			}
		}
		if !slices.Equal(got, cells[:n]) {
			t.Errorf("the first %d cells are %v", n, got)
		}
	}
}
