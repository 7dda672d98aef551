package pcap_test

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/cli/pcap"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
	"cbgw/rrc"
)

// The packets here are laid out from their RFCs, with no help from gopacket.

const (
	linkNull, linkEthernet, linkRaw, linkCooked, linkUser, linkIPv6, linkCooked2 = 0, 1, 101, 113, 150, 229, 276

	protocolTCP, protocolUDP, protocolFragment, protocolSCTP = 6, 17, 44, 132

	middle, last, first, whole = 0, 1, 2, 3

	addresses4 = "c0000214c0000201"
	addresses6 = "20010db8000000000000000000000014" + "20010db8000000000000000000000001"
	macs       = "000000000002000000000001"
	sack       = "03000010000000010001000000000000"
)

// octets joins the hexadecimal that a format gives to a payload.
func octets(payload []byte, format string, args ...any) []byte {
	return append(unhex(fmt.Sprintf(format, args...)), payload...)
}

func padded(chunk []byte) []byte { return append(chunk, make([]byte, -len(chunk)&3)...) }

func data(flags int, tsn, ppid uint32, payload []byte) []byte {
	return padded(octets(payload, "00%02x%04x%08x00000000%08x", flags, 16+len(payload), tsn, ppid))
}

func iData(flags int, tsn, message, ppidOrIndex uint32, payload []byte) []byte {
	return padded(octets(payload, "40%02x%04x%08x00000000%08x%08x", flags, 20+len(payload), tsn, message, ppidOrIndex))
}

// sctp goes from port 5000 to port 6000.
func sctp(tag uint32, chunks ...[]byte) []byte {
	return octets(slices.Concat(chunks...), "13881770%08x00000000", tag)
}

func ipv4(protocol, flagsAndOffset int, payload []byte) []byte {
	return octets(payload, "4500%04x0007%04x40%02x0000%s", 20+len(payload), flagsAndOffset, protocol, addresses4)
}

func ipv6(protocol int, payload []byte) []byte {
	return octets(payload, "60000000%04x%02x40%s", len(payload), protocol, addresses6)
}

func udp(port int, payload []byte) []byte {
	return octets(payload, "1b58%04x%04x0000", port, 8+len(payload))
}

func onIP(tag uint32, chunks ...[]byte) []byte { return ipv4(protocolSCTP, 0, sctp(tag, chunks...)) }

// file times each frame by its number, in seconds.
func file(link int, frames ...[]byte) []byte {
	b := octets(nil, "a1b2c3d400020004000000000000000000040000%08x", link)
	for i, frame := range frames {
		b = append(b, octets(frame, "%08x00000000%08x%08x", i+1, len(frame), len(frame))...)
	}
	return b
}

func readAll(capture []byte) (lines []string) {
	for m, err := range pcap.Read(bufio.NewReader(bytes.NewReader(capture))) {
		line := fmt.Sprintf("%d %s %x", m.Packet, m.Protocol, m.Data)
		if err != nil {
			line = err.Error()
		} else if m.Repeated {
			line += " again"
		}
		lines = append(lines, line)
	}
	return lines
}

