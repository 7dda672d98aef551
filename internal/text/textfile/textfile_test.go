package textfile_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"cbgw/internal/text/textfile"
)

var (
	unmarkedLittle = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	unmarkedBig    = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
)

func encode(t testing.TB, e encoding.Encoding, text string) []byte {
	t.Helper()
	raw, err := e.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return raw
}

func TestEveryUnicodeFormGivesTheSameText(t *testing.T) {
	encodings := map[string]encoding.Encoding{
		"UTF-8":             unicode.UTF8,
		"UTF-8 marked":      unicode.UTF8BOM,
		"UTF-16LE marked":   unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE marked":   unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE unmarked": unmarkedLittle,
		"UTF-16BE unmarked": unmarkedBig,
	}
	for _, want := range []string{"", "plmn: 001-01\nmme-code: 1\n", "Évacuez 🌊\nmaintenant \ufffd", "津波警報 10:30\n高台へ一刻も早く\n", "تحذير من فيضان\n"} {
		for name, e := range encodings {
			for _, ending := range []string{"\n", "\r\n", "\r"} {
				got, err := textfile.Decode(encode(t, e, strings.ReplaceAll(want, "\n", ending)))
				if err != nil || got != want {
					t.Errorf("%s with %q: got %q, %v; want %q", name, ending, got, err, want)
				}
			}
		}
	}
}

func TestWhatCannotBeReadForSureIsRefused(t *testing.T) {
	for name, test := range map[string]struct {
		raw  []byte
		want string
	}{
		"Windows-1252":              {encode(t, charmap.Windows1252, "one\r\ntwo\r\nÉvacuez"), "line 3: byte 0xc9 is not UTF-8"},
		"Shift JIS":                 {encode(t, japanese.ShiftJIS, "\n津波警報"), "line 2: byte 0x92"},
		"ISO-2022-JP":               {encode(t, japanese.ISO2022JP, "津波警報"), "line 1: control character U+001B"},
		"UTF-32":                    {encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "a"), "UTF-32"},
		"unmarked UTF-32":           {encode(t, utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM), "flood"), "control character U+0000"},
		"unmarked with no ASCII":    {encode(t, unmarkedLittle, "Наводнение"), "control character"},
		"a zero on the wrong side":  {encode(t, unmarkedLittle, "一刻も早く避難"), "line 1"},
		"zeros of ideographic gaps": {encode(t, unmarkedBig, "津波\u3000警報\u3000避難"), "line 1"},
		"odd length":                {[]byte("\xff\xfea\x00\n\x00b"), "line 2: half a UTF-16 character"},
		"lone surrogate":            {[]byte("\xff\xfe\x3c\xd8a\x00"), "line 1: half a UTF-16 character"},
	} {
		if got, err := textfile.Decode(test.raw); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %q, %v; want an error with %q", name, got, err, test.want)
		}
	}
}

func TestReadNamesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "warning.txt")
	for content, want := range map[string]string{
		"caf\xe9":                     path + ": line 1",
		strings.Repeat("a", 16<<20+1): path + ": larger than 16 MiB",
	} {
		if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := textfile.Read(path); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add([]byte("a\r\nb"))
	f.Add(encode(f, unmarkedBig, "wave 🌊"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		text, err := textfile.Decode(raw)
		if err != nil {
			return
		}
		again, err := textfile.Decode([]byte(text))
		if err != nil || again != text || !utf8.ValidString(text) {
			t.Errorf("%q decodes to %q, and that to %q, %v", raw, text, again, err)
		}
	})
}
