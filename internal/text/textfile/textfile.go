// Package textfile reads text as editors and shells save it: in UTF-8, or in
// UTF-16 with a byte-order mark, and with any line ending.
package textfile

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// maxSize bounds what Read takes, so that a wrong path cannot exhaust memory.
const maxSize = 16 << 20

var lineEndings = strings.NewReplacer("\r\n", "\n", "\r", "\n")

// Read returns the decoded text of a file. Its errors name the path.
func Read(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()

	raw, err := io.ReadAll(io.LimitReader(file, maxSize+1))
	if err != nil {
		return "", err
	}
	if len(raw) > maxSize {
		return "", fmt.Errorf("%s: larger than %d MiB", path, maxSize>>20)
	}
	text, err := Decode(raw)
	if err != nil {
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

// Decode returns raw as UTF-8 with LF line endings and no byte-order mark. Any
// other encoding is an error, since a wrong guess would put gibberish on air.
func Decode(raw []byte) (string, error) {
	if err := CheckUnpacked(raw); err != nil {
		return "", err
	}
	decoded, _, err := transform.Bytes(Decoder(encoding.Nop), raw)
	if err != nil {
		return "", err
	}
	text := lineEndings.Replace(string(decoded))

	// U+FFFD stands for bytes that could not be decoded, unless the file spells it out in UTF-8.
	spelt := utf8.Valid(raw)
	i := strings.IndexFunc(text, func(r rune) bool { return IsBinary(r) || r == utf8.RuneError && !spelt })
	if i < 0 {
		return text, nil
	}
	line := 1 + strings.Count(text[:i], "\n")
	if r := rune(text[i]); IsBinary(r) {
		return "", fmt.Errorf("line %d is not text in UTF-8, as it has the control character %U; remove that, or save it as UTF-8", line, r)
	}
	return "", fmt.Errorf("line %d is not text in UTF-8; save it as UTF-8", line)
}

// Decoder gives UTF-8 from text that has a byte-order mark, or else is in the given encoding.
func Decoder(unmarked encoding.Encoding) transform.Transformer {
	return unicode.BOMOverride(unmarked.NewDecoder())
}

// IsBinary reports whether r is a control character that no text has. Binary
// data, ISO 2022 and UTF-16 with no mark can all be valid UTF-8, but have these.
func IsBinary(r rune) bool {
	return r < ' ' && !strings.ContainsRune("\t\n\f\r", r)
}
