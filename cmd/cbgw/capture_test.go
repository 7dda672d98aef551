package main

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"net/netip"
	"strings"
	"testing"

	"cbgw/internal/cli/pcap"
	"cbgw/internal/wire/transport"
	"cbgw/rrc"
)

func TestDecodeACapture(t *testing.T) {
	const origin = "Packet 1, 2026-12-24 21:14:47.000001 UTC, 192.0.2.20:36412 -> 192.0.2.1:36412\nS1AP WriteReplaceWarningRequest\n"
	capture := sample(t, "capture.pcap")
	for line, stdin := range map[string]string{
		"decode": capture, "decode -": capture, "decode s1ap": capture,
		"decode testdata/capture.pcap": "", "decode s1ap testdata/capture.pcap": "",
	} {
		if out, _, err := runBoth(t, stdin, line); err != nil || !strings.HasPrefix(out, origin) || !strings.Contains(out, " Test\n") {
			t.Errorf("%s: got %v and\n%s", line, err, out)
		}
	}

	out, _, err := runBoth(t, capture, "decode --json")
	var got struct{ Time, From, To, Protocol string }
	if err != nil || json.Unmarshal([]byte(out), &got) != nil ||
		got != struct{ Time, From, To, Protocol string }{"2026-12-24T21:14:47.000001Z", "192.0.2.20:36412", "192.0.2.1:36412", "S1AP"} {
		t.Errorf("got %v and\n%s", err, out)
	}

	const headerSize = 24
	out, _, err = runBoth(t, capture+capture[headerSize:len(capture)-1], "decode")
	if !strings.HasPrefix(out, origin) || err == nil || err.Error() != "the capture is cut short in packet 2" {
		t.Errorf("cut short: got %v and\n%s", err, out)
	}
}

func TestDecodeAndTranslatePickFromAMixedCapture(t *testing.T) {
	const (
		downlinkNAS = "000b400a00000100000003400001"
		response    = "20000014000003000500021100000b000230000001000100"
		diameter    = 46
	)
	var capture bytes.Buffer
	w, err := pcap.NewWriter(&capture)
	if err != nil {
		t.Fatal(err)
	}
	octets := func(text string) []byte {
		b, err := hex.DecodeString(text)
		if err != nil {
			t.Fatal(err)
		}
		return b
	}
	a, b := netip.MustParseAddrPort("192.0.2.1:1000"), netip.MustParseAddrPort("192.0.2.2:2000")
	w.SCTP(a, b, 0, octets(earthquakeOnSBc))
	w.SCTP(b, a, transport.SBcAP, octets(response))
	w.SCTP(a, b, transport.S1AP, octets(downlinkNAS))
	w.SCTP(a, b, transport.S1AP, octets(earthquakeOnS1))
	w.SCTP(a, b, diameter, []byte{1})
	w.RRC(rrc.BCCH, octets(earthquakeOnAir))

	for line, want := range map[string]struct{ packets, remarks string }{
		"decode":       {"246", "1 of other procedures; 1 of other protocols; 1 whose protocol the capture does not tell (name it to see them)."},
		"decode sbcap": {"12", "1 of rrc, which was not asked for; 2 of s1ap, which was not asked for."},
		"translate":    {"1", "1 of other procedures"},
		"decode ngap":  {"", "Messages passed over"},
	} {
		out, remarks, err := runBoth(t, capture.String(), line)
		var packets string
		for line := range strings.Lines(out) {
			if number, ok := strings.CutPrefix(line, "Packet "); ok {
				packets += number[:1]
			}
		}
		// With nothing to show, the command fails.
		if packets != want.packets || !strings.Contains(remarks, want.remarks) || (err != nil) != (want.packets == "") {
			t.Errorf("%s: showed packets %q, said %q and gave %v", line, packets, remarks, err)
		}
	}
}

func TestDecodeJoinsSegmentsHoweverTheyAreLaidOut(t *testing.T) {
	segments := strings.Fields(sample(t, "two-sib8-segments.hex"))
	for name, text := range map[string]string{
		"a line each": segments[0] + "\n" + segments[1],
		"backwards":   segments[1] + "\n" + segments[0],
		"padded":      segments[0] + "000000\n" + segments[1] + "0000",
		"wrapped":     segments[0][:64] + "\n" + segments[0][64:] + segments[1],
	} {
		out, _, err := runBoth(t, text, "decode nr-rrc")
		for _, want := range []string{"0, more follow", "1, the last", "This is a drill. The river", "further word from the council.\n"} {
			if err != nil || !strings.Contains(out, want) || strings.Contains(out, "Note") {
				t.Errorf("%s: want %q, got %v and\n%s", name, want, err, out)
			}
		}
	}
	out, _, err := runBoth(t, segments[0]+"\n"+segments[1][:40], "decode nr-rrc")
	if err != nil || !strings.Contains(out, "20 octets are left over") || strings.Contains(out, "The whole warning") {
		t.Errorf("with the second cut short: got %v and\n%s", err, out)
	}
}

func TestDumpsOfOnePDUDecodeAlike(t *testing.T) {
	want, _, err := runBoth(t, "", "decode s1ap testdata/dump-plain.hex")
	if err != nil || !strings.Contains(want, "S1SetupRequest") {
		t.Fatal(err, want)
	}
	for _, name := range []string{"dump-srsran.txt", "dump-wireshark.txt"} {
		if got, _, err := runBoth(t, sample(t, name), "decode s1ap"); err != nil || got != want {
			t.Errorf("%s: got %v and\n%s", name, err, got)
		}
	}
}

func TestARefusalSaysWhatTheInputIs(t *testing.T) {
	_, page, _ := strings.Cut(sample(t, "modem-page.txt"), "\n")
	for want, c := range map[string]struct{ line, stdin string }{
		"give the capture itself":                 {"decode s1ap", sample(t, "tshark-x.txt")},
		"a bare SIB, as F1AP carries it":          {"decode nr-rrc", sample(t, "bare-sib8.hex")},
		"this is a modem's page":                  {"decode rrc", sample(t, "modem-page.txt")},
		"it may be a modem's page":                {"decode rrc", page},
		"packed file (gzip): unpack it first":     {"decode", "\x1f\x8b\x08\x00"},
		"open absent.pcap: no such file":          {"decode s1ap absent.pcap", ""},
		"name the protocol":                       {"decode testdata/dump-plain.hex", ""},
		"more than 4 MiB of hexadecimal":          {"decode s1ap", strings.Repeat("ab ", 2<<20)},
		"and 80 more faults":                      {"decode s1ap", strings.Repeat("00240001ff\n", 100)},
		"nbsp-after-key.yaml:1: a no-break space": {"config check testdata/nbsp-after-key.yaml", ""},
	} {
		if out, _, err := runBoth(t, c.stdin, c.line); err == nil || out != "" || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %.300v and %q, want %s", c.line, err, out, want)
		}
	}
}
