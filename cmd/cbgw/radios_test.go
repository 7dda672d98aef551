package main

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"cbgw/ran"
	"cbgw/sbcap"
)

// aims runs a command line, and says where each of its requests was aimed.
func (m *fakeMME) aims(line string) (out string, aims []string) {
	m.t.Helper()
	out, requests, err := m.runAll("", line)
	if err != nil {
		m.t.Fatalf("%s: %v", line, err)
	}
	aim := func(kinds ran.SiteKinds, picks ...any) {
		words := strings.FieldsFunc(fmt.Sprintf("%v %v", slices.Collect(kinds.All()), picks), func(r rune) bool { return strings.ContainsRune("[]{} ", r) })
		aims = append(aims, strings.Join(words, " "))
	}
	for _, request := range requests {
		switch r := request.(type) {
		case *sbcap.WriteReplaceWarningRequest:
			aim(r.Kinds(), r.TAIs, r.TAIs5GS, "/", r.Area, r.Area5GS)
		case *sbcap.StopWarningRequest:
			aim(r.Kinds(), r.TAIs, r.TAIs5GS, "/", r.Area, r.Area5GS)
		}
	}
	return out, aims
}

func TestEachRadioGetsItsOwnAreaAndItsOwnStop(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	// Each is the kinds of site, the List of TAIs, a slash, and the warning area.
	for flags, want := range map[string][]string{
		"":                                   {"enb ng-enb /", "gnb /"},
		"--tai 001-01:7":                     {"enb 001-01:7 / 001-01:7"},
		"--tai 001-01:5gs:7":                 {"gnb 001-01:7 / 001-01:5gs:7", "ng-enb 001-01:7 / 001-01:5gs:7"},
		"--tai 001-01:7,001-01:5gs:9":        {"enb 001-01:7 / 001-01:7", "gnb 001-01:9 / 001-01:5gs:9", "ng-enb 001-01:9 / 001-01:5gs:9"},
		"--cell 001-01:1":                    {"enb / 001-01:0x0000001", "ng-enb / 001-01:0x0000001"},
		"--cell 001-01:nr:1":                 {"gnb / 001-01:nr:0x000000001"},
		"--tai 001-01:5gs:7 --cell 001-01:1": {"ng-enb 001-01:7 / 001-01:0x0000001"},
		"--eai 5":                            {"enb / 5"},
		"--radio lte":                        {"enb ng-enb /"},
		"--radio nr":                         {"gnb /"},
		"--radio nr,lte,nr":                  {"enb ng-enb /", "gnb /"},
		"--radio lte,ng-enb":                 {"enb ng-enb /"},
		"--radio nr --eai 5":                 {"gnb / 5", "ng-enb / 5"},
		"--radio lte,nr --tai 001-01:7":      {"enb 001-01:7 / 001-01:7", "gnb 001-01:7 / 001-01:5gs:7", "ng-enb 001-01:7 / 001-01:5gs:7"},
		"--radio lte,gnb --tai 001-01:7,001-01:5gs:9":        {"enb 001-01:7 / 001-01:7", "gnb 001-01:9 / 001-01:5gs:9"},
		"--radio gnb --tai 001-01:7,001-01:70000":            {"gnb 001-01:7 / 001-01:5gs:7", "gnb 001-01:70000 / 001-01:5gs:70000"},
		"--radio nr --tai 001-01:7 --cell 001-01:1":          {"gnb 001-01:7 / 001-01:nr:0x000000001"},
		"--radio lte,nr --cell 001-01:1,001-01:nr:2":         {"enb / 001-01:0x0000001", "gnb / 001-01:nr:0x000000002", "ng-enb / 001-01:0x0000001"},
		"--radio ng-enb --cell 001-01:1":                     {"ng-enb / 001-01:0x0000001"},
		"--site 001-01:gnb24:5":                              {"gnb /"},
		"--site 001-01:gnb24:5 --cell 001-01:1":              {"gnb / 001-01:nr:0x000000001"},
		"--site 001-01:ng-macro:5 --radio nr --tai 001-01:7": {"ng-enb 001-01:7 / 001-01:5gs:7"},
	} {
		out, sent := m.aims("send --text x " + flags)
		_, line, _ := strings.Cut(out, "To stop it: "+programName())
		if _, stopped := m.aims(line); !slices.Equal(sent, want) || !slices.Equal(stopped, want) {
			t.Errorf("%s: sent to %q and stopped in %q, want %q", flags, sent, stopped, want)
		}
	}
}

