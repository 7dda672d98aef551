package report

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/api/judge"
	"cbgw/internal/coverage"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/ran"
)

var (
	plmn     = ran.PLMN{0x00, 0xf1, 0x10}
	received = time.Date(2030, 3, 4, 5, 6, 7, 0, time.UTC)
)

// allMissed is a warning whose n cells, three to a site and each with a position, were all away.
func allMissed(n int) *Report {
	r := &Report{Printed: received.Add(time.Hour)}
	r.Warning.ReceivedAt = received
	r.Coverage.Figures = coverage.Figures{Basis: coverage.BasisInventory, Count: coverage.Count{Targeted: n}, Results: map[coverage.Result]int{coverage.Away: n}}
	away := coverage.Layer{Result: coverage.Away, Cells: n}
	for i := range n {
		away.Points = append(away.Points, 50+float64(i/600)/200, float64(i%600)/150)
	}
	r.Map.Layers = []coverage.Layer{away}
	r.Unconfirmed = func(yield func(coverage.Target) bool) {
		for i := range n {
			if !yield(coverage.Target{
				Cell:   optional.Of(ran.CGI{PLMN: plmn, Cell: ran.CellIdentity(i/3<<8 + i%3)}),
				Site:   optional.Of(ran.ENBID{PLMN: plmn, Number: uint32(i / 3)}.Site()),
				Result: coverage.Away, Reason: "it was not connected",
			}) {
				return
			}
		}
	}
	return r
}

func written(t *testing.T, r *Report) string {
	t.Helper()
	var page strings.Builder
	if err := Write(&page, r); err != nil {
		t.Fatal(err)
	}
	return page.String()
}

func TestEveryMissedCellIsListedOnceWithItsReason(t *testing.T) {
	const sites = 2*sheetRows + 1
	r := allMissed(3 * sites)
	page := written(t, r)

	var want, got []string
	for target := range r.Unconfirmed {
		want = append(want, text(target.Cell))
	}
	for _, match := range regexp.MustCompile(`<p><code>([^<]+)`).FindAllStringSubmatch(page, -1) {
		got = append(got, match[1])
	}
	if !slices.Equal(got, want) {
		t.Errorf("%d cells are listed, want %d", len(got), len(want))
	}
	if reasons := strings.Count(page, "it was not connected"); reasons != sites {
		t.Errorf("%d reasons, want one for each of %d sites", reasons, sites)
	}
}

func TestCellsShareARowOnlyWithTheirReason(t *testing.T) {
	failed := coverage.Target{Result: coverage.Failed, Reason: "one"}
	other := coverage.Target{Result: coverage.Failed, Reason: "another"}
	var sizes []int
	for sheet := range sheets(slices.Values(append(slices.Repeat([]coverage.Target{failed}, rowCells+2), other))) {
		for _, row := range sheet {
			sizes = append(sizes, len(row))
		}
	}
	if want := []int{rowCells, 2, 1}; !slices.Equal(sizes, want) {
		t.Errorf("rows of %v, want %v", sizes, want)
	}
}

func TestAPeersTextStaysText(t *testing.T) {
	const hostile = `"></style><script src=//x>` + "\u202e\x1b\u009b"
	r := allMissed(1)
	r.Warning.Warning = persistence.Warning{
		ID: `"; } </style><script>`, Text: hostile, Language: hostile, CBC: hostile, OMCID: hostile, Unshowable: hostile, Unstopped: 1,
		Refusal: &persistence.Refusal{Reason: hostile},
	}
	r.Concerns, r.Interim = []judge.Concern{{Sentence: hostile}}, &Interim{Findings: []judge.Finding{{Sentence: hostile}}}
	r.Warning.Asked = []persistence.Ask{{Text: hostile, Refusal: r.Warning.Refusal}}
	r.Warning.Timeline = []persistence.Moment{{Summary: hostile}}
	r.StopUnanswered = []coverage.Target{{SiteName: hostile}}
	r.Coverage.MissedAreas = []coverage.Area{{Reasons: []coverage.Miss{{Reason: hostile}}}}
	r.Unconfirmed = slices.Values([]coverage.Target{{Name: hostile, SiteName: hostile, Reason: hostile}})

	page := written(t, r)
	if active := regexp.MustCompile(`<script|<link|<img|url\(|@import|href=|[\x{202e}\x{1b}\x{9b}]`).FindString(page); active != "" {
		t.Errorf("the page holds %q", active)
	}
	if !strings.Contains(page, "&lt;script src=//x&gt;") {
		t.Error("the text is missing")
	}
}

