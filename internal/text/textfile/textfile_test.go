package textfile_test

import (
	"fmt"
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
		"UTF-8":           unicode.UTF8,
		"UTF-8 marked":    unicode.UTF8BOM,
		"UTF-16LE marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
	}
	for _, want := range []string{"", "plmn: 001-01\nmme-code: 1\n", "Évacuez 🌊\nmaintenant", "津波警報 10:30\n高台へ一刻も早く\n", "تحذير من فيضان\n"} {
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
		line int
	}{
		"Windows-1252":           {encode(t, charmap.Windows1252, "one\r\ntwo\r\nÉvacuez"), 3},
		"a mark, then Latin-1":   {[]byte("\xef\xbb\xbfcaf\xe9"), 1},
		"Shift JIS":              {encode(t, japanese.ShiftJIS, "\n津波警報"), 2},
		"ISO-2022-JP":            {encode(t, japanese.ISO2022JP, "津波警報"), 1},
		"UTF-32":                 {encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), "a"), 1},
		"unmarked UTF-16":        {encode(t, unmarkedBig, "flood"), 1},
		"unmarked with no ASCII": {encode(t, unmarkedLittle, "Наводнение"), 1},
		"unmarked Japanese":      {encode(t, unmarkedLittle, "一刻も早く避難"), 1},
		"odd length":             {[]byte("\xff\xfea\x00\n\x00b"), 2},
		"lone surrogate":         {[]byte("\xff\xfe\x3c\xd8a\x00"), 1},
	} {
		want := fmt.Sprintf("line %d is not text in UTF-8", test.line)
		if got, err := textfile.Decode(test.raw); err == nil || !strings.HasPrefix(err.Error(), want) || !strings.HasSuffix(err.Error(), "save it as UTF-8") {
			t.Errorf("%s: got %q, %v; want %s", name, got, err, want)
		}
	}
}

// Converted shapefiles often have it in the names of places.
func TestAReplacementCharacterInUTF8IsText(t *testing.T) {
	const want = "Z\ufffdrich"
	if got, err := textfile.Decode([]byte(want)); err != nil || got != want {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestReadNamesTheFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "warning.txt")
	for content, want := range map[string]string{
		"\x1b[31mred":                         path + ": line 1 is not text in UTF-8, as it has the control character U+001B",
		"\x1f\x8b\x08":                        path + ": it is a packed file (gzip): unpack it first",
		strings.Repeat("\x00", 257) + "ustar": path + ": it is a packed file (tar)",
		"caf\xe9":                             path + ": line 1",
		strings.Repeat("a", 16<<20+1):         path + ": larger than 16 MiB",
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
	f.Add(encode(f, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), "wave 🌊"))
	f.Fuzz(func(t *testing.T, raw []byte) {
		text, err := textfile.Decode(raw)
		if err != nil {
			return
		}
		again, err := textfile.Decode([]byte("\ufeff" + text))
		if err != nil || again != text || !utf8.ValidString(text) {
			t.Errorf("%q decodes to %q, and that to %q, %v", raw, text, again, err)
		}
	})
}
