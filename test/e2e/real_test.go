package e2e

import (
	"bytes"
	"context"
	"encoding/hex"
	"encoding/json"
	"net/netip"
	"os"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
	"cbgw/sbcap"
)

func TestRealRequestsOverUDP(t *testing.T) {
	t.Parallel()
	testRealRequests(t, readRecords(t), gatewayOptions{})
}

func TestRealRequestsOverKernelSCTP(t *testing.T) {
	t.Parallel()
	if records := readRecords(t); testenv.KernelSCTP(t) {
		testRealRequests(t, records, gatewayOptions{kernel: true})
	}
}

// A record is a PDU from another implementation.
type record struct{ Name, Hex, Note string }

func readRecords(t *testing.T) map[string]record {
	records := make(map[string]record)
	for line := range bytes.Lines(must(os.ReadFile(testenv.Shared(t, "vectors/real.jsonl")))) {
		var r record
		if err := json.Unmarshal(line, &r); err != nil {
			t.Fatal(err)
		}
		records[r.Name] = r
	}
	return records
}

// replay sends a request's own octets on a new association, under the PPID
// that its sender used, and returns its reference once it has been accepted.
func replay(t *testing.T, g *gateway, r record) cbs.Reference {
	t.Helper()
	pdu := must(hex.DecodeString(r.Hex))
	// The tap reads the answer, which Receive would discard for not having PPID 0.
	answers := make(chan []byte, 16)
	options := transport.Options{PPID: transport.SBcAP, Tap: func(_, to netip.AddrPort, ppid transport.PPID, msg []byte) {
		if to.Port() != g.sbcap.Port() && ppid == transport.SBcAP {
			answers <- bytes.Clone(msg)
		}
	}}
	if strings.Contains(r.Note, "PPID 0") {
		options.PPID = 0
	}
	conn := must(transport.Dial(patient(t), g.sbcap, options))
	defer conn.Close()
	defer context.AfterFunc(patient(t), conn.Abort)()
	if err := conn.Send(pdu); err != nil {
		t.Fatal(err)
	}

	for {
		if _, err := conn.Receive(); len(answers) == 0 {
			t.Fatalf("%s got no answer with PPID 24: %v", r.Name, err)
		}
		var ref cbs.Reference
		var cause sbcap.Cause
		switch m := must(sbcap.Unmarshal(<-answers)).(type) {
		case *sbcap.WriteReplaceWarningResponse:
			ref, cause = m.Reference, m.Cause
		case *sbcap.StopWarningResponse:
			ref, cause = m.Reference, m.Cause
		default:
			continue // an earlier request's Indication
		}
		if cause != sbcap.CauseMessageAccepted {
			t.Fatalf("%s was refused: %v", r.Name, cause)
		}
		return ref
	}
}

func testRealRequests(t *testing.T, records map[string]record, options gatewayOptions) {
	options.flags = []string{"--plmn", "311-435"}
	g := startGateway(t, options)
	inside, outside := startENodeB(t, 0x01388, "311-435:100", g), startENodeB(t, 0x01389, "311-435:300", g)
	send := func(name string) cbs.Reference {
		t.Helper()
		if _, ok := records[name]; !ok {
			t.Fatalf("there is no record %s", name)
		}
		return replay(t, g, records[name])
	}
	await := func(s *site, ref cbs.Reference, onAir bool) {
		t.Helper()
		testenv.Eventually(t, "the cell has obeyed", func() bool { return s.onAir(ref) == onAir })
	}

	// The expected text is tshark's reading of the capture.
	captured := inside.awaitAlert(send("captured-write-replace-request"))
	if captured.MessageID != 0x111c || captured.SerialNumber != 0x7000 || !strings.HasSuffix(captured.Text.Body, " No action required.") {
		t.Errorf("the captured request shows as %+v", captured)
	}

	cmas := inside.awaitAlert(send("osmo-cbc-0.4.0-write-cmas"))
	if _, want, _ := strings.Cut(records["osmo-cbc-0.4.0-write-cmas"].Note, "Text: "); cmas.Kind != ue.CMAS || cmas.Text.Body != want {
		t.Errorf("osmo-cbc's alert shows as %+v, want %q", cmas, want)
	}
	etws := inside.awaitAlert(send("osmo-cbc-0.4.0-write-etws"))
	if etws.Kind != ue.Primary || etws.WarningType != cbs.NewWarningType(cbs.HazardEarthquake, true, true) {
		t.Errorf("osmo-cbc's earthquake shows as %+v", etws)
	}
	await(inside, cmas.Reference, true)
	send("osmo-cbc-0.4.0-stop")
	await(inside, cmas.Reference, false)

	// These have blank pages, so there is only the air to look at. They share a
	// reference, and only the last is for the outside.
	var ref cbs.Reference
	for _, area := range []string{"cell", "ta"} {
		ref = send("vectorcore-cbc-write-replace-" + area + "-wide")
		await(inside, ref, true)
		send("vectorcore-cbc-stop-plmn-wide")
		await(inside, ref, false)
	}
	send("vectorcore-cbc-write-replace-plmn-wide")
	await(outside, ref, true)
	send("vectorcore-cbc-stop-plmn-wide")
	await(outside, ref, false)
	if n := outside.starts(ref); n != 1 {
		t.Errorf("the cell outside the areas started the warning %d times, want once", n)
	}
}
