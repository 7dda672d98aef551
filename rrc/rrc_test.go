package rrc_test

import (
	"errors"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/cbs"
	"cbgw/internal/testenv/vectors"
	"cbgw/optional"
	"cbgw/rrc"
)

func wantDecodes(t *testing.T, b []byte, want rrc.Message) {
	t.Helper()
	got, err := rrc.Unmarshal(want.Channel(), b)
	if err != nil {
		t.Fatalf("%x: %v", b, err)
	}
	if diff := cmp.Diff(want, got, cmp.Exporter(func(reflect.Type) bool { return true })); diff != "" {
		t.Fatalf("%x (-want +got):\n%s", b, diff)
	}
}

// bits packs ones and zeros, and pads them to an octet.
func bits(s string) []byte {
	s = strings.ReplaceAll(s, " ", "")
	b := make([]byte, (len(s)+7)/8)
	for i := range len(s) {
		b[i/8] |= (s[i] - '0') << (7 - i%8)
	}
	return b
}

const (
	oneSIB, twoSIBs = "0000 00000 ", "0000 00001 "
	referenceBits   = " 00010001 00000000  00110000 00000001 "
	sib10Bits       = referenceBits + " 00000001 10000000 "
	segmentBits     = referenceBits + " 1 000010  00000001 10101010 "
)

func TestSkipsWhatIsNotAboutWarnings(t *testing.T) {
	ref := cbs.Reference{MessageID: 0x1100, SerialNumber: 0x3001}
	sib10 := optional.Of(rrc.SIB10{Reference: ref, WarningType: 0x0180})
	segment := rrc.Segment{Reference: ref, Number: 2, Last: true, Data: []byte{0xaa}}
	const lateAddition = " 0000000 1  00000010 00000001 11111111 "

	for name, c := range map[string]struct {
		bits string
		want rrc.Message
	}{
		"additions to SIB10 and SIB11": {
			twoSIBs + "01000 10" + sib10Bits + lateAddition + "01001 10" + segmentBits + lateAddition,
			&rrc.SystemInformation{SIB10: sib10, SIB11: optional.Of(rrc.SIB11{Segment: segment})},
		},
		"a later SIB first": {
			twoSIBs + "1 0000100 00000001 00000000  01000 00" + sib10Bits,
			&rrc.SystemInformation{SIB10: sib10},
		},
		"late extension and a second addition in SIB12": {
			oneSIB + "1 0000000 00010001  101" + segmentBits + "00000001 11111111" +
				" 0000001 11  00000011 1 00000001 10111011 0000000  00000001 11111111  00000",
			&rrc.SystemInformation{SIB12: optional.Of(rrc.SIB12{Segment: segment, Coordinates: []byte{0xbb}})},
		},
		"both indications": {"0 0011 01 10", &rrc.Paging{ETWS: true, CMAS: true}},
		"paging records": {
			"0 1101 0010" +
				" 0 00" + strings.Repeat("10", 20) + " 0" + // S-TMSI
				" 0 01 0000" + strings.Repeat("1001", 6) + " 1" + // IMSI
				" 0 1 0000001 00000101" + strings.Repeat("10", 20) + " 0" + // full I-RNTI
				" 11 00000001 11111111  10",
			&rrc.Paging{SystemInfoModification: true, CMAS: true},
		},
	} {
		t.Run(name, func(t *testing.T) { wantDecodes(t, bits(c.bits), c.want) })
	}
}

func TestUnmarshalNamesTheFault(t *testing.T) {
	for _, c := range []struct {
		channel     rrc.Channel
		bits, want  string
		unsupported bool
	}{
		{rrc.BCCH, "01", "systemInformationBlockType1", true},
		{rrc.BCCH, "001", "criticalExtensionsFuture", true},
		{rrc.PCCH, "1", "messageClassExtension", true},
		{rrc.BCCH, oneSIB + "00001", "sib3", true},
		{7, "0", "channel 7", true},
		{rrc.PCCH, "", "truncated", false},
		{rrc.PCCH, "0 1000 000", "paging.pagingRecordList: truncated", false},
		{rrc.BCCH, oneSIB + "01111", "sib-TypeAndInfo: index 15 is out of range", false},
		{rrc.BCCH, oneSIB + "01000 01" + sib10Bits, "sib-TypeAndInfo.sib10.dummy: truncated", false},
		{rrc.BCCH, oneSIB + "01001 00" + referenceBits + "1 000000 10111111 11111111", "sib11.warningMessageSegment: truncated", false},
		{rrc.BCCH, twoSIBs + strings.Repeat("01000 00"+sib10Bits, 2), "sib10: appears twice", false},
	} {
		m, err := rrc.Unmarshal(c.channel, bits(c.bits))
		if m != nil || err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, rrc.ErrUnsupported) != c.unsupported {
			t.Errorf("%s: got %v, %v; want %q", c.bits, m, err, c.want)
		}
	}
}

