package translate_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/testenv/vectors"
	"cbgw/optional"
	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

func sized(concurrent bool, text, coordinates int) *s1ap.WriteReplaceWarningRequest {
	counting := make([]byte, max(text, coordinates))
	for i := range counting {
		counting[i] = byte(i % 251)
	}
	return &s1ap.WriteReplaceWarningRequest{
		Reference: warning, Concurrent: concurrent, DCS: optional.Of[cbs.DCS](1),
		Content: counting[:text], Coordinates: counting[:coordinates],
	}
}

func written(text, language string) *s1ap.WriteReplaceWarningRequest {
	dcs, content, err := cbs.EncodeText(text, language)
	return &s1ap.WriteReplaceWarningRequest{Reference: warning, Concurrent: true, DCS: optional.Of(dcs), Content: must(content, err)}
}

func encoded(air translate.Air) (pdus [][]byte) {
	for _, si := range slices.Concat(air.Primary, air.Segments) {
		pdus = append(pdus, must(rrc.Append(nil, &si)))
	}
	return pdus
}

func hear(handset *ue.Handset, pdus ...[]byte) error {
	for _, pdu := range pdus {
		if err := handset.Receive(time.Time{}, rrc.BCCH, pdu); err != nil {
			return err
		}
	}
	return nil
}

func TestOracleAir(t *testing.T) {
	tsunami := func(id cbs.MessageID, concurrent bool, coordinates ...byte) *s1ap.WriteReplaceWarningRequest {
		content := []byte("\x01\x00T\x00s\x00u\x00n\x00a\x00m\x00i" + strings.Repeat("\x00\r", 34) + "\x0e")
		return &s1ap.WriteReplaceWarningRequest{
			Reference: cbs.Reference{MessageID: id, SerialNumber: 0x8001},
			DCS:       optional.Of[cbs.DCS](0x48), Content: content, Concurrent: concurrent, Coordinates: coordinates,
		}
	}
	circle := []byte{0x30, 0x28, 0xb8, 0xe3, 0x8c, 0xe3, 0x8e, 0x30, 0x01, 0x40}
	both, primary := tsunami(0x1101, false), tsunami(0x1101, false)
	both.WarningType = optional.Of[cbs.WarningType](0x0380)
	primary.WarningType, primary.DCS = both.WarningType, optional.Value[cbs.DCS]{}
	primary.SecurityInformation = sized(false, 50, 0).Content

	all := vectors.Oracle(t, vectors.BCCH, vectors.PCCH)
	for _, c := range []struct {
		req  *s1ap.WriteReplaceWarningRequest
		want []string
	}{
		{primary, []string{"paging-etws", "sib10-security"}},
		{both, []string{"paging-etws", "sib10", "sib11-whole"}},
		{tsunami(0x1101, false, circle...), []string{"paging-etws", "sib11-whole"}},
		{tsunami(0x1112, true), []string{"paging-cmas", "sib12-whole"}},
		{tsunami(0x1112, true, circle...), []string{"paging-cmas", "sib12-coordinates"}},
	} {
		air := must(translate.ToAir(c.req, translate.DefaultSIBits))
		got := slices.Insert(encoded(air), 0, must(rrc.Append(nil, &air.Paging)))
		if !slices.EqualFunc(got, c.want, func(pdu []byte, name string) bool { return bytes.Equal(pdu, vectors.Named(t, all, name).Bytes) }) {
			t.Errorf("got %x, want %v", got, c.want)
		}
	}
}

