package coverage

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"cbgw/optional"
	"cbgw/ran"
)

func harbour(t *testing.T) *Measurement {
	t.Helper()
	first := confirmsAfter(time.Second, "macro:1", "0x101 0x102")
	first.Stop, first.Cells[0].Stopped, first.Cells[0].Broadcasts = stopped, true, 7
	return Measure(factsOf(everywhere, first, confirmsAfter(4*time.Second+time.Microsecond, "macro:2", "0x201"), misses("macro:3", Silent)),
		networkOf(t, `enb,cell,tac,name,lat,lon
			1,1,1,"Quai d'Orsay, ""nord""",52.5,-4.25
			1,2,1,=1+1,52.5,-4.25
			2,1,2,-港;@x
			3,1,2,+31,52.123456,4
			3,2,2
			4,1,2
			4,2,3`, "macro:1 1", "macro:2 2", "macro:3 2"))
}

func TestDetail(t *testing.T) {
	noSite := Miss{NoSite, "no known site has it", 1}
	want := Detail{
		Curve:  []Point{{1, 2, 28.57}, {4.001, 3, 42.85}},
		Shares: []Point{{1, 2, 28.57}, {4, 2, 28.57}, {10, 3, 42.85}},
		MissedAreas: []Area{
			{optional.Of(tais("2")[0]), Count{4, 1, 0}, 3, []Miss{{Silent, "it is silent", 2}, noSite}},
			{optional.Of(tais("3")[0]), Count{1, 0, 0}, 1, []Miss{noSite}},
		},
		MissedAreaCount: 2, Positions: 3,
	}
	got := harbour(t).Detail(received.Add(59 * time.Second))
	if diff := cmp.Diff(want, got, cmpopts.IgnoreFields(Detail{}, "Summary"), cmpopts.EquateComparable(optional.Value[ran.TrackingArea]{})); diff != "" {
		t.Error(diff)
	}
}

func TestCSV(t *testing.T) {
	var got strings.Builder
	if err := harbour(t).WriteCSV(&got, Filter{}); err != nil {
		t.Fatal(err)
	}
	want := "\ufeff" + strings.ReplaceAll(`cell,radio,name,tai,site,site_name,result,reason,confirmed_at,seconds,stop,broadcasts,lat,lon
001-01:0x0000101,lte,"Quai d'Orsay, ""nord""",001-01:1,001-01:macro:1,Site macro:1,confirmed,,2026-03-11T14:46:01.000Z,1.000,stopped,7,52.5,-4.25
001-01:0x0000102,lte,'=1+1,001-01:1,001-01:macro:1,Site macro:1,confirmed,,2026-03-11T14:46:01.000Z,1.000,,,52.5,-4.25
001-01:0x0000201,lte,'-港;'@x,001-01:2,001-01:macro:2,Site macro:2,confirmed,,2026-03-11T14:46:04.000Z,4.001,,,,
001-01:0x0000301,lte,'+31,001-01:2,001-01:macro:3,Site macro:3,silent,it is silent,,,,,52.123456,4
001-01:0x0000302,lte,,001-01:2,001-01:macro:3,Site macro:3,silent,it is silent,,,,,,
001-01:0x0000401,lte,,001-01:2,001-01:macro:4,,no-site,no known site has it,,,,,,
001-01:0x0000402,lte,,001-01:3,001-01:macro:4,,no-site,no known site has it,,,,,,
`, "\n", "\r\n")
	if diff := cmp.Diff(want, got.String()); diff != "" {
		t.Error(diff)
	}
}

func TestTargetsAreFiltered(t *testing.T) {
	m := harbour(t)
	for want, filter := range map[string]Filter{
		"[3 4 5 6]": {Missed: true},
		"[5]":       {Results: []Result{NoSite}, TAI: optional.Of(tais("2")[0])},
		"[]":        {Search: "ORSAY"}, // before the start
		"[3 4]":     {Search: "Macro:3"},
		"[2]":       {Search: "港"},
	} {
		var places []int
		for place := range m.Targets(filter, 1) {
			places = append(places, place)
		}
		if got := fmt.Sprint(places); got != want {
			t.Errorf("%+v: got %s, want %s", filter, got, want)
		}
	}
}

func TestASiteIsListedByItsCellsIfItNamedAny(t *testing.T) {
	m := Measure(factsOf(everywhere, confirms("macro:1", "0x101 0x102"), misses("macro:3", Away)), networkOf(t, "", known...))
	var got []string
	for _, target := range m.Targets(Filter{}, 0) {
		got = append(got, strings.Join([]string{textOf(target.Cell), textOf(target.Site), textOf(target.TAI)}, " "))
	}
	want := []string{"001-01:0x0000101 001-01:macro:1 001-01:1", "001-01:0x0000102 001-01:macro:1 001-01:1", " 001-01:macro:3 001-01:2"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestMap(t *testing.T) {
	want := Map{Layers: []Layer{{Confirmed, 2, []float64{52.5, -4.25}}, {Silent, 1, []float64{52.12346, 4}}}}
	if diff := cmp.Diff(want, harbour(t).Map()); diff != "" {
		t.Error(diff)
	}
}

// nation has sites of three cells, of which every tenth is silent.
func nation(t testing.TB, sites int) (*Facts, *Network) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	facts, csv := factsOf(everywhere), []string{"enb,cell,tac,lat,lon"}
	var known []string
	for i := 1; i <= sites; i++ {
		id := fmt.Sprint("macro:", i)
		for cell := range 3 {
			csv = append(csv, fmt.Sprintf("%d,%d,%d,%f,4", i, cell, i/100, 50+float64(i)/1e4))
		}
		answer := confirmsAfter(time.Duration(random.ExpFloat64()*random.ExpFloat64()*1e9), id, fmt.Sprint(i<<8, i<<8+1, i<<8+2))
		if i%10 == 0 {
			answer = misses(id, Silent)
		}
		known, facts.Answers = append(known, fmt.Sprint(id, " ", i/100)), append(facts.Answers, answer)
	}
	return facts, networkOf(t, strings.Join(csv, "\n"), known...)
}

func TestALargeCurveAndMapAreThinnedTruthfully(t *testing.T) {
	facts, network := nation(t, 2000)
	m := Measure(facts, network)
	curve := m.Detail(received).Curve
	if len(curve) < CurvePoints/2 || len(curve) > CurvePoints || curve[len(curve)-1].Confirmed != 5400 {
		t.Errorf("the curve has %d points, and ends at %+v", len(curve), curve[len(curve)-1])
	}
	for _, point := range curve {
		by := received.Add(time.Duration(point.Seconds*1000+0.5) * time.Millisecond)
		sites := slices.DeleteFunc(slices.Clone(facts.Answers), func(a Answer) bool { return len(a.Cells) == 0 || a.Cells[0].At.After(by) })
		if point.Confirmed != 3*len(sites) {
			t.Errorf("%+v: %d sites had confirmed", point, len(sites))
		}
	}
	for room, want := range map[int][2]int{500: {300, 200}, 180: {10, 170}} {
		thinned := m.mapWithin(room)
		if got := [2]int{len(thinned.Layers[0].Points) / 2, len(thinned.Layers[1].Points) / 2}; got != want || !thinned.Thinned {
			t.Errorf("in %d points: %v confirmed and silent, want %v", room, got, want)
		}
	}
}

func BenchmarkMeasure300000Cells(b *testing.B) {
	facts, network := nation(b, 100_000)
	b.ReportAllocs()
	for b.Loop() {
		if d := Measure(facts, network).Detail(received); d.Confirmed != 270_000 {
			b.Fatalf("%+v", d.Figures)
		}
	}
}
