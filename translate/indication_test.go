package translate_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

var (
	home    = must(ran.ParsePLMN("310-410"))
	warning = cbs.Reference{MessageID: 0x1112, SerialNumber: 0x4010}
)

func cells(first, count int) []ran.CellCount {
	reported := make([]ran.CellCount, count)
	for i := range reported {
		reported[i].Cell = ran.CGI{PLMN: home, Cell: ran.CellIdentity(first + i)}
	}
	return reported
}

// together joins an Indication of cells and one of empty sites, as the vectors have them.
func together(t *testing.T, parts []*sbcap.WriteReplaceWarningIndication) *sbcap.WriteReplaceWarningIndication {
	t.Helper()
	if len(parts) != 2 || parts[0].Empty != nil || !parts[1].Scheduled.IsZero() {
		t.Fatalf("got %+v, want cells and then empty sites", parts)
	}
	parts[0].Empty = parts[1].Empty
	return parts[0]
}

// The area reports are a CHOICE on S1 and a SEQUENCE on SBc-AP, so a copy of
// the octets is malformed. These octets are pycrate's.
func TestIndicationOctets(t *testing.T) {
	answers := []translate.Answer{
		{Site: ran.ENBID{PLMN: home, Number: 0x12345}.Site()},
		{Report: ran.Report{Cells: cells(0x1234501, 1)}},
	}
	const want = "0003402d400003000500021100000b000230000017000b40000000134001123450100000001d4009000013400100123450"
	got := translate.WriteIndications(cbs.Reference{MessageID: 0x1100, SerialNumber: 0x3000}, answers, 1400)
	if fmt.Sprintf("%x", must(sbcap.Append(nil, together(t, got)))) != want {
		t.Errorf("got %+v", got)
	}
}

// Each of the oracle's Indications is split into the S1AP answers that it
// stands for, which are sent, received and merged again.
func TestOracleIndications(t *testing.T) {
	answers := func(all ran.Report, empty []ran.ENBID, overS1 func(ran.Report) ran.Report) (answers []translate.Answer) {
		for _, enb := range empty {
			answers = append(answers, translate.Answer{Site: enb.Site(), Report: overS1(ran.Report{})})
		}
		for _, form := range []ran.Report{{EAIs: all.EAIs}, {TAIs: all.TAIs}, {Cells: all.Cells}} {
			answers = append(answers, translate.Answer{Report: overS1(form)})
		}
		return answers
	}
	overS1 := func(m s1ap.Message) s1ap.Message { return must(s1ap.Unmarshal(must(s1ap.Append(nil, m)))) }

	for _, name := range []string{"write-indication-all-forms", "stop-indication-all-forms"} {
		want := []byte(vectors.Named(t, vectors.Oracle(t, vectors.SBcAP), name).Bytes)
		var got sbcap.Message
		switch m := must(sbcap.Unmarshal(want)).(type) {
		case *sbcap.WriteReplaceWarningIndication:
			got = together(t, translate.WriteIndications(m.Reference, answers(m.Scheduled, m.Empty, func(r ran.Report) ran.Report {
				return overS1(&s1ap.WriteReplaceWarningResponse{Completed: r}).(*s1ap.WriteReplaceWarningResponse).Completed
			}), 1400))
		case *sbcap.StopWarningIndication:
			got = translate.StopIndications(m.Reference, answers(m.Cancelled, m.Empty, func(r ran.Report) ran.Report {
				return overS1(&s1ap.KillResponse{Cancelled: r}).(*s1ap.KillResponse).Cancelled
			}), 1400)[0]
		}
		if got := must(sbcap.Append(nil, got)); !bytes.Equal(got, want) {
			t.Errorf("%s: got %x\nwant %x", name, got, want)
		}
	}
}

func TestAreasAreMerged(t *testing.T) {
	one, two := ran.TrackingArea{PLMN: home, TAC: 1}, ran.TrackingArea{PLMN: home, TAC: 2}
	first := cells(0, 4)
	got := translate.WriteIndications(warning, []translate.Answer{
		{Report: ran.Report{TAIs: []ran.TrackingAreaCells{{TAI: two, Cells: first[:1]}, {TAI: one, Cells: cells(5, 1)}}}},
		{Report: ran.Report{EAIs: []ran.EAICells{{EAI: 7, Cells: cells(8, 1)}}}},
		{Report: ran.Report{TAIs: []ran.TrackingAreaCells{{TAI: two, Cells: cells(9, 1)}}}},
		{Report: ran.Report{EAIs: []ran.EAICells{{EAI: 7, Cells: cells(9, 1)}}}},
	}, 1400)
	want := []*sbcap.WriteReplaceWarningIndication{{Reference: warning, Scheduled: ran.Report{
		TAIs: []ran.TrackingAreaCells{{TAI: two, Cells: slices.Concat(cells(0, 1), cells(9, 1))}, {TAI: one, Cells: cells(5, 1)}},
		EAIs: []ran.EAICells{{EAI: 7, Cells: cells(8, 2)}},
	}}}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	if !slices.Equal(first, cells(0, 4)) {
		t.Errorf("an answer was changed: %v", first)
	}
	if got := translate.WriteIndications(warning, nil, 1400); got != nil {
		t.Errorf("no answers gave %v", got)
	}
}

