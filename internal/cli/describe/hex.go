package describe

import (
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode"

	"cbgw/internal/textfile"
)

// maxInput leaves room for the largest PDU in the loosest notation, in UTF-16.
const maxInput = 16 << 20

// ReadHex returns the octets given in a command's arguments, or on its standard
// input if there is no argument or only "-".
func ReadHex(args []string, stdin io.Reader) ([]byte, error) {
	if text := strings.Join(args, " "); len(args) > 0 && text != "-" {
		return parseHex(text)
	}
	raw, err := io.ReadAll(io.LimitReader(stdin, maxInput+1))
	if err != nil {
		return nil, fmt.Errorf("standard input: %w", err)
	}
	if len(raw) > maxInput {
		return nil, fmt.Errorf("standard input has more than %d MiB, which no PDU needs", maxInput>>20)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return nil, fmt.Errorf("standard input is not hexadecimal text: %w", err)
	}
	return parseHex(text)
}

// parseHex reads hexadecimal as logs, analysers and source code show it.
func parseHex(text string) ([]byte, error) {
	isSeparator := func(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`:,-{}[]"'`, r) }

	var digits []byte
	for word := range strings.FieldsFuncSeq(strings.ReplaceAll(text, `\x`, " 0x"), isSeparator) {
		if len(word) > 2 && strings.EqualFold(word[:2], "0x") {
			if word = word[2:]; len(word) == 1 {
				word = "0" + word
			}
		}
		for _, r := range word {
			if !unicode.Is(unicode.ASCII_Hex_Digit, r) {
				return nil, fmt.Errorf("%+q is not a hexadecimal digit (after %d digits)", r, len(digits))
			}
			digits = append(digits, byte(r))
		}
	}
	switch {
	case len(digits) == 0:
		return nil, errors.New("no hexadecimal was given")
	case len(digits)%2 != 0:
		return nil, fmt.Errorf("%d hexadecimal digits are not whole octets: one is missing or extra", len(digits))
	}
	return hex.AppendDecode(nil, digits)
}
