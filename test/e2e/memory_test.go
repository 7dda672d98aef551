//go:build linux

package e2e

import (
	"testing"

	"golang.org/x/sys/unix"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/each"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

// The gateway may map 1 GiB, NATS included, and dies if it asks for more. Kept
// whole, the requests sent here would take more than that.
func TestLimitsHoldUnderAMemoryCap(t *testing.T) {
	g := startGateway(t, gatewayOptions{env: []string{"GOMEMLIMIT=600MiB"}})
	if err := unix.Prlimit(g.cmd.Process.Pid, unix.RLIMIT_DATA, &unix.Rlimit{Cur: 1 << 30, Max: 1 << 30}, nil); err != nil {
		t.Fatal(err)
	}
	plmn := ran.PLMN{0x00, 0xf1, 0x10}
	enb := must(transport.Dial(t.Context(), g.s1ap, transport.Options{PPID: transport.S1AP}))
	defer enb.Abort()
	setup := &s1ap.S1SetupRequest{ENB: ran.ENBID{PLMN: plmn, Number: 0xfffff}, SupportedTAs: []s1ap.SupportedTA{{TAC: 1, PLMNs: []ran.PLMN{plmn}}}}
	if err := enb.Send(must(s1ap.Append(nil, setup))); err != nil {
		t.Fatal(err)
	}
	must(enb.Receive())
	client := must(cbc.Dial(t.Context(), g.sbcap, cbc.Options{}))
	defer client.Close()

	var huge ran.Area
	for cell := ran.CellIdentity(65535); cell > 0; cell-- {
		huge.Cells = append(huge.Cells, ran.CGI{PLMN: plmn, Cell: cell})
	}
	request := func(serial int, area ran.Area) *sbcap.WriteReplaceWarningRequest {
		reference := cbs.Reference{MessageID: 4380, SerialNumber: cbs.SerialNumber(serial)}
		return must(cbc.Warning{Reference: reference, Place: cbc.Place{Cells: each.Of(area.Cells, ran.CGI.ECGI)}, Text: "Test", Period: 5}.Request())
	}
	causes := map[sbcap.Cause]int{}
	for serial := range 400 {
		causes[must(client.Write(patient(t), request(serial, huge))).Cause]++
		stop := &sbcap.StopWarningRequest{Reference: cbs.Reference{MessageID: 4381, SerialNumber: cbs.SerialNumber(serial)}, Area: huge}
		if cause := must(client.Stop(patient(t), stop)).Cause; cause == sbcap.CauseMMEMemoryExceeded || cause == sbcap.CauseMMECapacityExceeded {
			t.Fatalf("Stop %d was refused for load: %v", serial, cause)
		}
	}
	if causes[sbcap.CauseMessageAccepted] < 40 || causes[sbcap.CauseMMEMemoryExceeded] < 200 {
		t.Errorf("the writes were answered %v", causes)
	}

	// An ordinary warning still has room.
	last := request(9999, ran.Area{})
	if cause := must(client.Write(patient(t), last)).Cause; cause != sbcap.CauseMessageAccepted {
		t.Fatalf("an ordinary warning: %v", cause)
	}
	if got, ok := must(s1ap.Unmarshal(must(enb.Receive()))).(*s1ap.WriteReplaceWarningRequest); !ok || got.Reference != last.Reference {
		t.Errorf("the eNodeB got %+v", got)
	}
}
