package cbc

import (
	"testing"

	"cbgw/ran"
	"cbgw/sbcap"
)

func TestTallySumsEachRadioApart(t *testing.T) {
	nr := func(cell string) ran.Report {
		return ran.Report{Cells: []ran.CellCount{{Cell: must(ran.ParseCGI(cell))}}}
	}
	empty := []ran.SiteID{must(ran.ParseSiteID("001-01:gnb24:9")), must(ran.ParseSiteID("001-01:ng-macro:8"))}
	var tally Tally
	for _, m := range []*sbcap.WriteReplaceWarningIndication{
		{Scheduled: ran.Report{Cells: []ran.CellCount{{Cell: cells[0].CGI()}}}, Empty5GS: empty},
		{Scheduled5GS: nr("001-01:nr:1"), Empty5GS: empty},
		{Scheduled5GS: nr("001-01:nr:1")},
		{Scheduled5GS: nr("001-01:nr:2")},
	} {
		tally.Add(m)
	}
	for isNR, want := range map[bool]string{
		false: "on air in 1 cell (310-410:0x1234501); not on air at 1 ng-eNB (001-01:ng-macro:8)",
		true:  "on air in 2 cells (001-01:nr:0x000000001, 001-01:nr:0x000000002); not on air at 1 gNodeB (001-01:gnb24:9)",
	} {
		if got := tally.Radio(isNR).String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestJoinVerdicts(t *testing.T) {
	var (
		accepted = Verdict{}
		unknown  = Verdict{sbcap.CauseTrackingAreaNotValid, []ran.TrackingArea{must(ran.ParseTrackingArea("001-01:5gs:7"))}}
		refused  = Verdict{Cause: sbcap.CauseSemanticError}
	)
	for want, verdicts := range map[string][]Verdict{
		"message-accepted, but with 1 unknown tracking area (001-01:5gs:7)": {unknown, accepted},
		"tracking-area-not-valid": {unknown, unknown},
		"semantic-error":          {accepted, refused, accepted},
	} {
		if got := JoinVerdicts(verdicts).String(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