func TestATextKeepsItsLinesAndDirectionMarks(t *testing.T) {
	if got, want := lines("\u200fשלום\r\na\u202eb\a"), []string{"\u200fשלום", `a\u202eb\a`}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestEveryPrintedPageNamesTheWarning(t *testing.T) {
	r := allMissed(0)
	r.Warning.ID = "0190-abcd"
	if page := written(t, r); !strings.Contains(page, `@bottom-left { content: "Warning 0190-abcd"; }`) {
		t.Errorf("no such margin in:\n%s", page)
	}
}

func TestTheFiguresClaimNoMoreThanIsKnown(t *testing.T) {
	r := allMissed(0)
	r.Coverage.Figures = coverage.Figures{
		Basis: coverage.BasisSites, Count: coverage.Count{Targeted: 3, Confirmed: 3}, Percent: 100,
		UnknownTAIs: []ran.TrackingArea{{PLMN: plmn, TAC: 8}}, UnknownTAICount: 2,
	}
	r.Coverage.Curve = []coverage.Point{{Seconds: 0.5, Confirmed: 3, Percent: 100}}
	r.Coverage.Shares = []coverage.Point{{Seconds: 1, Confirmed: 3, Percent: 100}}
	r.Warning.Unstopped, r.Warning.StopsAwaited, r.Warning.Gap = 2, 1, true
	r.Concerns = judge.Concerns(judge.Warning{Warning: &r.Warning.Warning, Coverage: r.Coverage.Summary}, received)
	page := written(t, r)
	for _, want := range []string{
		"3 of 3 sites confirmed", "Counted in sites", "2 tracking areas that it names: 001-01:8 and 1 more",
		"2 sites may still broadcast", "yet to be answered by 1 site", "how far it reached is not known",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if strings.Contains(page, "<strong>100%") {
		t.Error("the page claims 100%")
	}
}

func TestThePageEndsWhereTheHistoryDoes(t *testing.T) {
	r := allMissed(3)
	r.Coverage.Curve = []coverage.Point{{Seconds: 0.5, Confirmed: 1, Percent: 33.33}}
	r.Interim = &Interim{HeardUntil: received.Add(4 * time.Second)}
	if page := written(t, r); strings.Contains(page, "behind") || !strings.Contains(page, "not final: it has what sites had said by 2030-03-04 05:06:11") {
		t.Errorf("with a record unread:\n%s", page)
	}
	r.Interim.Findings = []judge.Finding{{Sentence: "The history is behind."}}
	if top, _, _ := strings.Cut(written(t, r), "<section>"); !strings.Contains(top, "The history is behind.") {
		t.Errorf("when far behind, it begins:\n%s", top)
	}
	c := drawCurve(r)
	var end float64
	if _, err := fmt.Sscanf(c.Line[strings.LastIndex(c.Line, "H"):], "H%f", &end); err != nil || !slices.Contains(c.Ticks, tick{int(math.Round(end)), "4 s"}) {
		t.Errorf("the curve %q does not end at 4 s of %v: %v", c.Line, c.Ticks, err)
	}
}

func TestTheMapIsToScaleAcrossTheDateLine(t *testing.T) {
	r := allMissed(0)
	r.Warning.Coordinates = &cbs.Coordinates{Circles: []cbs.Circle{{Center: cbs.Point{Lat: -60, Lon: 180}, Radius: 40_000}}}
	chart := drawMap(r)
	var xs, ys []float64
	for pair := range strings.FieldsSeq(chart.Shapes[0]) {
		var x, y float64
		if _, err := fmt.Sscanf(pair, "%f,%f", &x, &y); err != nil {
			t.Fatal(err)
		}
		xs, ys = append(xs, x), append(ys, y)
	}
	for _, side := range [][]float64{xs, ys} {
		if km := (slices.Max(side) - slices.Min(side)) / chart.Bar * 20; chart.Distance != "20 km" || math.Abs(km-80) > 0.5 {
			t.Errorf("the circle measures %.1f km against a bar of %s, want 80 against 20 km", km, chart.Distance)
		}
	}
}

func TestNorthIsUpAndEastIsRight(t *testing.T) {
	r := allMissed(0)
	r.Map.Layers = []coverage.Layer{{Points: []float64{0, 0}}, {Points: []float64{1, 1}}}
	// A degree each way at the equator is a square, as high as the map within its margins.
	if layers := drawMap(r).Layers; layers[0].Path != "M158 352h0" || layers[1].Path != "M482 28h0" {
		t.Errorf("the south-west cell is at %q, and the north-east one at %q", layers[0].Path, layers[1].Path)
	}
}

type closedPipe struct{}

func (closedPipe) Write([]byte) (int, error) { return 0, io.ErrClosedPipe }

func TestAReaderThatLeavesEndsThePage(t *testing.T) {
	if err := Write(closedPipe{}, allMissed(3)); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkAllOf300000CellsMissed(b *testing.B) {
	r := allMissed(300_000)
	for b.Loop() {
		if err := Write(io.Discard, r); err != nil {
			b.Fatal(err)
		}
	}
}
