package cbs_test

import (
	"bytes"
	"errors"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"cbgw/cbs"
)

// content frames pages, given in hex, as CB data padded with zeros.
func content(t testing.TB, pages ...string) []byte {
	t.Helper()
	b := []byte{byte(len(pages))}
	for _, page := range pages {
		octets := unhex(t, page)
		b = slices.Concat(b, octets, make([]byte, 82-len(octets)), []byte{byte(len(octets))})
	}
	return b
}

// pageByPage decodes each page as a message of its own, as a handset may.
func pageByPage(t *testing.T, dcs cbs.DCS, content []byte) (pages []cbs.Text) {
	t.Helper()
	for page := range slices.Chunk(content[1:], 83) {
		text, err := cbs.DecodeText(dcs, append([]byte{1}, page...))
		if err != nil {
			t.Fatal(err)
		}
		pages = append(pages, text)
	}
	return pages
}

func TestEncodeTextOctets(t *testing.T) {
	const returns = "68341a8d46a3d1" // eight carriage returns, packed
	for _, c := range []struct {
		text, language string
		dcs            cbs.DCS
		want           string
	}{
		{"Test", "", 0x0f, "01d4f29cde" + strings.Repeat(returns, 11) + "0004"},
		{"Test", "EN", 0x01, "01d4f29cde" + strings.Repeat(returns, 11) + "0004"},
		{"A", "ja", 0x10, "01ea7023d8" + strings.Repeat(returns, 11) + "0004"},
		{"€€", "de", 0x00, "019bf2a6dc" + strings.Repeat(returns, 11) + "0004"},
		{"д", "", 0x48, "010434" + strings.Repeat("000d", 40) + "02"},
		{"🌊", "ja", 0x11, "01ea30d83cdf0a" + strings.Repeat("000d", 38) + "06"},
	} {
		dcs, got, err := cbs.EncodeText(c.text, c.language)
		if err != nil || dcs != c.dcs || !bytes.Equal(got, unhex(t, c.want)) {
			t.Errorf("%q in %q: got %#02x, %x, %v\nwant %#02x, %s", c.text, c.language, dcs, got, err, c.dcs, c.want)
		}
	}
}

func TestCapacity(t *testing.T) {
	for _, c := range []struct {
		character, language string
		perPage             int
	}{
		{"a", "", 93}, {"a", "en", 93}, {"a", "is", 90}, {"€", "", 46},
		{"震", "", 41}, {"震", "ja", 40}, {"🌊", "", 20}, {"🌊", "ja", 20},
	} {
		full := strings.Repeat(c.character, 15*c.perPage)
		dcs, content, err := cbs.EncodeText(full, c.language)
		if err != nil || len(content) != 1246 {
			t.Fatalf("%+v: %d octets, %v", c, len(content), err)
		}
		want := cbs.Text{Body: strings.Repeat(c.character, c.perPage), Language: c.language}
		for i, got := range pageByPage(t, dcs, content) {
			if got != want {
				t.Errorf("%+v: page %d is %+v", c, i+1, got)
			}
		}
		if _, _, err := cbs.EncodeText(full+c.character, c.language); !errors.Is(err, cbs.ErrTooLong) {
			t.Errorf("%+v: one more character gave %v", c, err)
		}
	}
}

func TestEncodeTextNamesTheCause(t *testing.T) {
	for _, c := range []struct{ text, language, want string }{
		{"", "", "empty"},
		{"a", "english", `"english" is not a two-letter`},
		{"a", "é", "two-letter"},
		{"ok\ncaf\xe9", "", "not UTF-8: octet 0xe9 at line 2, column 4"},
		{"é\x1b[2J", "", "control character U+001B at line 1, column 2"},
		{strings.Repeat("a", 1396), "", "1396 characters take 16 pages in GSM 7-bit"},
		{"It’s" + strings.Repeat("a", 700), "", "U+2019 '’' at line 1, column 3"},
	} {
		_, _, err := cbs.EncodeText(c.text, c.language)
		wantError(t, err, c.want)
	}
}

func TestLineBreaksAreLineFeeds(t *testing.T) {
	head := strings.Repeat("a", 92) // the break is the last septet of the page, where padding goes
	for _, lineBreak := range []string{"\n", "\r\n", "\r"} {
		dcs, content, err := cbs.EncodeText(head+lineBreak+"b", "")
		if err != nil {
			t.Fatal(err)
		}
		if got, err := cbs.DecodeText(dcs, content); err != nil || got.Body != head+"\nb" {
			t.Errorf("%q: got %q, %v", lineBreak, got.Body, err)
		}
	}
}

func TestTextRoundTrips(t *testing.T) {
	random := rand.New(rand.NewPCG(23, 38))
	alphabets := [][]rune{
		[]rune("@£$¥èéùìòÇ\nØøÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./09:;<=>?¡AZÄÖÑÜ§¿azäöñüà"),
		[]rune("@a\f^{}\\[~]|€"),
		[]rune("地震です。זהירות\u200f\ufffd\t\n a\u0d00\u0d0d"),
		[]rune("a🌊🔥𠮷"),
	}
	for range 3000 {
		alphabet := alphabets[random.IntN(len(alphabets))]
		runes := make([]rune, 1+random.IntN(280))
		for i := range runes {
			runes[i] = alphabet[random.IntN(len(alphabet))]
		}
		want := cbs.Text{Body: string(runes), Language: []string{"", "en", "pl", "ru", "ja"}[random.IntN(5)]}

		dcs, content, err := cbs.EncodeText(want.Body, want.Language)
		if err != nil {
			t.Fatalf("%+v: %v", want, err)
		}
		if got, err := cbs.DecodeText(dcs, content); err != nil || got != want {
			t.Fatalf("got %+q, %v\nwant %+q", got, err, want)
		}
		joined := ""
		for _, page := range pageByPage(t, dcs, content) {
			if joined += page.Body; page.Language != want.Language {
				t.Fatalf("%+q has a page in %q", want, page.Language)
			}
		}
		if joined != want.Body {
			t.Fatalf("page by page: got %+q\nwant %+q", joined, want.Body)
		}
	}
}