func TestSegmentsAreAsFewAsFit(t *testing.T) {
	for _, c := range []struct {
		concurrent        bool
		siBits, text      int
		coordinates, want int
	}{
		{false, 1736, 207, 0, 1}, {false, 1736, 208, 0, 2}, {false, 1735, 207, 0, 2},
		{false, 1736, 207 + 208, 0, 2}, {false, 1736, 207 + 209, 0, 3},
		{false, 2216, 267, 0, 1}, {false, 2216, 268, 0, 2},
		{true, 1736, 203, 0, 1}, {true, 1736, 204, 0, 2},
		{true, 2216, 263, 0, 1}, {true, 2216, 264, 0, 2},
		{true, 1736, 84, 113, 1}, {true, 1736, 84, 1024, 6}, {true, 1736, 9600, 1024, 54},
		{false, 936, 108 + 63*109, 0, 64},
	} {
		air, err := translate.ToAir(sized(c.concurrent, c.text, c.coordinates), c.siBits)
		if err != nil || len(air.Segments) != c.want {
			t.Errorf("%+v: %d segments, %v", c, len(air.Segments), err)
		}
	}
}

func TestToAirSaysWhyNot(t *testing.T) {
	uncoded := sized(true, 84, 0)
	uncoded.DCS = optional.Value[cbs.DCS]{}
	primary := &s1ap.WriteReplaceWarningRequest{WarningType: optional.Of[cbs.WarningType](0), SecurityInformation: make([]byte, 50)}
	for _, c := range []struct {
		req    *s1ap.WriteReplaceWarningRequest
		siBits int
		want   string
	}{
		{sized(false, 109*64, 0), 936, "6976 octets of text and 0 of coordinates do not fit in 64 segments of 936 bits"},
		{sized(true, 5, 1024), 1736, "1024 octets of coordinates need 6 segments of 1736 bits, but the text has only 5 octets"},
		{sized(true, 1, 0), -1, "do not fit"},
		{primary, 456, "the primary notification takes 464 bits"},
		{uncoded, 1736, "no Data Coding Scheme"},
		{sized(true, 0, 10), 1736, "neither a Warning Type nor content"},
	} {
		if _, err := translate.ToAir(c.req, c.siBits); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestSegmentationRules(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 2))
	for range 500 {
		req := sized(true, 16+random.IntN(4000), []int{0, 1 + random.IntN(20), 1 + random.IntN(1024)}[random.IntN(3)])
		if random.IntN(4) == 0 {
			req = sized(false, len(req.Content), 0)
		}
		siBits := 936 + random.IntN(2216-936+1)
		name := fmt.Sprintf("%d and %d octets in %d bits", len(req.Content), len(req.Coordinates), siBits)
		pdus := encoded(must(translate.ToAir(req, siBits)))

		var text, coordinates []byte
		for i, pdu := range pdus {
			si := must(rrc.Unmarshal(rrc.BCCH, pdu)).(*rrc.SystemInformation)
			s := si.SIB12.Or(rrc.SIB12{Segment: si.SIB11.Or(rrc.SIB11{}).Segment})
			moreCoordinates := len(coordinates) < len(req.Coordinates)
			for rule, holds := range map[string]bool{
				"fits":                    8*len(pdu) <= siBits,
				"is SIB12 if concurrent":  si.SIB12.Present() == req.Concurrent,
				"has its place":           s.Reference == warning && int(s.Number) == i && s.Last == (i == len(pdus)-1),
				"has the scheme if first": s.DCS.Present() == (i == 0),
				"has text":                len(s.Data) > 0,
				"has coordinates if any":  len(s.Coordinates) > 0 == moreCoordinates && s.Coordinates != nil == moreCoordinates,
			} {
				if !holds {
					t.Fatalf("%s: segment %d breaks the rule that it %s", name, i, rule)
				}
			}
			text, coordinates = append(text, s.Data...), append(coordinates, s.Coordinates...)
		}
		if !bytes.Equal(text, req.Content) || !bytes.Equal(coordinates, req.Coordinates) {
			t.Fatalf("%s: the slices do not add up to the request", name)
		}
		if !reflect.DeepEqual(pdus, encoded(must(translate.ToAir(req, siBits)))) {
			t.Fatalf("%s: a repetition is cut differently", name)
		}
	}
}