func TestAStopGoesToEveryRadioThatCanTakeItsArea(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	for area, want := range map[string][]string{
		"":                   {"enb ng-enb /", "gnb /"},
		"--tai 001-01:7":     {"enb 001-01:7 / 001-01:7", "gnb 001-01:7 / 001-01:5gs:7", "ng-enb 001-01:7 / 001-01:5gs:7"},
		"--tai 001-01:5gs:7": {"gnb 001-01:7 / 001-01:5gs:7", "ng-enb 001-01:7 / 001-01:5gs:7"},
		"--cell 001-01:1":    {"enb / 001-01:0x0000001", "ng-enb / 001-01:0x0000001"},
		"--cell 001-01:nr:1": {"gnb / 001-01:nr:0x000000001"},
		"--eai 5":            {"enb / 5", "gnb / 5", "ng-enb / 5"},
	} {
		for _, stop := range []string{"stop --live --all ", "stop --class exercise --serial 1 "} {
			if _, got := m.aims(stop + area); !slices.Equal(got, want) {
				t.Errorf("%s%s: stopped in %q, want %q", stop, area, got, want)
			}
		}
	}
}

func TestBothRadiosShareOneReference(t *testing.T) {
	m := startFakeMME(t, acceptAll)
	_, requests, err := m.runAll("", "send --text x")
	if err != nil || len(requests) != 2 {
		t.Fatalf("sent %+v (%v)", requests, err)
	}
	lte := requests[0].(*sbcap.WriteReplaceWarningRequest)
	if nr := requests[1].(*sbcap.WriteReplaceWarningRequest); nr.Reference != lte.Reference || !slices.Equal(nr.Content, lte.Content) {
		t.Errorf("sent %+v and %+v", lte, nr)
	}
}

func TestATestFlagLeavesNothingToStop(t *testing.T) {
	out, req := startFakeMME(t, acceptAll).write("", "send --text x --site 001-01:ng-macro:5 --test-flag")
	if !req.Test5GS || req.Site5GS.Or(ran.SiteID{}).String() != "001-01:ng-macro:5" || strings.Contains(out, "To stop it") {
		t.Errorf("sent %+v, and printed %s", req, out)
	}
}

func TestTranslateFor5G(t *testing.T) {
	const ngap = "00330021000005002300021100005f00023000005700020000002f00020001007d40020180"
	type translation struct {
		S1AP, NGAP, Paging string
		Short              string   `json:"short_message"`
		SI                 []string `json:"system_information"`
	}
	for flags, want := range map[string]translation{
		"--radio nr":               {NGAP: ngap, Short: "40", SI: []string{"0010110030000180"}},
		"--site 001-01:ng-macro:1": {NGAP: ngap, Paging: "10", SI: []string{earthquakeOnAir}},
		"--radio gnb --test-flag":  {},
	} {
		request, _, _ := runBoth(t, "", "send --dry-run --live --class earthquake --serial 0x3000 --period 0 "+flags)
		out, _, err := runBoth(t, request, "translate --json")
		var got translation
		if err != nil || json.Unmarshal([]byte(out), &got) != nil || fmt.Sprintf("%q", got) != fmt.Sprintf("%q", want) {
			t.Errorf("%s: got %v and %s", flags, err, out)
		}
	}
}
