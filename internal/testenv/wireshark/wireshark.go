// Package wireshark asks tshark for a second opinion on encoded PDUs.
package wireshark

import (
	"bytes"
	"net/netip"
	"os/exec"
	"strings"
	"testing"

	"cbgw/internal/cli/pcap"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
)

// Case is a PDU, and texts that its dissection must have.
type Case struct {
	PDU  []byte
	Want []string
}

// Shows checks each case, and that no PDU is malformed.
func Shows(t *testing.T, protocol transport.PPID, cases []Case) {
	t.Helper()
	var capture bytes.Buffer
	w, err := pcap.NewWriter(&capture)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		w.SCTP(netip.MustParseAddrPort("127.0.0.2:40000"), netip.MustParseAddrPort("127.0.0.1:40001"), protocol, c.PDU)
	}
	tshark := exec.CommandContext(t.Context(), testenv.Tool(t, "tshark"), "-n", "-r", "-", "-O", "s1ap,ngap")
	tshark.Stdin = &capture
	out, err := tshark.Output()
	frames := strings.Split(strings.TrimSpace(string(out)), "\n\n")
	if err != nil || len(frames) != len(cases) || bytes.Contains(out, []byte("Malformed")) {
		t.Fatalf("tshark: %v\n%s", err, out)
	}
	for i, c := range cases {
		for _, want := range c.Want {
			if !strings.Contains(frames[i], want) {
				t.Errorf("Wireshark does not show %q in\n%s", want, frames[i])
			}
		}
	}
}
