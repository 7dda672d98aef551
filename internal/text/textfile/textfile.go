// Package textfile reads text as editors and shells save it: UTF-8 or UTF-16,
// with or without a byte-order mark, and with any line ending.
package textfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// maxSize bounds what Read takes, so that a wrong path cannot exhaust memory.
const maxSize = 16 << 20

const byteOrderMark = "\ufeff"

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

// Decode returns raw as UTF-8 with LF line endings and no byte-order mark.
// A legacy code page cannot be told from its bytes, so it is an error that
// names the line.
func Decode(raw []byte) (string, error) {
	text, err := toUTF8(raw)
	if err != nil {
		return "", err
	}
	// Binary data, ISO 2022 and unmarked UTF-16 can all be valid UTF-8.
	if i := strings.IndexFunc(text, isBinary); i >= 0 {
		return "", fmt.Errorf("line %d: control character %U: this is not text, or not in UTF-8; save it as UTF-8",
			lastLine(text[:i]), text[i])
	}
	return lineEndings.Replace(strings.TrimLeft(text, byteOrderMark)), nil
}

func toUTF8(raw []byte) (string, error) {
	switch {
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe, 0, 0}), bytes.HasPrefix(raw, []byte{0, 0, 0xfe, 0xff}):
		return "", errors.New("the text is in UTF-32; save it as UTF-8")
	case bytes.HasPrefix(raw, []byte{0xff, 0xfe}):
		return fromUTF16(raw, binary.LittleEndian)
	case bytes.HasPrefix(raw, []byte{0xfe, 0xff}):
		return fromUTF16(raw, binary.BigEndian)
	}
	if order := unmarkedOrder(raw); order != nil {
		return fromUTF16(raw, order)
	}
	for i := 0; i < len(raw); {
		r, size := utf8.DecodeRune(raw[i:])
		if r == utf8.RuneError && size == 1 {
			return "", fmt.Errorf("line %d: byte 0x%02x is not UTF-8: the text seems to be in a legacy code page "+
				"(such as Windows-1252 or Shift JIS) or in UTF-16 without a byte-order mark; save it as UTF-8",
				lastLine(string(raw[:i])), raw[i])
		}
		i += size
	}
	return string(raw), nil
}

// unmarkedOrder recognises UTF-16 that has no byte-order mark by the zero
// byte beside each ASCII character. It returns nil unless the evidence is
// plain, since the wrong order would give a warning in gibberish.
func unmarkedOrder(raw []byte) binary.ByteOrder {
	if len(raw)%2 != 0 {
		return nil
	}
	var little, big int
	for i := 0; i < len(raw); i += 2 {
		switch first, second := raw[i], raw[i+1]; {
		case second == 0 && isEvidence(first):
			little++
		case first == 0 && isEvidence(second):
			big++
		}
	}
	// At least two characters, and a tenth of them all, with little dissent.
	enough := max(2, len(raw)/20)
	switch {
	case little >= enough && little > 4*big:
		return binary.LittleEndian
	case big >= enough && big > 4*little:
		return binary.BigEndian
	}
	return nil
}

// isEvidence leaves out 0 and N, which in the other order are common in
// Chinese and Japanese: U+3000, the ideographic space, and U+4E00, "one".
func isEvidence(b byte) bool {
	return b != 0 && b < utf8.RuneSelf && b != '0' && b != 'N'
}

func fromUTF16(raw []byte, order binary.ByteOrder) (string, error) {
	var text strings.Builder
	for len(raw) >= 2 {
		r := rune(order.Uint16(raw))
		raw = raw[2:]
		if utf16.IsSurrogate(r) {
			if len(raw) < 2 {
				return "", brokenUTF16(text.String())
			}
			if r = utf16.DecodeRune(r, rune(order.Uint16(raw))); r == utf8.RuneError {
				return "", brokenUTF16(text.String())
			}
			raw = raw[2:]
		}
		text.WriteRune(r)
	}
	if len(raw) > 0 {
		return "", brokenUTF16(text.String())
	}
	return text.String(), nil
}

func brokenUTF16(before string) error {
	return fmt.Errorf("line %d: half a UTF-16 character: the text is cut short or damaged", lastLine(before))
}

func isBinary(r rune) bool {
	return r < ' ' && !strings.ContainsRune("\t\n\f\r", r)
}

func lastLine(text string) int {
	return 1 + strings.Count(lineEndings.Replace(text), "\n")
}
