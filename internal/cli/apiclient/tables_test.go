package apiclient

import (
	"encoding/json"
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/api"
	"cbgw/internal/api/judge"
	"cbgw/internal/coverage"
	"cbgw/persistence"
)

// hostile clears the screen, sets the title, goes back over the line and reverses what follows.
const hostile = "a\x1b[2J\x1b]0;x\a\u009b31m\x7f\r\b\u202eb\nFORGED"

func TestAPeersTextCannotControlTheTerminal(t *testing.T) {
	warning := persistence.Warning{
		ID: hostile, Class: hostile, State: hostile, Text: hostile, CBC: hostile, OMCID: hostile, Unshowable: hostile,
		Refusal: &persistence.Refusal{Cause: hostile, Reason: hostile},
	}
	view := WarningView{
		Outcomes:    []Outcome{{Outcome: persistence.Outcome{Name: hostile, Reason: hostile}}},
		MissedAreas: []coverage.Area{{Reasons: []coverage.Miss{{Reason: hostile}}}},
	}
	view.Warning, view.Timeline = warning, []persistence.Moment{{Summary: hostile}}
	sites := SiteList{Sites: []Site{{Site: api.Site{Site: persistence.Site{Name: hostile, Links: []persistence.Link{{Node: hostile, Up: true}}}}}}}

	view.Concerns = []judge.Concern{{Label: hostile, Sentence: hostile}}
	status := api.Status{Node: hostile, Findings: []judge.Finding{{Sentence: hostile, Cause: hostile, Stale: true}}}

	var out, asJSON strings.Builder
	if err := errors.Join(
		PrintWarnings(&out, api.WarningPage{Warnings: []api.Warning{{Warning: warning, Assessment: view.Assessment}}}),
		PrintStatus(&out, status),
		PrintWarning(&out, view, "Sites"),
		PrintSites(&out, sites),
		PrintJSON(&asJSON, warning),
	); err != nil {
		t.Fatal(err)
	}
	all := out.String() + asJSON.String() + Notes(status)
	if strings.ContainsAny(all, "\x1b\a\u009b\x7f\r\b\u202e") || strings.Contains(all, "\nFORGED") || !strings.Contains(all, `a\x1b[2J`) {
		t.Errorf("output: %q", all)
	}
	var back persistence.Warning
	if err := json.Unmarshal([]byte(asJSON.String()), &back); err != nil || back.Text != hostile {
		t.Errorf("the JSON's text reads back as %q, %v", back.Text, err)
	}
}

func TestColumnsLineUpWithWideCharacters(t *testing.T) {
	var d document
	d.table([][]string{{"NAME", "STATE"}, {"東京駅", "up"}, {"e\u0301\t", "down"}})
	want := "NAME    STATE\n" + "東京駅  up\n" + "e\u0301\\t     down\n"
	if diff := cmp.Diff(want, d.text.String()); diff != "" {
		t.Error(diff)
	}
}

func TestAnExcerptSaysThatItIsOne(t *testing.T) {
	for text, want := range map[string]string{
		"one\ntwo":  "one two",
		"one two 3": "one two…",
		"緊急地震速報":    "緊急地…",
	} {
		if got := excerpt(text, 7); got != want {
			t.Errorf("excerpt(%q) = %q, want %q", text, got, want)
		}
	}
}

func TestOnlyASiteThatGotTheWarningIsLate(t *testing.T) {
	rows := outcomeRows([]Outcome{
		{Outcome: persistence.Outcome{Result: persistence.ResultConfirmed, Late: true}},
		{Outcome: persistence.Outcome{Result: persistence.ResultWithheld, Late: true}},
	})
	if rows[1][2] != "confirmed, late" || rows[2][2] != "withheld" {
		t.Errorf("%q", rows)
	}
}

func TestAStopThatMatchedNothingMissedNoSite(t *testing.T) {
	var view WarningView
	view.Foreign, view.Timeline = true, []persistence.Moment{{Summary: "A Stop."}}
	var out strings.Builder
	if err := PrintWarning(&out, view, "Sites that missed it"); err != nil || strings.Contains(out.String(), "missed") {
		t.Errorf("%v:\n%s", err, &out)
	}
}