func TestAppendNamesTheFault(t *testing.T) {
	for want, si := range map[string]rrc.SystemInformation{
		"sib-TypeAndInfo":                   {},
		"sib10.dummy":                       {SIB10: optional.Of(rrc.SIB10{Dummy: make([]byte, 49)})},
		"sib12.warningMessageSegmentNumber": {SIB12: optional.Of(rrc.SIB12{Segment: rrc.Segment{Number: 64}})},
	} {
		if got, err := rrc.Append([]byte("kept"), &si); string(got) != "kept" || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %q, %v; want %q", got, err, want)
		}
	}
}

type generator struct{ *rand.Rand }

func (g generator) coin() bool { return g.IntN(2) == 0 }

func (g generator) octets(n int) []byte {
	b := make([]byte, n)
	for i := range b {
		b[i] = byte(g.Uint32())
	}
	return b
}

func (g generator) segment() rrc.Segment {
	s := rrc.Segment{
		Reference: cbs.Reference{MessageID: cbs.MessageID(g.Uint32()), SerialNumber: cbs.SerialNumber(g.Uint32())},
		Number:    uint8(g.IntN(64)),
		Last:      g.coin(),
		Data:      g.octets(1 + g.IntN(270)),
	}
	if g.coin() {
		s.DCS = optional.Of(cbs.DCS(g.Uint32()))
	}
	return s
}

func (g generator) message() rrc.Message {
	blocks := g.IntN(8)
	if blocks == 0 {
		return &rrc.Paging{SystemInfoModification: g.coin(), ETWS: g.coin(), CMAS: g.coin()}
	}
	var si rrc.SystemInformation
	if blocks&1 != 0 {
		sib := rrc.SIB10{Reference: g.segment().Reference, WarningType: cbs.WarningType(g.Uint32())}
		if g.coin() {
			sib.Dummy = g.octets(50)
		}
		si.SIB10 = optional.Of(sib)
	}
	if blocks&2 != 0 {
		si.SIB11 = optional.Of(rrc.SIB11{Segment: g.segment()})
	}
	if blocks&4 != 0 {
		sib := rrc.SIB12{Segment: g.segment()}
		if g.coin() {
			sib.Coordinates = g.octets(1 + g.IntN(270))
		}
		si.SIB12 = optional.Of(sib)
	}
	return &si
}

func TestRoundTrip(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(36, 331))}
	for range 1000 {
		m := g.message()
		b, err := rrc.Append(nil, m)
		if err != nil {
			t.Fatal(err)
		}
		wantDecodes(t, b, m)
		if short := b[:g.IntN(len(b))]; m.Channel() == rrc.BCCH {
			if _, err := rrc.Unmarshal(rrc.BCCH, short); err == nil {
				t.Fatalf("%d of %d octets decoded: %x", len(short), len(b), b)
			}
		}
	}
}

func FuzzUnmarshal(f *testing.F) {
	for _, v := range vectors.Oracle(f, vectors.BCCH, vectors.PCCH) {
		f.Add([]byte(v.Bytes))
	}
	f.Fuzz(func(t *testing.T, b []byte) {
		for _, ch := range []rrc.Channel{rrc.BCCH, rrc.PCCH} {
			m, err := rrc.Unmarshal(ch, b)
			if err != nil || reflect.DeepEqual(m, &rrc.SystemInformation{}) {
				continue // with every block skipped, there is nothing to encode
			}
			again, err := rrc.Append(nil, m)
			if err != nil {
				t.Fatal(err)
			}
			wantDecodes(t, again, m)
		}
	})
}
