package bench

import (
	"strings"
	"testing"
	"time"

	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

func TestRunTimesEverySiteInEveryRound(t *testing.T) {
	for _, kind := range []ran.SiteKind{ran.ENodeB, ran.GNodeB} {
		t.Run(kind.String(), func(t *testing.T) {
			t.Parallel()
			result := must(Run(t.Context(), Options{Sites: 20, Kind: kind, Rounds: 2, Network: transport.UDP, DataDir: t.TempDir()}))(t)
			for _, timings := range []Timings{result.Gateway, result.Bare} {
				if len(timings.Last) != 2 || len(timings.Each) != 40 || timings.Each[0] <= 0 || timings.Each[39] != timings.Last[1] {
					t.Errorf("got %+v", timings)
				}
			}
			if len(result.Response) != 2 {
				t.Errorf("%d responses were timed", len(result.Response))
			}
		})
	}
}

func TestReport(t *testing.T) {
	var hundred Samples
	for i := range 100 {
		hundred = append(hundred, time.Duration(i+1)*time.Millisecond)
	}
	one := Samples{40 * time.Millisecond}
	result := Result{Gateway: Timings{hundred, hundred}, Bare: Timings{one, one}, Response: one}
	var table, object strings.Builder
	if result.WriteTable(&table) != nil || result.WriteJSON(&object) != nil {
		t.Fatal("could not write")
	}
	if got := strings.Join(strings.Fields(table.String()), " "); !strings.Contains(got, "last eNodeB 50.0 90.0 99.0 100.0") || !strings.Contains(got, "1.25 times as long as the writes alone, and 2.50 times") {
		t.Errorf("the table is\n%s", &table)
	}
	if !strings.HasPrefix(object.String(), `{"ratio":1.25,"timings":[{"name":"gateway, to the last eNodeB","p50_ms":50,`) ||
		!strings.HasSuffix(object.String(), `"slowest_ratio":2.5}`+"\n") {
		t.Errorf("the JSON is %s", &object)
	}
}