func TestSegmentsReachAHandset(t *testing.T) {
	random := rand.New(rand.NewPCG(11, 12))
	inside, outside := cbs.Point{Lat: 35, Lon: 139}, cbs.Point{Lat: 36, Lon: 139}
	for round := range 300 {
		alphabet := []rune([]string{"Evacuate now [zone €4]", "津波警報🌊 "}[random.IntN(2)])
		runes := make([]rune, 1+random.IntN(300))
		for i := range runes {
			runes[i] = alphabet[random.IntN(len(alphabet))]
		}
		want := cbs.Text{Body: string(runes), Language: "ja"}
		req := written(want.Body, want.Language)
		req.Concurrent = random.IntN(4) > 0
		fenced := req.Concurrent && random.IntN(3) > 0
		if fenced {
			circles := slices.Repeat([]cbs.Circle{{Center: inside, Radius: 1000}}, 1+random.IntN(102))
			req.Coordinates = must(cbs.Coordinates{Circles: circles}.MarshalBinary())
		}
		pdus := encoded(must(translate.ToAir(req, 400+random.IntN(1817))))

		// One segment comes late. The others come out of order, some of them twice.
		random.Shuffle(len(pdus), reflect.Swapper(pdus))
		late, early := pdus[0], slices.Concat(pdus[1:], pdus[1+random.IntN(len(pdus)):])
		random.Shuffle(len(early), reflect.Swapper(early))

		for _, cfg := range []ue.Config{
			{Position: optional.Of(inside)},
			{Position: optional.Of(outside)},
			{Position: optional.Of(outside), PreRelease15: true},
		} {
			handset := ue.New(cfg)
			if err := hear(handset, early...); err != nil || len(handset.Alerts()) > 0 {
				t.Fatalf("round %d: an incomplete warning gave %v, %v", round, handset.Alerts(), err)
			}
			hidden := fenced && cfg.Position == optional.Of(outside) && !cfg.PreRelease15
			for _, heard := range [][][]byte{{late}, pdus} {
				err := hear(handset, heard...)
				alerts := handset.Alerts()
				if err != nil || hidden && len(alerts) != 0 || !hidden && (len(alerts) != 1 || alerts[0].Text != want) {
					t.Fatalf("round %d, %+v: got %+v, %v\nwant %+v", round, cfg, alerts, err, want)
				}
			}
		}
	}
}

func TestCapturedRequestsReachAHandset(t *testing.T) {
	all := vectors.Real(t, vectors.SBcAP)
	for name, shows := range map[string]func(alert ue.Alert, note string) bool{
		"captured-write-replace-request": func(alert ue.Alert, note string) bool {
			ref := fmt.Sprintf("id %#04x, serial %#04x", alert.MessageID, alert.SerialNumber)
			return strings.Contains(note, ref) && alert.Kind == ue.CMAS && alert.Text.Body != ""
		},
		"osmo-cbc-0.4.0-write-cmas": func(alert ue.Alert, note string) bool {
			return strings.HasSuffix(note, "Text: "+alert.Text.Body)
		},
		"osmo-cbc-0.4.0-write-etws": func(alert ue.Alert, _ string) bool {
			return alert.Kind == ue.Primary && alert.WarningType.String() == "earthquake, alert, popup"
		},
	} {
		v := vectors.Named(t, all, name)
		req := must(translate.WriteReplace(must(sbcap.Unmarshal(v.Bytes)).(*sbcap.WriteReplaceWarningRequest)))
		handset := ue.New(ue.Config{ShowTests: true})
		err := hear(handset, encoded(must(translate.ToAir(req, translate.DefaultSIBits)))...)
		faulty := name == "osmo-cbc-0.4.0-write-cmas" // its text is packed across pages
		if alerts := handset.Alerts(); (err != nil) != faulty || len(alerts) != 1 || !shows(alerts[0], v.Note) {
			t.Errorf("%s: got %+v, %v", name, alerts, err)
		}
	}
}
