package judge

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"cbgw/internal/coverage"
	"cbgw/persistence"
)

func counted(confirmed, onAir int) coverage.Figures {
	return coverage.Figures{Count: coverage.Count{Targeted: confirmed, Confirmed: confirmed, OnAir: onAir}}
}

func radios(lte, nr coverage.Figures) coverage.Summary {
	return coverage.Summary{
		Figures: counted(lte.Confirmed+nr.Confirmed, lte.OnAir+nr.OnAir),
		Radios:  []coverage.RadioFigures{{Radio: coverage.LTE, Figures: lte}, {Radio: coverage.NR, Figures: nr}},
	}
}

func TestConcerns(t *testing.T) {
	type stored = persistence.Warning
	yesterday, refusal := now.Add(-24*time.Hour), &persistence.Refusal{Cause: "tracking-area-not-valid"}
	lte, both := []coverage.Radio{coverage.LTE}, []coverage.Radio{coverage.LTE, coverage.NR}
	for name, c := range map[string]struct {
		warning Warning
		want    string
	}{
		"all is well":               {Warning{Warning: &stored{Live: true}}, ""},
		"unstopped long ago":        {Warning{Warning: &stored{EndedAt: yesterday, Unstopped: 1, StopsAwaited: 2}}, "fault unstopped, caution stops-awaited"},
		"live, and reached nobody":  {Warning{Warning: &stored{ReceivedAt: yesterday, Live: true, Unreached: true}}, "fault unreached"},
		"has just run out, unheard": {Warning{Warning: &stored{State: persistence.StateFailed, ExpiresAt: now, Unreached: true}}, "fault unreached"},
		"ran out yesterday":         {Warning{Warning: &stored{State: persistence.StateFailed, ExpiresAt: yesterday, Unreached: true}}, "caution unreached"},
		"unheard, and called off":   {Warning{Warning: &stored{State: persistence.StateStopped, EndedAt: now, Unreached: true}}, "caution unreached"},
		"a real one, just refused":  {Warning{Warning: &stored{EndedAt: now, Refusal: refusal}}, "fault refused"},
		"refused yesterday":         {Warning{Warning: &stored{EndedAt: yesterday, Refusal: refusal}}, "caution refused"},
		"a test, just refused":      {Warning{Warning: &stored{EndedAt: now, Refusal: refusal}, Test: true}, "caution refused"},
		"a mistyped Stop":           {Warning{Warning: &stored{EndedAt: now, Foreign: true, Meant: &persistence.Meant{}}}, "fault mistyped-stop"},
		"a Stop of nothing":         {Warning{Warning: &stored{EndedAt: now, Foreign: true}}, "caution unmatched-stop"},
		"a Stop of another MME's":   {Warning{Warning: &stored{Foreign: true, Sites: persistence.Counts{Stopped: 1}}}, "note unmatched-stop"},
		"refused on one radio": {
			Warning{Warning: &stored{Live: true, LiveOn: lte, RefusedRequests: 1}, Coverage: radios(counted(6, 6), coverage.Figures{Refused: 1})},
			"fault refused-in-part",
		},
		"stopped on one radio": {Warning{Warning: &stored{Live: true, LiveOn: lte}, Coverage: radios(counted(6, 6), counted(3, 0))}, "caution one-radio-ended"},
		"some cells go dark":   {Warning{Warning: &stored{Live: true, LiveOn: both}, Coverage: radios(counted(6, 3), counted(3, 3))}, "caution partly-off-air"},
		"all cells go dark":    {Warning{Warning: &stored{Live: true, LiveOn: both}, Coverage: radios(counted(6, 0), counted(3, 0))}, "fault off-air"},
		"stopped everywhere":   {Warning{Warning: &stored{EndedAt: now}, Coverage: radios(counted(6, 0), counted(3, 0))}, ""},
		"answers were lost":    {Warning{Warning: &stored{EndedAt: now, Gap: true}}, "caution gap"},
		"what cannot be counted": {
			Warning{Warning: &stored{}, Coverage: coverage.Summary{Figures: coverage.Figures{UnknownTAICount: 1, UnlistedMisses: 1, UnlistedCells: 1}}},
			"caution unknown-areas, caution unlisted-misses, note unlisted-cells",
		},
	} {
		concerns := Concerns(c.warning, now)
		var got []string
		for _, concern := range concerns {
			got = append(got, fmt.Sprint(concern.Severity, " ", concern.Code))
		}
		if strings.Join(got, ", ") != c.want || NeedsAttention(concerns) != strings.Contains(c.want, "fault") {
			t.Errorf("%s: %q, want %q", name, got, c.want)
		}
	}
}
