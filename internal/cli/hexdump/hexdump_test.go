package hexdump_test

import (
	"encoding/hex"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"cbgw/internal/cli/hexdump"
)

func wantOctets(t *testing.T, pasted, want string) {
	t.Helper()
	if got, err := hexdump.Parse([]byte(pasted)); err != nil || hex.EncodeToString(got.Octets) != want {
		t.Errorf("%s\ngot  %x, %v\nwant %s", pasted, got.Octets, err, want)
	}
}

func layouts(tb testing.TB) (all []string) {
	paths, _ := filepath.Glob("testdata/*.txt")
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			tb.Fatal(err)
		}
		all = append(all, string(text))
	}
	if len(all) == 0 {
		tb.Fatal("no test data")
	}
	return all
}

func TestEveryLayoutOfOnePDU(t *testing.T) {
	const setup = "0011002b000004003b00080000f11000000070003c40080280736974652d37004000070000004000f1100089400140"
	for _, text := range layouts(t) {
		wantOctets(t, text, setup)
		wantOctets(t, "```\r\n"+strings.ReplaceAll(text, "\n", "\r\n")+"```\r\n", setup)
	}
}

func TestShortPastes(t *testing.T) {
	for _, pasted := range []string{
		"0b00ab", "0B00AB", "0x0b00AB", "0b 00 ab", "0b:00:ab", "0B-00-AB", "0X0b 0x00 0xab", "[0b, 00, ab]",
		"{0xb, 0x0, 0xab,}", `"\x0b\x00\xab"`, `\x0b\x00\xab`, " 0b0\r\n0ab\n", "0b0 0ab", "0b\u00a000\tab", "“0b00ab”",
		"\ufeff0b00ab", "\xff\xfe0\x00b\x000\x000\x00a\x00b\x00\r\x00\n\x00",
		"0000: 0b 00 ab", "0030   0b 00 ab   ...", "0: 0b 00 ab", "[]byte{0xb, 0, 171}", "PCCH payload=0b00ab",
		"[0000] 0b 00 ab", "0000:0b 00 ab", "000  0b 00 ab", "0b 00 # type 12\nab // cafe", "0x0b, /* 00 */ 0x00, 0xab", "0b 00   ..\nab   |.|",
	} {
		wantOctets(t, pasted, "0b00ab")
	}
}

func TestOffsetsAndTextAreToldFromData(t *testing.T) {
	for pasted, want := range map[string]string{
		"0000 0021 0000\n0500 0500":                       "00000021000005000500",
		"0000 00 21 00 0005":                              "00000021000005",
		"00000021 00000500":                               "0000002100000500",
		"00 00 00 21 0000 05":                             "00000021000005",
		"0000: " + strings.Repeat("ab ", 16) + "0010: cd": strings.Repeat("ab", 16) + "cd",
		"pdu=0011002b000004003b peer=10.0.0.1 id=1234":    "0011002b000004003b",
		"const octetstring pdu := '0011002B000004003B'O;": "0011002b000004003b",
		"0000  41 42   AB":                                "4142",
		"0000: 31 32 12":                                  "313212",
		"00000000: 6361 6665  cafe":                       "63616665",
		"0000 00 41 .A\n0002 61 62 ab":                    "00416162",
		"0000  61 62 20 63 64   ab cd":                    "6162206364",
		"0000  00 00 00 00   site":                        "00000000",
		"0000 01 02\n*\n0006 03\n0007\n":                  "01020102010203",
	} {
		wantOctets(t, pasted, want)
	}
}

func TestFaultsAreNamed(t *testing.T) {
	for pasted, want := range map[string]string{
		", :":                          "no hexadecimal",
		"0b0":                          "3 hexadecimal digits",
		"0b0g":                         "'g' is not a hexadecimal digit (after 3 digits)",
		"00 1g 00 2b 00 00 04 00 3b":   "'g' is not",
		"00 11 00 2b 00 00\n04 0o 3b":  "line 2: 'o' is not",
		"0b\u202e":                     `'\u202e' is not`,
		"\x81\x93\xff":                 "not hexadecimal text",
		"0 17 0 43":                    "may be decimal",
		"0000: 00 11\n0004: 00":        "line 2: offset 0004 does not follow",
		"0000: 00 11\n\n0000: 00":      "line 3 starts a second dump",
		"0000: 00 11\n22 33":           "line 2 has no offset",
		"0000: 00 1g 22":               `line 1: "1g" is neither`,
		"00000000: 64636261  abcd":     "little-endian",
		"00 00 00 00 00 00\n*\n01":     "flag -v",
		"0000: 00 11\n*":               "ends with *",
		"0000: 00\n*\nffffffff: 00":    "does not follow",
		"0000000 010400 025400\n":      "octal",
		"0000000 000 021 000\n":        "-t x1",
		"{0x00, 0x111}":                "item 2",
		"a = {0x0, 0x1}; b = {0x2, 3}": "2 arrays",

		"Tx: 00 11 00 2b 00 00 04\nRx: 20 11 00 17 00 00 02": "lines 1 and 2 both",
	} {
		if got, err := hexdump.Parse([]byte(pasted)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %x, %v; want %q", pasted, got.Octets, err, want)
		}
	}
}

func TestADumpReadsBackWhateverItsTextColumnSpells(t *testing.T) {
	const awkward = "0000aabf19  .|*:-#\x00\xff"
	random := rand.New(rand.NewPCG(16, 16))
	for range 300 {
		octets := make([]byte, 1+random.IntN(40))
		for i := range octets {
			octets[i] = awkward[random.IntN(len(awkward))]
		}
		framed := hex.Dump(octets)
		wantOctets(t, framed, hex.EncodeToString(octets))
		wantOctets(t, regexp.MustCompile(`(?m)  \|(.*)\|$`).ReplaceAllString(framed, "   $1"), hex.EncodeToString(octets))
	}
}

func FuzzParse(f *testing.F) {
	for _, text := range layouts(f) {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		if got, err := hexdump.Parse(b); err == nil && len(got.Octets) == 0 {
			t.Errorf("%q gave no octets and no error", b)
		}
		if len(b) > 0 {
			wantOctets(t, hex.Dump(b), hex.EncodeToString(b))
		}
	})
}