func TestEveryFramingGivesTheMessageWithItsTimeAndDirection(t *testing.T) {
	const v4, v6 = "192.0.2.20:5000 192.0.2.1:6000", "[2001:db8::14]:5000 [2001:db8::1]:6000"
	packet := sctp(9, unhex(sack), data(whole, 1, 18, kill))
	ip := ipv4(protocolSCTP, 0, packet)
	ethernet := octets(ip, macs+"0800")
	for name, test := range map[string]struct {
		link  int
		frame []byte
		want  string
	}{
		"Ethernet":          {linkEthernet, ethernet, v4},
		"with its checksum": {linkEthernet, slices.Concat(ethernet, unhex("deadbeef")), v4},
		"VLAN":              {linkEthernet, octets(ip, macs+"810000640800"), v4},
		"two VLANs, IPv6":   {linkEthernet, octets(ipv6(protocolSCTP, packet), macs+"88a800648100006586dd"), v6},
		"cooked":            {linkCooked, octets(ip, "00000304000600000000000000000800"), v4},
		"cooked 2":          {linkCooked2, octets(ip, "0800000000000001030400060000000000000000"), v4},
		"BSD loopback":      {linkNull, octets(ip, "02000000"), v4},
		"raw":               {linkRaw, ip, v4},
		"IPv6 options":      {linkIPv6, ipv6(60, octets(packet, "8400010400000000")), v6},
		"VXLAN":             {linkRaw, ipv6(protocolUDP, udp(4789, octets(ethernet, "0800000000000100"))), v4},
		"over UDP":          {linkRaw, ipv4(protocolUDP, 0, udp(40000, packet)), "192.0.2.20:7000 192.0.2.1:40000"},
	} {
		t.Run(name, func(t *testing.T) {
			var got []string
			for m, err := range pcap.Read(bufio.NewReader(bytes.NewReader(file(test.link, test.frame)))) {
				got = append(got, fmt.Sprintf("%d %v %v %s %x %v", m.Time.Unix(), m.From, m.To, m.Protocol, m.Data, err))
			}
			if diff := cmp.Diff([]string{fmt.Sprintf("1 %s s1ap %x <nil>", test.want, kill)}, got); diff != "" {
				t.Error(diff)
			}
			if pdus, _, err := pcap.InFrame(test.frame); err != nil || len(pdus) != 1 || !bytes.Equal(pdus[0], kill) {
				t.Errorf("pasted, it gives %x and %v", pdus, err)
			}
		})
	}
}

