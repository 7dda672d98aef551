package translate_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/translate"
)

func onNG(req *s1ap.WriteReplaceWarningRequest) *ngap.WriteReplaceWarningRequest {
	return &ngap.WriteReplaceWarningRequest{
		Reference: req.Reference, WarningType: req.WarningType, SecurityInformation: req.SecurityInformation,
		DCS: req.DCS, Content: req.Content, Concurrent: req.Concurrent, Coordinates: req.Coordinates,
	}
}

func encodedNR(air translate.NRAir) (pdus [][]byte) {
	for _, si := range slices.Concat(air.Primary, air.Segments) {
		pdus = append(pdus, must(rrc.Append(nil, &si)))
	}
	return pdus
}

func TestOracleNRAir(t *testing.T) {
	whole := vector5G(t, vectors.NRBCCH, "sib8-whole")
	sib, _ := must(rrc.UnmarshalNR(whole)).SIB8.Get()
	for name, req := range map[string]*ngap.WriteReplaceWarningRequest{
		"sib8-whole": {Reference: sib.Reference, DCS: sib.DCS, Content: sib.Data, Concurrent: true},
		"sib6":       {Reference: cbs.Reference{MessageID: 0x1101, SerialNumber: 0x8001}, WarningType: optional.Of[cbs.WarningType](0x0380), SecurityInformation: make([]byte, 50)},
	} {
		air := must(translate.ToNRAir(req, translate.DefaultNRSIBits))
		ietest.Same(t, name, encodedNR(air), [][]byte{vector5G(t, vectors.NRBCCH, name)})
		ietest.Same(t, "Short Message", air.ShortMessage, 0x40)
	}
}

func TestNRSegmentsAreAsFewAsFit(t *testing.T) {
	for _, c := range []struct {
		concurrent              bool
		text, coordinates, want int
	}{
		{false, 362, 0, 1}, {false, 363, 0, 2}, {false, 362 + 363, 0, 2}, {false, 362 + 364, 0, 3},
		{true, 361, 0, 1}, {true, 362, 0, 2}, {true, 159, 200, 1}, {true, 160, 200, 2}, {true, 9600, 1024, 30},
	} {
		air, err := translate.ToNRAir(onNG(sized(c.concurrent, c.text, c.coordinates)), translate.DefaultNRSIBits)
		if err != nil || len(air.Segments) != c.want {
			t.Errorf("%+v: %d segments, %v", c, len(air.Segments), err)
		}
	}
}

func TestNRSegmentationRules(t *testing.T) {
	random := rand.New(rand.NewPCG(38, 331))
	for round := range 200 {
		req := onNG(sized(true, 16+random.IntN(4000), []int{0, 1 + random.IntN(20), 1 + random.IntN(1024)}[random.IntN(3)]))
		if random.IntN(4) == 0 {
			req.Concurrent, req.Coordinates = false, nil
		}
		siBits := 936 + random.IntN(2976-936+1)
		pdus := encodedNR(must(translate.ToNRAir(req, siBits)))

		var text, coordinates []byte
		for i, pdu := range pdus {
			si := must(rrc.UnmarshalNR(pdu))
			s := si.SIB8.Or(rrc.SIB8{Segment: si.SIB7.Or(rrc.SIB7{}).Segment})
			for rule, holds := range map[string]bool{
				"fits":                    8*len(pdu) <= siBits,
				"is SIB8 if concurrent":   si.SIB8.Present() == req.Concurrent,
				"has its place":           s.Reference == warning && int(s.Number) == i && s.Last == (i == len(pdus)-1),
				"has the scheme if first": s.DCS.Present() == (i == 0),
				"has no empty slice":      len(s.Data) > 0 && (s.Coordinates == nil || len(s.Coordinates) > 0),
			} {
				if !holds {
					t.Fatalf("round %d: segment %d breaks the rule that it %s", round, i, rule)
				}
			}
			text, coordinates = append(text, s.Data...), append(coordinates, s.Coordinates...)
		}
		if !bytes.Equal(text, req.Content) || !bytes.Equal(coordinates, req.Coordinates) {
			t.Fatalf("round %d: the slices do not add up to the request", round)
		}
	}
}

func TestAnNgENBBroadcastsAsAnENodeBDoes(t *testing.T) {
	req := sized(true, 500, 40)
	req.WarningType = optional.Of[cbs.WarningType](0x0180)
	want := must(translate.ToAir(req, 936))
	req.SecurityInformation = make([]byte, 50) // which it ignores
	ietest.Same(t, "air", must(translate.ToLTEAir(onNG(req), 936)), want)
}

func TestAnNRHandsetAppliesTheGeoFence(t *testing.T) {
	inside, outside := cbs.Point{Lat: 35, Lon: 139}, cbs.Point{Lat: 36, Lon: 139}
	req := onNG(written("Leave the coast now", "en"))
	req.Coordinates = must(cbs.Coordinates{Circles: slices.Repeat([]cbs.Circle{{Center: inside, Radius: 1000}}, 60)}.MarshalBinary())
	pdus := encodedNR(must(translate.ToNRAir(req, translate.DefaultNRSIBits)))
	for position, want := range map[cbs.Point]int{inside: 1, outside: 0} {
		handset := ue.New(ue.Config{Position: optional.Of(position)})
		handset.Camp(ran.CGI{NR: true, Cell: 1}, ran.TrackingArea{FiveG: true})
		ietest.Same(t, "error", hear(handset, pdus[0]), nil)
		handset.Camp(ran.CGI{NR: true, Cell: 2}, ran.TrackingArea{FiveG: true})
		ietest.Same(t, "error", hear(handset, pdus[1:]...), nil)
		ietest.Same(t, "warnings joined across two cells", len(handset.Alerts())+len(handset.Held()), 0)
		ietest.Same(t, "error", hear(handset, pdus...), nil)
		ietest.Same(t, "shown and held", []int{len(handset.Alerts()), len(handset.Held())}, []int{want, 1 - want})
	}
}
