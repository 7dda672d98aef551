package showable_test

import (
	"bytes"
	"errors"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/translate/showable"
)

// page returns one page of CB data, padded with zeros.
func page(used byte, octets ...byte) []byte {
	return slices.Concat(octets, make([]byte, 82-len(octets)), []byte{used})
}

func pages(count byte, all ...[]byte) []byte { return append([]byte{count}, bytes.Join(all, nil)...) }

func TestCheck(t *testing.T) {
	var (
		noType     optional.Value[cbs.WarningType]
		noScheme   optional.Value[cbs.DCS]
		earthquake = optional.Of[cbs.WarningType](0x0180)
		scheme     = optional.Of[cbs.DCS]
		hi         = page(2, 0xc8, 0x34)
		japanese   = page(4, 0xea, 0x30, 0x57, 0x30)
		denmark    = page(4, 0xe4, 0x35, 0, 0xf8)
		trigger    = page(6, 0x10, 0xc0, 0x11, 0x12, 0x30, 0x00)
	)
	for name, c := range map[string]struct {
		id      cbs.MessageID
		primary optional.Value[cbs.WarningType]
		dcs     optional.Value[cbs.DCS]
		content []byte
		want    string
	}{
		"text":                               {4370, noType, scheme(0x0f), pages(1, hi), ""},
		"primary alone":                      {4352, earthquake, noScheme, nil, ""},
		"8-bit data":                         {4370, noType, scheme(0x44), pages(1, page(1)), "8-bit data"},
		"compressed":                         {4370, noType, scheme(0x60), pages(1, page(1)), "rejects"},
		"national language table":            {4370, noType, scheme(0x90), pages(1, page(8, 3, 0x24, 1, 1, 0x08, 0x16, 0xa3, 0x01)), "rejects"},
		"compressed, with a class":           {4370, noType, scheme(0x78), pages(1, hi), "rejects"},
		"WAP":                                {4370, noType, scheme(0xe0), pages(1, hi), "rejects"},
		"8-bit data with a class":            {4370, noType, scheme(0xf4), pages(1, hi), "8-bit data"},
		"8-bit data for a device":            {4401, noType, scheme(0x44), pages(1, page(1)), ""},
		"UCS-2 in Japanese":                  {4384, noType, scheme(0x11), pages(1, japanese), ""},
		"UCS-2 with no language":             {4370, noType, scheme(0x11), pages(1, page(4, 0, 'H', 0, 'i')), "page 1 has none"},
		"a kanji that looks like a language": {4370, noType, scheme(0x11), pages(1, page(4, 0x65, 0xe5, 0x67, 0x2c)), "page 1 has none"},
		"the language given once":            {4370, noType, scheme(0x11), pages(2, japanese, page(2, 0, 'A')), "page 2 has none"},
		"7-bit in Japanese":                  {4384, noType, scheme(0x10), pages(1, page(4, 0xea, 0x70, 0x23, 0x08)), ""},
		"7-bit with no language":             {4370, noType, scheme(0x10), pages(1, page(4, 0xd4, 0xf2, 0x9c, 0x0e)), "page 1 has none"},
		"a country as the language":          {4393, noType, scheme(0x11), pages(1, denmark), `main language is "da"`},
		"the same, which no handset filters": {4380, noType, scheme(0x11), pages(1, denmark), ""},
		"trigger":                            {4400, noType, scheme(0x0f), pages(1, trigger), ""},
		"trigger of no pages":                {4400, noType, scheme(0x0f), pages(0, trigger), ""},
		"blank for a device":                 {4401, noType, scheme(0x0f), pages(1, page(0)), ""},

		"nothing":               {4370, noType, scheme(0x0f), nil, "neither"},
		"no pages":              {4372, noType, scheme(0x48), pages(0), "no pages"},
		"no pages of data":      {4372, noType, scheme(0x44), pages(0), "no pages"},
		"no pages with primary": {4352, earthquake, scheme(0x0f), pages(0), "no pages"},
		"no scheme":             {4370, noType, noScheme, pages(1, hi), "no coding scheme"},
		"bare text":             {4370, noType, scheme(0x0f), []byte("Leave now"), "cut short"},
		"a page missing":        {4370, noType, scheme(0x0f), pages(2, hi), "cut short"},
		"overfull page":         {4370, noType, scheme(0x0f), pages(1, page(93, 0xc8)), "claims 93"},
		"empty page":            {4370, noType, scheme(0x0f), pages(1, page(0, 0xc8)), "blank"},
		"spaces":                {4370, noType, scheme(0x48), pages(1, page(4, 0, ' ', 0, '\n')), "blank"},
		"empty trigger":         {4400, noType, scheme(0x0f), pages(1, page(2, 0x10, 0x40)), "trigger"},
	} {
		err := showable.CheckContent(c.id, c.primary, c.dcs, c.content)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}

func TestFaults(t *testing.T) {
	const cmas, etws, operators = 4370, 4352, 0xa000
	shapes := []byte{0x30, 0x28, 0xb8, 0xe3, 0x8c, 0xe3, 0x8e, 0x30, 0x01, 0x40}
	for name, c := range map[string]struct {
		warning showable.Warning
		want    []error
	}{
		"CMAS until stopped":  {showable.Warning{MessageID: cmas, Concurrent: true, Period: 5, Coordinates: shapes}, nil},
		"CMAS once":           {showable.Warning{MessageID: cmas, Concurrent: true, Broadcasts: 1}, nil},
		"ETWS":                {showable.Warning{MessageID: etws, Period: 5, Broadcasts: 2}, nil},
		"an operator's own":   {showable.Warning{MessageID: operators, Broadcasts: 1}, nil},
		"no period, no count": {showable.Warning{MessageID: cmas, Concurrent: true}, []error{showable.ErrNeverBroadcast}},
		"no period, twice":    {showable.Warning{MessageID: cmas, Concurrent: true, Broadcasts: 2}, []error{showable.ErrNeverBroadcast}},
		"ETWS until stopped":  {showable.Warning{MessageID: etws, Period: 5}, []error{showable.ErrNeverBroadcast}},
		"ETWS with shapes":    {showable.Warning{MessageID: etws, Broadcasts: 1, Coordinates: shapes}, []error{showable.ErrCoordinatesDropped}},
		"CMAS as ETWS":        {showable.Warning{MessageID: cmas, Broadcasts: 1, Coordinates: shapes}, []error{showable.ErrSentAsETWS, showable.ErrCoordinatesDropped}},
	} {
		w := c.warning
		w.DCS, w.Content = optional.Of[cbs.DCS](0x0f), pages(1, page(2, 0xc8, 0x34))
		if got := w.Faults(); !slices.EqualFunc(got, c.want, errors.Is) {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
		// A warning without its shapes is still shown.
		if shown := len(c.want) == 0 || errors.Is(c.want[0], showable.ErrCoordinatesDropped); shown != (w.Check() == nil) {
			t.Errorf("%s: Check gave %v", name, w.Check())
		}
	}
	if faults := (showable.Warning{MessageID: etws, WarningType: optional.Of[cbs.WarningType](0x0180)}).Faults(); faults != nil {
		t.Errorf("a primary notification needs no period or count, but got %v", faults)
	}
}

func TestCheckLanguage(t *testing.T) {
	for code, want := range map[string]string{
		"da": "", "JA": "", "he": "", "tl": "",
		"dk": `"da"`, "jp": `"ja"`, "GR": `"el"`, "cz": `"cs"`, "xx": "no ISO 639", "dan": "two-letter", "1!": "no ISO 639",
	} {
		if err := showable.CheckLanguage(code); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", code, err, want)
		}
	}
}
