package showable_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/request/showable"
	"cbgw/optional"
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
		trigger    = page(6, 0x10, 0xc0, 0x11, 0x12, 0x30, 0x00)
	)
	for name, c := range map[string]struct {
		id      cbs.MessageID
		primary optional.Value[cbs.WarningType]
		dcs     optional.Value[cbs.DCS]
		content []byte
		want    string
	}{
		"text":                    {4370, noType, scheme(0x0f), pages(1, hi), ""},
		"primary alone":           {4352, earthquake, noScheme, nil, ""},
		"8-bit data":              {4370, noType, scheme(0x44), pages(1, page(1)), ""},
		"compressed":              {4370, noType, scheme(0x60), pages(1, page(1)), ""},
		"national language table": {4370, noType, scheme(0x90), pages(1, page(8, 3, 0x24, 1, 1, 0x08, 0x16, 0xa3, 0x01)), ""},
		"trigger":                 {4400, noType, scheme(0x0f), pages(1, trigger), ""},
		"trigger of no pages":     {4400, noType, scheme(0x0f), pages(0, trigger), ""},
		"blank for a device":      {4401, noType, scheme(0x0f), pages(1, page(0)), ""},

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
		err := showable.Check(c.id, c.primary, c.dcs, c.content)
		if (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", name, err, c.want)
		}
	}
}