func TestListBounds(t *testing.T) {
	answers := append(make([]translate.Answer, 513), translate.Answer{Report: ran.Report{Cells: cells(0, 65536)}})
	for i := range answers {
		answers[i].Site = anENB
	}
	var got [][2]int
	for _, ind := range translate.WriteIndications(warning, answers, math.MaxInt) {
		must(sbcap.Append(nil, ind))
		got = append(got, [2]int{len(ind.Scheduled.Cells), len(ind.Empty)})
	}
	if want := [][2]int{{65535, 0}, {1, 0}, {0, 256}, {0, 256}, {0, 1}}; !reflect.DeepEqual(got, want) {
		t.Errorf("cells and empty eNodeBs: got %v, want %v", got, want)
	}
}

// A tally counts everything that reports say.
type tally map[fact]int

type fact struct {
	area any // nil, a TAI, an EAI, or an eNodeB with no cells
	cell ran.CellCount
}

func (t tally) add(report ran.Report, empty ...ran.ENBID) {
	add := func(area any, cells ...ran.CellCount) {
		for _, cell := range cells {
			t[fact{area, cell}]++
		}
	}
	add(nil, report.Cells...)
	for _, area := range report.TAIs {
		add(area.TAI, area.Cells...)
	}
	for _, area := range report.EAIs {
		add(area.EAI, area.Cells...)
	}
	for _, enb := range empty {
		add(enb, ran.CellCount{})
	}
}

func randomAnswers(random *rand.Rand, count int, cancelled bool) []translate.Answer {
	forms, areas, longest := 1+random.IntN(15), 1+random.IntN(500), []int{1, 6, 256}[random.IntN(3)]
	var answers []translate.Answer
	for len(answers) < count {
		a := translate.Answer{Site: ran.ENBID{PLMN: home, Kind: ran.ENBKind(random.IntN(4)), Number: uint32(len(answers))}.Site()}
		reported := cells(len(answers)<<8, 1+random.IntN(longest))
		if cancelled {
			reported[0].Broadcasts = uint16(random.Uint32())
		}
		switch forms & (1 << random.IntN(4)) {
		case 0:
			continue
		case 1:
			a.Report.Cells = reported
		case 2:
			a.Report.TAIs = []ran.TrackingAreaCells{{TAI: ran.TrackingArea{PLMN: home, TAC: ran.TAC5G(random.IntN(areas))}, Cells: reported}}
		case 4:
			a.Report.EAIs = []ran.EAICells{{EAI: ran.EAI(random.IntN(areas)), Cells: reported}}
		}
		answers = append(answers, a)
	}
	return answers
}

func TestIndicationsFitAndLoseNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(29, 168))
	for round := range 300 {
		cancelled := round%2 == 0
		answers := randomAnswers(random, 1+random.IntN(300), cancelled)
		limit := []int{1, 64 + random.IntN(300), 1400, 16300 + random.IntN(300), 70000}[random.IntN(5)]

		want, got := tally{}, tally{}
		for _, a := range answers {
			if want.add(a.Report); a.Report.IsZero() {
				enb, _ := a.Site.ENB()
				want.add(a.Report, enb)
			}
		}
		var pdus [][]byte
		if cancelled {
			for _, ind := range translate.StopIndications(warning, answers, limit) {
				pdus = append(pdus, must(sbcap.Append(nil, ind)))
			}
		} else {
			for _, ind := range translate.WriteIndications(warning, answers, limit) {
				pdus = append(pdus, must(sbcap.Append(nil, ind)))
			}
		}
		underfilled := 0
		for i, pdu := range pdus {
			switch m := must(sbcap.Unmarshal(pdu)).(type) {
			case *sbcap.WriteReplaceWarningIndication:
				got.add(m.Scheduled, m.Empty...)
			case *sbcap.StopWarningIndication:
				got.add(m.Cancelled, m.Empty...)
			}
			if len(pdu) < 1100 && i < len(pdus)-1 {
				underfilled++
			}
			// The last of a write's cells may leave room, since its empty sites go apart.
			if len(pdu) > max(limit, 64) || limit == 1400 && underfilled > round%2 {
				t.Fatalf("round %d: Indication %d of %d has %d octets, for a limit of %d", round, i+1, len(pdus), len(pdu), limit)
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("round %d: the Indications hold %d facts, and the answers %d", round, len(got), len(want))
		}
	}
}

func BenchmarkWriteIndications(b *testing.B) {
	for _, count := range []int{10_000, 100_000} {
		answers := make([]translate.Answer, count)
		for i := range answers {
			answers[i].Report.TAIs = []ran.TrackingAreaCells{{TAI: ran.TrackingArea{PLMN: home, TAC: ran.TAC5G(i / 50)}, Cells: cells(i<<8, 3)}}
		}
		b.Run(fmt.Sprint(count), func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				translate.WriteIndications(warning, answers, 1400)
			}
		})
	}
}