func TestChunksBecomeMessages(t *testing.T) {
	a, b, c := []byte{0xaa}, []byte{0xbb}, []byte{0xcc}
	long := sctp(9, data(whole, 1, 18, kill))
	for name, test := range map[string]struct {
		frames [][]byte
		want   []string
	}{
		"bundled": {
			[][]byte{onIP(9, data(whole, 1, 24, a), unhex(sack), data(whole, 2, 60, b), data(whole, 3, 46, c), data(whole, 4, 0, a))},
			[]string{"1 sbcap aa", "1 ngap bb", "1 other cc", "1  aa"},
		},
		"by its port": {
			[][]byte{ipv4(protocolSCTP, 0, octets(data(whole, 1, 0, a), "138871f00000000900000000"))}, []string{"1 sbcap aa"},
		},
		"retransmitted": {
			[][]byte{onIP(9, data(whole, 1, 18, a)), onIP(9, data(whole, 1, 18, a), data(whole, 2, 18, a)), onIP(8, data(whole, 1, 18, a))},
			[]string{"1 s1ap aa", "2 s1ap aa again", "2 s1ap aa", "3 s1ap aa"},
		},
		"split, as the TSN wraps": {
			[][]byte{onIP(9, data(first, 1<<32-1, 18, a)), onIP(9, data(middle, 0, 18, b)), onIP(9, data(last, 1, 18, c), data(whole, 2, 18, a))},
			[]string{"3 s1ap aabbcc", "3 s1ap aa"},
		},
		"split, with a fragment sent again": {
			[][]byte{onIP(9, data(first, 1, 18, a)), onIP(9, data(last, 2, 18, b)), onIP(9, data(last, 2, 18, b))}, []string{"2 s1ap aabb"},
		},
		"split on two associations": {
			[][]byte{onIP(9, data(first, 1, 18, a)), onIP(8, data(first, 1, 18, b)), onIP(9, data(last, 2, 18, c)), onIP(8, data(last, 2, 18, c))},
			[]string{"3 s1ap aacc", "4 s1ap bbcc"},
		},
		"split over two paths": {
			[][]byte{onIP(9, data(first, 1, 18, a)), ipv6(protocolSCTP, sctp(9, data(last, 2, 18, b)))}, []string{"2 s1ap aabb"},
		},
		"interleaved": {
			[][]byte{onIP(9, iData(first, 1, 0, 18, a), iData(first, 2, 1, 60, b)), onIP(9, iData(last, 3, 1, 1, c), iData(last, 4, 0, 1, c), iData(whole, 5, 2, 24, a))},
			[]string{"2 ngap bbcc", "2 s1ap aacc", "2 sbcap aa"},
		},
		"a fragment lost": {
			[][]byte{onIP(9, data(whole, 0, 18, a)), onIP(9, data(first, 1, 18, a)), onIP(9, data(last, 3, 18, c), data(whole, 4, 18, b))},
			[]string{"1 s1ap aa", "3 s1ap bb", "packet 2 has only a fragment of a PDU, and the rest is not in the capture (fragments left in all: 2)"},
		},
		"split by IPv4": {
			[][]byte{ipv4(protocolSCTP, 3, long[24:]), ipv4(protocolSCTP, 0x2000, long[:24])}, []string{fmt.Sprintf("2 s1ap %x", kill)},
		},
		"split by IPv6": {
			[][]byte{ipv6(protocolFragment, octets(long[:24], "8400000100000007")), ipv6(protocolFragment, octets(long[24:], "8400001800000007"))},
			[]string{fmt.Sprintf("2 s1ap %x", kill)},
		},
		"half of an IP packet": {
			[][]byte{ipv4(protocolSCTP, 0x2000, long[:24])},
			[]string{"packet 1 has only a fragment of a PDU, and the rest is not in the capture (fragments left in all: 1)"},
		},
		"a damaged chunk": {
			[][]byte{onIP(9, data(whole, 1, 18, a), unhex("0003ffff")), onIP(9, data(whole, 3, 18, b))},
			[]string{"1 s1ap aa", "packet 1: its SCTP is damaged", "2 s1ap bb"},
		},
		"other traffic": {
			[][]byte{ipv4(protocolTCP, 0, long), ipv4(protocolUDP, 0, udp(53, kill)), {0x45}, onIP(9, unhex(sack))}, nil,
		},
	} {
		t.Run(name, func(t *testing.T) {
			if diff := cmp.Diff(test.want, readAll(file(linkRaw, test.frames...))); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestFragmentsAreJoinedInAnyOrder(t *testing.T) {
	message := []byte("0123456789")
	var frames [][]byte
	for i := range message {
		frames = append(frames, onIP(9, data(map[int]int{0: first, 9: last}[i], uint32(i), 24, message[i:i+1])))
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		random.Shuffle(len(frames), func(i, j int) { frames[i], frames[j] = frames[j], frames[i] })
		if diff := cmp.Diff([]string{fmt.Sprintf("10 sbcap %x", message)}, readAll(file(linkRaw, frames...))); diff != "" {
			t.Fatal(diff)
		}
	}
}

func TestFragmentsThatNeverJoinAreBounded(t *testing.T) {
	var frames [][]byte
	for i := range uint32(70_000) {
		frames = append(frames, onIP(9, data(first, i, 18, []byte{1})))
	}
	if got := readAll(file(linkRaw, frames...)); len(got) != 2 || !strings.Contains(got[0], "packet 65538: too many fragments") {
		t.Errorf("got %q", got)
	}
}

func toPcapng(t *testing.T, capture []byte) []byte {
	t.Helper()
	editcap := exec.CommandContext(t.Context(), testenv.Tool(t, "editcap"), "-F", "pcapng", "-", "-")
	editcap.Stdin = bytes.NewReader(capture)
	converted, err := editcap.Output()
	if err != nil {
		t.Fatal(err)
	}
	return converted
}

func TestACaptureCutAnywhereGivesWhatItHasAndSaysWhere(t *testing.T) {
	one, two := onIP(9, data(whole, 1, 18, []byte{0xaa})), onIP(9, data(whole, 2, 18, []byte{0xbb}))
	for name, convert := range map[string]func(*testing.T, []byte) []byte{
		"pcap": func(_ *testing.T, b []byte) []byte { return b }, "pcapng": toPcapng,
	} {
		t.Run(name, func(t *testing.T) {
			start, capture := len(convert(t, file(linkRaw, one))), convert(t, file(linkRaw, one, two))
			if diff := cmp.Diff([]string{"1 s1ap aa", "2 s1ap bb"}, readAll(capture)); diff != "" {
				t.Error(diff)
			}
			for size := start + 1; size < len(capture); size++ {
				if diff := cmp.Diff([]string{"1 s1ap aa", "the capture is cut short in packet 2"}, readAll(capture[:size])); diff != "" {
					t.Errorf("cut to %d of %d: %s", size, len(capture), diff)
				}
			}
		})
	}
}

func TestDamageIsNamed(t *testing.T) {
	frame := onIP(9, data(whole, 1, 18, kill))
	const lengths = 24 + 8 // where the first record has them
	snapped, huge := file(linkRaw, frame[:50]), file(linkRaw, frame)
	binary.BigEndian.PutUint32(snapped[lengths+4:], uint32(len(frame)))
	binary.BigEndian.PutUint32(huge[lengths:], 1<<30)
	for want, capture := range map[string][]byte{
		"packet 1: only 50 of its 68 octets were captured": snapped,
		"the capture cannot be read from packet 1 on":      huge,
		"the capture's header is damaged or cut short":     huge[:10],
		"packet 1: frames of link type 140 cannot be read": file(140, frame, frame),
		"packet 1: its exported PDU is damaged":            file(252, unhex("000c0008aa")),
	} {
		if got := readAll(capture); len(got) != 1 || !strings.HasPrefix(got[0], want) {
			t.Errorf("got %q, want %s", got, want)
		}
	}
}

func TestBarePDUsAreRead(t *testing.T) {
	if diff := cmp.Diff([]string{"1  aa"}, readAll(file(linkUser, []byte{0xaa}))); diff != "" {
		t.Error(diff)
	}
	large := bytes.Repeat(stop, 10_000)
	written, err := os.ReadFile(capture(t, func(w *pcap.Writer) {
		w.RRC(rrc.PCCH, paging)
		w.NRRRC(sib6)
		w.SCTP(peer6, gateway, transport.SBcAP, large)
	}))
	if err != nil {
		t.Fatal(err)
	}
	if want := []string{"1 rrc 10", fmt.Sprintf("2 nr-rrc %x", sib6), fmt.Sprintf("5 sbcap %x", large)}; !slices.Equal(want, readAll(written)) {
		t.Errorf("got %.40q", readAll(written))
	}
}

func FuzzRead(f *testing.F) {
	f.Add(file(linkEthernet, octets(onIP(9, data(first, 1, 18, kill), iData(last, 2, 0, 1, kill)), macs+"810000640800")))
	f.Add(file(linkRaw, ipv4(protocolSCTP, 0x2000, stop[:16]), ipv6(protocolFragment, octets(stop, "8400000100000007"))))
	// A pcapng section, an interface with the resolution of its clock, and a packet.
	f.Add(unhex("0a0d0d0a0000001c1a2b3c4d00010000ffffffffffffffff0000001c" + "0000000100000020009600000000000000090001060000000000000000000020" +
		"00000006000000240000000000000000000000010000000400000004aabbccdd00000024"))
	f.Fuzz(func(t *testing.T, capture []byte) {
		var total int
		for m, err := range pcap.Read(bufio.NewReader(bytes.NewReader(capture))) {
			if err == nil {
				total += len(m.Data)
			}
		}
		if total > len(capture) {
			t.Errorf("%d octets gave messages of %d", len(capture), total)
		}
	})
}
