package cbs_test

import (
	"bytes"
	"regexp"
	"slices"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/optional"
)

func noted(t *testing.T, v vectors.Vector, pattern string) []string {
	t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(v.Note)
	if match == nil {
		t.Fatalf("the note has no %s: %s", pattern, v.Note)
	}
	return match[1:]
}

func TestRealTexts(t *testing.T) {
	prefixes := map[string]string{"aosp-7bitwithlanguageinbody": "sv", "aosp-ucs2withlanguageinbody": "xx"}

	for _, v := range vectors.Real(t, vectors.CBData) {
		if v.Name == "5gmag-sib12-segment" {
			continue // its note gives no text: see TestRealTextsEncode
		}
		t.Run(v.Name, func(t *testing.T) {
			dcs := cbs.DCS(unhex(t, noted(t, v, `dcs=0x(..)`)[0])[0])
			want := cbs.Text{Body: noted(t, v, `(?:expects|Text[^:]*): (.*)$`)[0], Language: dcs.Language() + prefixes[v.Name]}
			if got, err := cbs.DecodeText(dcs, v.Bytes); err != nil || got != want {
				t.Errorf("got %+q, %v\nwant %+q", got, err, want)
			}
		})
	}
}

// These senders fill and pad their pages as EncodeText does.
func TestRealTextsEncode(t *testing.T) {
	all := vectors.Real(t, vectors.CBData)
	for name, dcs := range map[string]cbs.DCS{
		"5gmag-sib12-segment": 0x01, "aosp-7bit": 0x40, "aosp-7bitfull": 0x40,
		"aosp-ucs2": 0x48, "aosp-ucs2withlanguageinbody": 0x11, "ontario-alert-ready-page1": 0x0f,
	} {
		want := vectors.Named(t, all, name).Bytes
		text, err := cbs.DecodeText(dcs, want)
		if err != nil {
			t.Fatal(err)
		}
		_, got, err := cbs.EncodeText(text.Body, text.Language)
		// Some count a padding character in the length octet.
		if err != nil || !bytes.Equal(got[:83], want[:83]) {
			t.Errorf("%s: got %x, %v\nwant %x", name, got, err, want)
		}
	}
}

func TestRealCoordinates(t *testing.T) {
	all := vectors.Real(t, vectors.Coordinates)
	v := vectors.Named(t, all, "aosp-wac-16-circles-15-polygons")
	const point = `([-.\d]+),([-.\d]+)`
	var n []float64
	for _, number := range noted(t, v, `centre `+point+` radius ([.\d]+) m; polygons: `+point+` / `+point+` / `+point+`\. `) {
		f, err := strconv.ParseFloat(number, 64)
		if err != nil {
			t.Fatal(err)
		}
		n = append(n, f)
	}
	want := cbs.Coordinates{
		Circles:  slices.Repeat([]cbs.Circle{{Center: cbs.Point{Lat: n[0], Lon: n[1]}, Radius: cbs.Meters(n[2])}}, 16),
		Polygons: slices.Repeat([]cbs.Polygon{ring(n[3:]...)}, 15),
		MaxWait:  optional.Of[cbs.Seconds](5),
	}
	got, err := cbs.ParseCoordinates(v.Bytes)
	if diff := cmp.Diff(want, got, comparableWait); err != nil || diff != "" {
		t.Error(err, diff)
	}
}
