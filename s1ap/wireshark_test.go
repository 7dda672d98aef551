package s1ap_test

import (
	"bytes"
	"net/netip"
	"os/exec"
	"strings"
	"testing"

	"cbgw/internal/cli/pcap"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/s1ap"
)

var someConnections = []s1ap.UEConnection{
	{MME: optional.Of[uint32](1<<32 - 1), ENB: optional.Of[uint32](1<<24 - 1)},
	{ENB: optional.Of[uint32](0)},
	{MME: optional.Of[uint32](256)},
}

// The vectors leave these forms out, so Wireshark is their second opinion.
func TestWiresharkAgrees(t *testing.T) {
	ids := []string{"mME-UE-S1AP-ID: 4294967295", "eNB-UE-S1AP-ID: 16777215", "eNB-UE-S1AP-ID: 0", "mME-UE-S1AP-ID: 256"}
	diagnostics := ietest.About(s1ap.Unsuccessful, 43, notify, ietest.Faulty(notify, 113, s1ap.IEMissing))
	cases := []struct {
		pdu  []byte
		want []string
	}{
		{codec.Encode(t, &s1ap.Reset{Cause: 38, Connections: someConnections}), append([]string{"invalid-CSG-Id", "partOfS1-Interface: 3 items"}, ids...)},
		{codec.Encode(t, &s1ap.ResetAcknowledge{Connections: someConnections}), append([]string{"ResetAcknowledge", "ConnectionListResAck: 3 items"}, ids...)},
		{
			codec.Encode(t, &s1ap.ENBConfigurationUpdateFailure{Cause: 2<<8 | 2, TimeToWait: optional.Of(s1ap.TimeToWait60s), Diagnostics: diagnostics}),
			[]string{
				"ENBConfigurationUpdateFailure", "nas: detach", "v60s", "procedureCode: id-Kill", "triggeringMessage: unsuccessful",
				"procedureCriticality: notify", "iECriticality: notify", "iE-ID: id-WarningAreaList", "typeOfError: missing",
			},
		},
		{
			codec.Encode(t, &s1ap.ENBConfigurationUpdate{Name: "West 2", PagingDRX: optional.Of(s1ap.PagingDRX256)}),
			[]string{"ENBname: West 2", "PagingDRX: v256"},
		},
		{fullSetup(), []string{"RAT-Type: nbiot", "CSG-IdList: 1 item", "ues-retained", "NB-IoT-DefaultPagingDRX: v256"}},
	}

	var capture bytes.Buffer
	w, err := pcap.NewWriter(&capture)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		w.SCTP(netip.MustParseAddrPort("127.0.0.2:40000"), netip.MustParseAddrPort("127.0.0.1:36412"), transport.S1AP, c.pdu)
	}
	tshark := exec.CommandContext(t.Context(), testenv.Tool(t, "tshark"), "-n", "-r", "-", "-O", "s1ap")
	tshark.Stdin = &capture
	out, err := tshark.Output()
	frames := strings.Split(strings.TrimSpace(string(out)), "\n\n")
	if err != nil || len(frames) != len(cases) || bytes.Contains(out, []byte("Malformed")) {
		t.Fatalf("tshark: %v\n%s", err, out)
	}
	for i, c := range cases {
		for _, want := range c.want {
			if !strings.Contains(frames[i], want) {
				t.Errorf("Wireshark does not show %q in\n%s", want, frames[i])
			}
		}
	}
}