func TestDecodeText(t *testing.T) {
	overlong := content(t, "0041")
	overlong[83] = 200
	for name, c := range map[string]struct {
		dcs     cbs.DCS
		content []byte
		want    cbs.Text
		fault   string
	}{
		"reserved scheme":         {0xa0, content(t, "d4f29c0e"), cbs.Text{Body: "Test"}, ""},
		"second language group":   {0x20, content(t, "d4f29c0e"), cbs.Text{Body: "Test", Language: "cs"}, ""},
		"unlisted escape":         {0x0f, content(t, "9b20"), cbs.Text{Body: "A"}, ""},
		"two escapes":             {0x0f, content(t, "9b4d10"), cbs.Text{Body: " A"}, ""},
		"escape ends a page":      {0x0f, content(t, "c10d", "65"), cbs.Text{Body: "Ae"}, ""},
		"7-bit prefix given once": {0x10, content(t, "ea702308", "d4f29c0e"), cbs.Text{Body: "ATest", Language: "ja"}, ""},
		"7-bit prefix missing":    {0x10, content(t, "d4f29c0e"), cbs.Text{Body: "Test"}, ""},
		"UCS-2 prefix given once": {0x11, content(t, "ea305730", "61210042"), cbs.Text{Body: "地愡B", Language: "ja"}, ""},
		"surrogates on two pages": {0x48, content(t, "d83c", "df0a"), cbs.Text{Body: "🌊"}, ""},
		"lone surrogate":          {0x48, content(t, "d83c0041"), cbs.Text{Body: "\ufffdA"}, ""},
		"UCS-2 padded with zeros": {0x48, content(t, "004100000000"), cbs.Text{Body: "A"}, ""},
		"octets after the pages":  {0x48, append(content(t, "0041"), 1, 2), cbs.Text{Body: "A"}, ""},
		"header, UCS-2":           {0x98, content(t, "0500030102010041"), cbs.Text{Body: "A"}, ""},
		"header, 7-bit, fill bit": {0x90, content(t, "05000301020182"), cbs.Text{Body: "A"}, ""},
		"header, national table":  {0x90, content(t, "032401010802"), cbs.Text{Body: "A"}, "national language"},
		"header longer than page": {0x98, content(t, "090041"), cbs.Text{}, "header claims 10"},
		"8-bit data":              {0x44, content(t, "41"), cbs.Text{}, "8-bit data"},
		"compressed":              {0x60, content(t, "41"), cbs.Text{}, "compressed"},
		"nothing":                 {0x0f, nil, cbs.Text{}, "no pages"},
		"second page cut short":   {0x48, content(t, "0041", "0042")[:100], cbs.Text{Body: "A"}, "cut short"},
		"length beyond the page":  {0x48, overlong, cbs.Text{Body: "A"}, "page 1 claims 200"},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := cbs.DecodeText(c.dcs, c.content)
			if got != c.want {
				t.Errorf("got %+q, want %+q", got, c.want)
			}
			if c.fault != "" {
				wantError(t, err, c.fault)
			} else if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestTextPackedAcrossPagesIsReadAndReported(t *testing.T) {
	for _, length := range []int{94, 99, 104, 180, 200, 360} {
		body := strings.Repeat("Leave now. ", 40)[:length]
		pages, used := (length*7+655)/656, (length*7+7)/8

		var packed big.Int
		for _, septet := range slices.Backward([]byte(body + strings.Repeat("\r", 100))) {
			packed.Lsh(&packed, 7).Or(&packed, big.NewInt(int64(septet)))
		}
		octets := packed.Bytes()
		slices.Reverse(octets)
		content := []byte{byte(pages)}
		for i := range pages {
			content = slices.Concat(content, octets[i*82:][:82], []byte{byte(min(used-i*82, 82))})
		}

		got, err := cbs.DecodeText(0x0f, content)
		if wantError(t, err, "packed across pages"); got.Body != body {
			t.Errorf("got %q\nwant %q", got.Body, body)
		}
	}
}

func FuzzDecodeText(f *testing.F) {
	for _, dcs := range []byte{0x01, 0x10, 0x11, 0x48, 0x90, 0x98} {
		f.Add(dcs, content(f, "ea702308", "0500030102010041"))
	}
	f.Fuzz(func(t *testing.T, dcs byte, content []byte) {
		text, _ := cbs.DecodeText(cbs.DCS(dcs), content)
		if !utf8.ValidString(text.Body) || utf8.RuneCountInString(text.Body) > len(content)*8/7 {
			t.Fatalf("%d octets gave %+q", len(content), text.Body)
		}
	})
}

func FuzzEncodeText(f *testing.F) {
	f.Add("Evacuate [zone 2] @ 14:00", "is")
	f.Add("津波🌊", "ja")
	f.Fuzz(func(t *testing.T, body, language string) {
		dcs, content, err := cbs.EncodeText(body, language)
		if err != nil || strings.Contains(body, "\r") {
			return
		}
		want := cbs.Text{Body: body, Language: strings.ToLower(language)}
		if got, err := cbs.DecodeText(dcs, content); err != nil || got != want {
			t.Fatalf("got %+q, %v; want %+q", got, err, want)
		}
	})
}
