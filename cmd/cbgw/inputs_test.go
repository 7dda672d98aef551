package main

import (
	"encoding/hex"
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/sbcap"
)

// runBoth returns a command line's output and its remarks.
func runBoth(t *testing.T, stdin, line string) (stdout, stderr string, err error) {
	t.Helper()
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	var out, remarks strings.Builder
	root := newRootCommand()
	root.SetArgs(strings.Fields(line))
	root.SetIn(strings.NewReader(stdin))
	root.SetOut(&out)
	root.SetErr(&remarks)
	err = root.ExecuteContext(t.Context())
	return out.String(), remarks.String(), err
}

func sample(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestDecodeWhatPeopleBring(t *testing.T) {
	const (
		setup = "0011002b000004003b00080000f11000000070003c40080280736974652d37004000070000004000f1100089400140"
		// Ethernet, IPv4, SCTP, a SACK chunk, and the header of a DATA chunk.
		frame = "0000000000020000000000010800" + "4500007000004000408400007f0000017f000001" + "8e3c8e3c0000000100000000" +
			"03000010000000010001000000000000" + "0003003f000000010000000000000012"
	)
	for name, c := range map[string]struct {
		line, stdin string
		want        []string
		absent      string
	}{
		"paging":       {"decode rrc --channel pcch", sample(t, "dump-paging.txt"), []string{"CMAS indication yes"}, "ETWS"},
		"padding":      {"decode s1ap", sample(t, "setup-with-sctp-padding.hex"), []string{"Paging cycle v128", "1 octet is left over"}, "Fault"},
		"no DRX":       {"decode s1ap", sample(t, "setup-without-paging-drx.hex"), []string{"001-01:macro:7"}, "Paging"},
		"no DRX, JSON": {"decode s1ap --json", sample(t, "setup-without-paging-drx.hex"), []string{"001-01:macro:7"}, "paging"},
		"unknown DRX":  {"decode s1ap", setup[:len(setup)-2] + "80", []string{"Paging cycle unknown (encoded as 80)"}, "v32"},
		"least DRX":    {"decode s1ap", setup[:len(setup)-2] + "00", []string{"Paging cycle v32"}, "unknown"},
		"no cause":     {"decode ngap", "00140008000001005800" + "0100", []string{"Whole interface yes"}, "Cause"},
		"unknown IE":   {"decode sbcap", "00010014000003000500021112000b0002401003e7400100", []string{"of no use to warnings: IE 999"}, "Fault"},
		"packet":       {"decode s1ap", frame + setup + "00", []string{"Name site-7", "whole packet"}, "left over"},
		"two PDUs":     {"decode s1ap", setup + "\n" + earthquakeOnS1, []string{"Name site-7", "4352 (earthquake)"}, "Note"},
		"shared SI":    {"decode rrc", sample(t, "sib3-then-sib12.hex"), []string{"SIB12", "identifier 4380", "number 0x4010", "Text Test\n"}, "Fault"},
		"empty slices": {
			"decode rrc", sample(t, "sib12-empty-slices.hex"),
			[]string{"the text slice is empty", "the coordinates slice is empty", "coding scheme outside segment 0"}, "Note",
		},
		"early type on SBc": {
			"decode sbcap", "00000020000005000500021101000b00023000000a0002000000070002000100124001c1",
			[]string{"Warning type 0x0380 (tsunami, alert, popup)", "0xc1, in the early one-octet form"}, "Fault",
		},
		"early type on S1": {
			"decode s1ap", "00240020000005006f0002110000700002300000720002000000730002000100744001" + "40",
			[]string{"(earthquake, alert)", "early one-octet form"}, "Fault",
		},
		"no pages": {
			"decode sbcap", "00000031000008000500021114000b00027000000a000200050007000203e700034001000010400300000000140001000018400100",
			[]string{"No handset shows it CB data has no pages"}, "Text",
		},
		"SIB6":          {"decode nr-rrc", "0010110030000180", []string{"SIB6", "0x0180 (earthquake, alert, popup)"}, "Fault"},
		"SIB8":          {"decode nr-rrc", "001984448c00000100d500815de600", []string{"SIB8", "Slice of text 01aa", "Slice of coordinates bbcc"}, "Fault"},
		"Short Message": {"decode nr-rrc", "40", []string{"ETWS and CMAS yes"}, "modification"},
	} {
		out, _, err := runBoth(t, c.stdin, c.line)
		out = regexp.MustCompile(`  +`).ReplaceAllString(out, " ")
		for _, want := range c.want {
			if err != nil || !strings.Contains(out, want) || strings.Contains(out, c.absent) {
				t.Errorf("%s: want %q and no %q, got %v and\n%s", name, want, c.absent, err, out)
			}
		}
	}

	for want, c := range map[string][2]string{
		"3 octets are left over": {"decode s1ap", setup + "aabbcc"},
		"only a fragment":        {"decode s1ap", strings.Replace(frame, "0003003f", "0002003f", 1) + setup + "00"},
		"Warning-Type":           {"translate", "00000020000005000500021101000b00023000000a0002000000070002000100124001c1"},
	} {
		if _, _, err := runBoth(t, c[1], c[0]); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func dryRun(t *testing.T, stdin, flags string) (req *sbcap.WriteReplaceWarningRequest, remarks string) {
	t.Helper()
	out, remarks, err := runBoth(t, stdin, "send --dry-run "+flags)
	if err != nil {
		t.Fatalf("%s: %v", flags, err)
	}
	pdu, _ := hex.DecodeString(strings.TrimSpace(out))
	m, err := sbcap.Unmarshal(pdu)
	if err != nil {
		t.Fatalf("%s: %v", flags, err)
	}
	return m.(*sbcap.WriteReplaceWarningRequest), remarks
}

func TestSendTheAreasThatPeopleBring(t *testing.T) {
	for name, c := range map[string]struct {
		inside, outside cbs.Point
		says            string
	}{
		"circle-in-kilometres":  {cbs.Point{Lat: 50.179, Lon: 10}, cbs.Point{Lat: 50.181, Lon: 10}, "20 km around 50.00000N 10.00000E"},
		"crs-epsg-code":         {cbs.Point{Lat: 50.05, Lon: 10.05}, cbs.Point{Lat: 50.05, Lon: 10}, "1 polygon"},
		"crs-nad83":             {cbs.Point{Lat: 40.05, Lon: -100.05}, cbs.Point{Lat: 40.05, Lon: -100}, "100.00000W"},
		"position-with-z-and-m": {cbs.Point{Lat: 50.05, Lon: 10.05}, cbs.Point{Lat: 50.05, Lon: 10}, "1 polygon"},
	} {
		req, remarks := dryRun(t, "", "--text x --geojson testdata/"+name+".geojson")
		area, err := cbs.ParseCoordinates(req.Coordinates)
		if err != nil || !area.Contains(c.inside) || area.Contains(c.outside) || !strings.Contains(remarks, c.says) {
			t.Errorf("%s: sent %+v (%v), and said %s", name, area, err, remarks)
		}
	}
}

func TestSimplifyIsAskedFor(t *testing.T) {
	var corners []string
	for i := range 400 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / 400)
		corners = append(corners, fmt.Sprintf("[%f, %f]", cos, sin))
	}
	for rings, says := range map[string]string{
		"[" + strings.Join(corners, ",") + "]":                             "from 401 points to 185",
		"[[-1,-1],[1,-1],[1,1],[-1,1]], [[0,0],[0.5,0],[0.5,0.5],[0,0.5]]": "adds 31", // a sixteenth of 49,455 km² is 3,091, and the rim adds a little
	} {
		polygon := `{"type": "Polygon", "coordinates": [` + rings + `]}`
		if _, _, err := runBoth(t, polygon, "send --dry-run --text x --geojson -"); err == nil || !strings.Contains(err.Error(), "--simplify") {
			t.Errorf("without the flag: %v", err)
		}
		req, remarks := dryRun(t, polygon, "--text x --geojson - --simplify")
		area, err := cbs.ParseCoordinates(req.Coordinates)
		if err != nil || !area.Contains(cbs.Point{Lat: 0.2, Lon: 0.2}) || area.Contains(cbs.Point{Lat: 1.01}) || !strings.Contains(remarks, says) {
			t.Errorf("got %v and %s, want %q", err, remarks, says)
		}
	}
}

func TestAnOutlineWhoseHoleIsFilledKeepsItsCorners(t *testing.T) {
	req, _ := dryRun(t, "", "--text x --simplify --geojson testdata/hole-only.geojson")
	area, err := cbs.ParseCoordinates(req.Coordinates)
	for _, corner := range []cbs.Point{{Lat: 52.36, Lon: 4.88}, {Lat: 52.36, Lon: 4.93}, {Lat: 52.4, Lon: 4.93}, {Lat: 52.4, Lon: 4.88}} {
		if err != nil || !area.Contains(corner) {
			t.Errorf("%v is outside %v (%v)", corner, area, err)
		}
	}
}

func TestPunctuationIsChangedOnlyToFit(t *testing.T) {
	req, remarks := dryRun(t, "", "--text-file testdata/curly-quotes.txt")
	text, _ := cbs.DecodeText(req.DCS.Or(0x48), req.Content)
	if req.Content[0] != 8 || !strings.HasSuffix(text.Body, "for 'flood advice'.") || !strings.Contains(remarks, "made plain") {
		t.Errorf("sent %d pages of %q, and said %s", req.Content[0], text.Body, remarks)
	}

	const short = "“Go” – now…"
	req, remarks = dryRun(t, short, "")
	if text, _ := cbs.DecodeText(req.DCS.Or(0), req.Content); text.Body != short || strings.Contains(remarks, "Note") {
		t.Errorf("sent %q, and said %s", text.Body, remarks)
	}
	if _, _, err := runBoth(t, sample(t, "curly-quotes.txt")+"ő", "send --dry-run"); err == nil || !strings.Contains(err.Error(), "'ő'") {
		t.Errorf("got %v, want the letter named and not the quote", err)
	}
}
