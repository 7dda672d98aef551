package pcap_test

import (
	"encoding/hex"
	"errors"
	"io"
	"net/netip"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/cli/pcap"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/s1ap"
)

var (
	gateway = netip.MustParseAddrPort("127.0.0.1:40001")
	peer    = netip.MustParseAddrPort("127.0.0.2:40002")
	peer6   = netip.MustParseAddrPort("[::1]:40003")

	stop   = unhex("0001000f000002000500021112000b00024010")
	kill   = unhex("002b000f000002006f00021112007000024010")
	sib10  = unhex("0020110180010380")
	cancel = unhex("0020000f000002002300021112005f00024010")
	sib6   = unhex("0010110030000180")
	paging = unhex("10")
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(s)
	if err != nil {
		panic(err)
	}
	return b
}

func capture(t *testing.T, record func(*pcap.Writer)) string {
	t.Helper()
	file, err := os.Create(filepath.Join(t.TempDir(), "test.pcap"))
	if err != nil {
		t.Fatal(err)
	}
	w, err := pcap.NewWriter(file)
	if err != nil {
		t.Fatal(err)
	}
	record(w)
	if err := errors.Join(w.Err(), file.Close()); err != nil {
		t.Fatal(err)
	}
	return file.Name()
}

// dissect returns a line of fields for each packet, and adds to them whatever
// Wireshark remarks on. Its only settings turn checksum verification on.
func dissect(t *testing.T, path string, fields ...string) []string {
	t.Helper()
	args := []string{"-n", "-r", path, "-o", "sctp.checksum:CRC-32C", "-o", "ip.check_checksum:TRUE", "-T", "fields"}
	for _, field := range append(fields, "_ws.expert.message") {
		args = append(args, "-e", field)
	}
	tshark := exec.CommandContext(t.Context(), testenv.Tool(t, "tshark"), args...)
	tshark.Env = append(os.Environ(), "WIRESHARK_CONFIG_DIR="+t.TempDir())
	var complaints strings.Builder
	tshark.Stderr = &complaints
	output, err := tshark.Output()
	if err != nil {
		t.Fatal(err, complaints.String())
	}
	var lines []string
	for line := range strings.Lines(string(output)) {
		lines = append(lines, strings.Join(strings.Fields(line), " "))
	}
	return lines
}

func TestWiresharkNamesEachProtocol(t *testing.T) {
	t.Parallel()
	path := capture(t, func(w *pcap.Writer) {
		w.SCTP(peer, gateway, transport.SBcAP, stop)
		w.SCTP(gateway, peer, transport.S1AP, kill)
		w.SCTP(gateway, peer, transport.S1AP, kill)
		w.SCTP(gateway, peer6, transport.S1AP, kill)
		w.RRC(rrc.PCCH, paging)
		w.RRC(rrc.BCCH, sib10)
		w.SCTP(gateway, peer, transport.NGAP, cancel)
		w.NRRRC(sib6)
	})
	got := dissect(t, path, "_ws.col.Protocol", "ip.src", "ipv6.dst", "sctp.dstport",
		"sbc-ap.procedureCode", "s1ap.procedureCode", "lte-rrc.etws_Indication", "lte-rrc.messageIdentifier",
		"ngap.procedureCode", "nr-rrc.messageIdentifier")
	want := []string{
		"SBcAP 127.0.0.2 40001 1",
		"S1AP 127.0.0.1 40002 43",
		"S1AP 127.0.0.1 40002 43",
		"S1AP ::1 40003 43",
		"LTE RRC PCCH 0 Earthquake and Tsunami Warning System Indication!",
		"LTE RRC DL_SCH 4353",
		"NGAP 127.0.0.1 40002 32",
		"NR RRC 4352",
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestWiresharkJoinsALargeMessage(t *testing.T) {
	t.Parallel()
	const cells = 16_000
	request := &s1ap.KillRequest{}
	for cell := range ran.CellID(cells) {
		request.Area.Cells = append(request.Area.Cells, ran.ECGI{PLMN: ran.PLMN{0x00, 0xf1, 0x10}, Cell: cell}.CGI())
	}
	msg, err := s1ap.Append(nil, request)
	if err != nil {
		t.Fatal(err)
	}
	path := capture(t, func(w *pcap.Writer) {
		w.SCTP(gateway, peer, transport.S1AP, msg)
		w.SCTP(gateway, peer, transport.S1AP, msg)
	})
	whole := "43 " + strconv.Itoa(cells)
	if diff := cmp.Diff([]string{"", whole, "", whole}, dissect(t, path, "s1ap.procedureCode", "s1ap.cellIDList")); diff != "" {
		t.Error(diff)
	}
}

func TestConcurrentWritersDoNotInterleave(t *testing.T) {
	t.Parallel()
	const each = 100
	path := capture(t, func(w *pcap.Writer) {
		var group sync.WaitGroup
		for range each {
			group.Go(func() { w.SCTP(gateway, peer, transport.S1AP, kill) })
			group.Go(func() { w.RRC(rrc.BCCH, sib10) })
		}
		group.Wait()
	})
	got := map[string]int{}
	for _, line := range dissect(t, path, "s1ap.procedureCode", "lte-rrc.messageIdentifier") {
		got[line]++
	}
	if diff := cmp.Diff(map[string]int{"43": each, "4353": each}, got); diff != "" {
		t.Error(diff)
	}
}

// failsAfter takes that many writes.
type failsAfter int

func (f *failsAfter) Write(b []byte) (int, error) {
	if *f--; *f < 0 {
		return 0, io.ErrShortWrite
	}
	return len(b), nil
}

func TestFirstFailureSticks(t *testing.T) {
	if _, err := pcap.NewWriter(new(failsAfter)); !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("NewWriter: got %v", err)
	}
	out := failsAfter(1)
	w, err := pcap.NewWriter(&out)
	if err != nil {
		t.Fatal(err)
	}
	w.RRC(rrc.PCCH, paging)
	w.SCTP(gateway, peer, transport.S1AP, kill)
	if !errors.Is(w.Err(), io.ErrShortWrite) || out != -1 {
		t.Errorf("got %v after %d failed writes, want one", w.Err(), -out)
	}
}
