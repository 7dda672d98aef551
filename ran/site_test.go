package ran

import (
	"fmt"
	"strings"
	"testing"
)

func textForm[T interface {
	comparable
	fmt.Stringer
}](t *testing.T, parse func(string) (T, error), text string, want T) {
	t.Helper()
	if got, err := parse(text); err != nil || got != want || want.String() != text {
		t.Errorf("%q is read as %#v (%v), and %#v is written as %q", text, got, err, want, want)
	}
}

func TestNeutralTextForms(t *testing.T) {
	plmn := PLMN{0x00, 0xf1, 0x10}
	textForm(t, ParseSiteID, "001-01:macro:74565", SiteID{plmn, ENodeB, 20, 74565})
	textForm(t, ParseSiteID, "001-01:ng-long-macro:7", SiteID{plmn, NgENB, 21, 7})
	textForm(t, ParseSiteID, "001-01:gnb32:4294967295", SiteID{plmn, GNodeB, 32, 1<<32 - 1})
	textForm(t, ParseCGI, "001-01:0x1234501", CGI{plmn, false, 0x1234501})
	textForm(t, ParseCGI, "001-01:nr:0xfffffffff", CGI{plmn, true, 1<<36 - 1})
	textForm(t, ParseTrackingArea, "001-01:7", TrackingArea{plmn, false, 7})
	textForm(t, ParseTrackingArea, "001-01:5gs:16777215", TrackingArea{plmn, true, 1<<24 - 1})
}

func TestASiteIDOutOfRangeIsRefused(t *testing.T) {
	for text, want := range map[string]string{"001-01:gnb21:1": "gnb22 to gnb32", "001-01:gnb:1": "gnb22 to gnb32", "001-01:gnb22:4194304": "0 to 4194303"} {
		if _, err := ParseSiteID(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}

func TestASiteOwnsTheCellsOfItsOwnRadio(t *testing.T) {
	gnb := SiteID{Kind: GNodeB, Bits: 24, Number: 1}
	for cell, want := range map[CGI]bool{{NR: true, Cell: 0x1000}: true, {NR: true, Cell: 0x1fff}: true, {NR: true, Cell: 0x2000}: false, {Cell: 0x1000}: false} {
		if gnb.Owns(cell) != want {
			t.Errorf("%v owns %v: want %v", gnb, cell, want)
		}
	}
}
