package describe_test

import (
	"bytes"
	"strings"
	"testing"

	"cbgw/internal/cli/describe"
)

func TestReadHex(t *testing.T) {
	want := []byte{0x0b, 0x00, 0xab}
	for _, pasted := range []string{
		"0b00ab", "0B00AB", "0x0b00AB", "0b 00 ab", "0b:00:ab", "0B-00-AB", "0X0b 0x00 0xab",
		"{0xb, 0x0, 0xab,}", `"\x0b\x00\xab"`, " 0b0\r\n0ab\n", "0b\u00a000\tab",
	} {
		for way, read := range map[string]func() ([]byte, error){
			"one argument":   func() ([]byte, error) { return describe.ReadHex([]string{pasted}, nil) },
			"many arguments": func() ([]byte, error) { return describe.ReadHex(strings.Fields(pasted), nil) },
			"standard input": func() ([]byte, error) { return describe.ReadHex(nil, strings.NewReader(pasted)) },
		} {
			if got, err := read(); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%q as %s: got %x, %v", pasted, way, got, err)
			}
		}
	}
	for _, file := range []string{"\ufeff0b00ab", "\xff\xfe0\x00b\x000\x000\x00a\x00b\x00\r\x00\n\x00"} {
		if got, err := describe.ReadHex([]string{"-"}, strings.NewReader(file)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%q: got %x, %v", file, got, err)
		}
	}
}

func TestReadHexNamesTheFault(t *testing.T) {
	for input, want := range map[string]string{
		", :":                         "no hexadecimal",
		"0b0":                         "3 hexadecimal digits",
		"0b0g":                        "'g' is not a hexadecimal digit (after 3 digits)",
		"0b\u202e":                    `'\u202e' is not`,
		"\x81\x93\xff":                "not hexadecimal text",
		strings.Repeat("0", 16<<20+1): "more than 16 MiB",
	} {
		if _, err := describe.ReadHex(nil, strings.NewReader(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20q: got %v, want %q", input, err, want)
		}
	}
}
