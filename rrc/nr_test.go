package rrc_test

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/optional"
	"cbgw/rrc"
)

func decodesNR(t *testing.T, b []byte, want *rrc.NRSystemInformation) {
	t.Helper()
	got, err := rrc.UnmarshalNR(b)
	if err != nil {
		t.Fatalf("%x: %v", b, err)
	}
	ietest.Same(t, "message", got, want)
}

func encodeNR(t *testing.T, si *rrc.NRSystemInformation) []byte {
	t.Helper()
	b, err := rrc.Append(nil, si)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func nrOracleMessage(t *testing.T, raw json.RawMessage) *rrc.NRSystemInformation {
	t.Helper()
	type block struct {
		oracleBlock
		LateNonCriticalExtension vectors.Hex
	}
	var value struct {
		Message struct {
			C1 struct {
				SystemInformation struct {
					CriticalExtensions struct {
						SystemInformation struct {
							Blocks []struct{ SIB6, SIB7, SIB8 *block } `json:"sib-TypeAndInfo"`
						}
					}
				}
			}
		}
	}
	decoder := json.NewDecoder(bytes.NewReader(raw))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&value); err != nil {
		t.Fatal(err)
	}
	var si rrc.NRSystemInformation
	for _, choice := range value.Message.C1.SystemInformation.CriticalExtensions.SystemInformation.Blocks {
		if b := choice.SIB6; b != nil {
			si.SIB6 = optional.Of(rrc.SIB6{Reference: b.reference(), WarningType: cbs.WarningType(binary.BigEndian.Uint16(b.WarningType))})
		}
		if b := choice.SIB7; b != nil {
			si.SIB7 = optional.Of(rrc.SIB7{Segment: b.segment()})
		}
		if b := choice.SIB8; b != nil {
			si.SIB8 = optional.Of(rrc.SIB8{Segment: b.segment(), Coordinates: b.WarningAreaCoordinatesSegment, Late: b.LateNonCriticalExtension})
		}
	}
	return &si
}

func TestNROracle(t *testing.T) {
	for _, v := range vectors.Oracle5G(t, vectors.NRBCCH) {
		t.Run(v.Name, func(t *testing.T) {
			value := nrOracleMessage(t, v.Value)
			decodesNR(t, v.Bytes, value)
			decodesNR(t, append(bytes.Clone(v.Bytes), 0, 0xff), value)
			ietest.Same(t, "encoding", encodeNR(t, value), v.Bytes)
		})
	}
}

// nrBits packs a string of ones and zeros, in which spaces are allowed.
func nrBits(s string) []byte {
	s = strings.ReplaceAll(s, " ", "")
	b := make([]byte, (len(s)+7)/8)
	for i, bit := range []byte(s) {
		b[i/8] |= (bit - '0') << (7 - i%8)
	}
	return b
}

var primaryAlone = &rrc.NRSystemInformation{
	SIB6: optional.Of(rrc.SIB6{Reference: cbs.Reference{MessageID: 0x1100, SerialNumber: 0x3000}, WarningType: 0x0180}),
}

func TestAnNRWarningIsFoundBesideAnyOtherBlock(t *testing.T) {
	text, err := os.ReadFile("testdata/nr-shared-messages.txt")
	if err != nil {
		t.Fatal(err)
	}
	messages := regexp.MustCompile(`(?m)^(sib\d) (.*)$`).FindAllStringSubmatch(string(text), -1)
	ietest.Same(t, "messages", len(messages), 30)
	for _, m := range messages {
		t.Run(m[1], func(t *testing.T) { decodesNR(t, ietest.Hex(m[2]), primaryAlone) })
	}
}

func TestNRSkipsWhatItCanAndRefusesTheRest(t *testing.T) {
	const one, two, fields = "00000 00000", "00000 00001", "0001000100000000 0011000000000000 0000000110000000"
	const sib6, later = "0100 00" + fields, "1 0000010 00000001 10101010"
	decodesNR(t, nrBits(two+later+sib6), primaryAlone)
	decodesNR(t, nrBits(two+"0100 10"+fields+"0000000 1 00000001 11111111"+later), primaryAlone) // an addition, as in Release 19

	for bits, want := range map[string]string{
		"1":                    "messageClassExtension: not supported",
		"01":                   "systemInformationBlockType1: not supported",
		"001":                  "criticalExtensionsFuture: not supported",
		one + "0111 000":       "sib9, and no warning beside it: not supported",
		two + "0111 010":       "sib9: truncated",
		two + sib6 + sib6:      "sib6: appears twice in one message",
		one + "0100 00 000100": "sib6.messageIdentifier: truncated",
	} {
		_, err := rrc.UnmarshalNR(nrBits(bits))
		if err == nil || !strings.HasSuffix(err.Error(), want) || errors.Is(err, rrc.ErrUnsupported) != strings.Contains(want, "supported") {
			t.Errorf("%s: got %v, want %s", bits, err, want)
		}
	}
	if _, err := rrc.Append(nil, &rrc.NRSystemInformation{}); err == nil {
		t.Error("a message with no block was encoded")
	}
}

func TestNRRoundTrip(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(38, 331))}
	maybe := func() []byte {
		if g.coin() {
			return nil
		}
		return g.octets(1 + g.IntN(200))
	}
	for i := range 700 {
		var si rrc.NRSystemInformation
		blocks := 1 + i%7
		if blocks&1 != 0 {
			si.SIB6 = optional.Of(rrc.SIB6{Reference: g.segment().Reference, WarningType: cbs.WarningType(g.Uint32()), Late: maybe()})
		}
		if blocks&2 != 0 {
			si.SIB7 = optional.Of(rrc.SIB7{Segment: g.segment(), Late: maybe()})
		}
		if blocks&4 != 0 {
			si.SIB8 = optional.Of(rrc.SIB8{Segment: g.segment(), Coordinates: maybe(), Late: maybe()})
		}
		b := encodeNR(t, &si)
		decodesNR(t, b, &si)
		if _, err := rrc.UnmarshalNR(b[:g.IntN(len(b))]); err == nil {
			t.Fatalf("part of %x decoded", b)
		}
	}
}

func FuzzUnmarshalNR(f *testing.F) {
	for _, v := range vectors.Oracle5G(f, vectors.NRBCCH) {
		f.Add([]byte(v.Bytes))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		// With every block skipped, there is nothing to encode.
		if si, err := rrc.UnmarshalNR(b); err == nil && !reflect.DeepEqual(si, &rrc.NRSystemInformation{}) {
			decodesNR(t, encodeNR(t, si), si)
		}
	})
}
