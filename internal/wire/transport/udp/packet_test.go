package udp

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"testing"

	pion "github.com/pion/sctp"
)

// sealed gives the octets a right checksum.
func sealed(b []byte) packet {
	p := packet(slices.Clone(b))
	if len(p) >= packetHeader {
		binary.LittleEndian.PutUint32(p[8:], p.checksum())
	}
	return p
}

func hexPacket(s string) packet {
	b, err := hex.DecodeString(strings.Join(strings.Fields(s), ""))
	if err != nil {
		panic(err)
	}
	return sealed(b)
}

var (
	// The parameters that Linux sends: two IPv4 addresses, an IPv6 one, address types, ECN and FORWARD TSN.
	linuxInit = hexPacket(`9c40 8e3c 00000000 00000000  01 00 0048 11223344 0001a000 000a ffff 55667788
		0005 0008 7f000001  0005 0008 7f000002  0006 0014 00000000000000000000000000000001
		000c 0006 0005 0000  8000 0004  c000 0004`)
	linuxInitAck = hexPacket(`1388 1388 aabbccdd 00000000  02 00 002c 11223344 0001a000 0002 0010 55667788
		0005 0008 7f000001  0007 0009 0102030405 000000  8000 0004`)
)

func TestChecksum(t *testing.T) {
	// RFC 3720 section B.4: 32 zero octets.
	if got := binary.LittleEndian.AppendUint32(nil, make(packet, 32).checksum()); !bytes.Equal(got, []byte{0xaa, 0x36, 0x91, 0x8a}) {
		t.Errorf("got %x", got)
	}
	corrupt := slices.Clone(linuxInit)
	corrupt[20]++
	if !linuxInit.valid() || corrupt.valid() {
		t.Error("valid does not follow the checksum")
	}
}

func TestFilterInit(t *testing.T) {
	const header, fixed = "9c40 8e3c 00000000 00000000", "11223344 0001a000 0002 0002 55667788"
	for name, test := range map[string]struct{ in, want packet }{
		"INIT":           {linuxInit, hexPacket(header + "01 00 0014 11223344 0001a000 000a 0010 55667788")},
		"INIT ACK":       {linuxInitAck, hexPacket("1388 1388 aabbccdd 00000000 02 00 001d 11223344 0001a000 0002 0010 55667788 0007 0009 0102030405 000000")},
		"long parameter": {in: hexPacket(header + "01 00 0018" + fixed + "0005 0008")},
		"zero length":    {in: hexPacket(header + "01 00 0018" + fixed + "0005 0000")},
		"bundled":        {in: hexPacket(header + "01 00 0014" + fixed + "0b 00 0004")},
		"tagged":         {in: hexPacket("9c40 8e3c 00000001 00000000 01 00 0014" + fixed)},
		"no tag offered": {in: hexPacket(header + "01 00 0014 00000000 0001a000 0002 0002 55667788")},
		"no streams":     {in: hexPacket(header + "01 00 0014 11223344 0001a000 0002 0000 55667788")},
	} {
		if got := filterInit(test.in); !bytes.Equal(got, test.want) {
			t.Errorf("%s: got %x, want %x", name, got, test.want)
		}
	}
}

func TestRefusal(t *testing.T) {
	const in, back = "0001 0002 aabbccdd 00000000", "0002 0001 aabbccdd 00000000"
	for name, test := range map[string]struct{ in, want packet }{
		"INIT":              {linuxInit, hexPacket("8e3c 9c40 11223344 00000000 06 00 0004")},
		"HEARTBEAT":         {hexPacket(in + "04 00 0008 0001 0004"), hexPacket(back + "06 01 0004")},
		"SHUTDOWN ACK":      {hexPacket(in + "08 00 0004"), hexPacket(back + "0e 01 0004")},
		"ABORT":             {in: hexPacket(in + "06 00 0004")},
		"SHUTDOWN COMPLETE": {in: hexPacket(in + "0e 00 0004")},
	} {
		if got := refusal(test.in); !bytes.Equal(got, test.want) {
			t.Errorf("%s: got %x, want %x", name, got, test.want)
		}
	}
}

// nowhere is a carrier to no one.
type nowhere struct{ carrier }

func (nowhere) send(packet) error { return nil }
func (nowhere) close()            {}

// FuzzInitFilter takes a datagram through all that reads one before pion/sctp does.
func FuzzInitFilter(f *testing.F) {
	f.Add([]byte(linuxInit))
	f.Add([]byte(linuxInitAck))
	f.Add([]byte(hexPacket("0001 0002 aabbccdd 00000000 0a 00 0005 01000000 00 03 0011 00000001 0001 0000 00000012 ff000000")))
	f.Fuzz(func(t *testing.T, datagram []byte) {
		in := sealed(datagram)
		if !in.valid() {
			return
		}
		if answer := refusal(in); answer != nil && (!answer.valid() || len(answer) > len(in) || refusal(answer) != nil) {
			t.Fatalf("the refusal %x is invalid, amplifies, or would be answered", answer)
		}
		p := newPath(nowhere{}, in.ports().reversed())
		p.ownTag.Store(uint32(in.tag()))
		p.inspect(in)
		if !in.first().isInit() {
			return
		}
		out := filterInit(in)
		if out == nil {
			return
		}
		if !out.valid() || len(out) > padded(len(in)) || !bytes.Equal(filterInit(out), out) {
			t.Fatalf("%x is invalid, has grown, or is not yet filtered", out)
		}
		if pion.TryMarshalUnmarshal(out) != 1 {
			t.Fatalf("pion/sctp cannot read %x", out)
		}
	})
}
