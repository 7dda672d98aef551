package queue

import (
	"bytes"
	"encoding"
	"encoding/hex"
	"encoding/json"
	"errors"
	"net/netip"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
)

// The files under testdata/v1 are what release 1 stores. Never edit them: every
// later release must read them as this test does.
var (
	fixtureTime      = time.Date(2026, 1, 2, 3, 4, 5, 678e6, time.UTC)
	fixtureReplica   = Replica{Node: "gw-0", Run: uuid.MustParse("019b0000-0000-7000-8000-0000000000aa")}
	fixtureReference = cbs.Reference{MessageID: 4370, SerialNumber: 0x4010}
	sameRecord       = cmpopts.EquateComparable(netip.Addr{}, netip.AddrPort{}, optional.Value[cbs.Reference]{}, optional.Value[UserID]{})
)

const fixtureTrace = "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01"

func fixtureID(n string) ID { return uuid.MustParse("019b0000-0000-7000-8000-00000000000" + n) }

func fixtureRequest(id string, kind JobKind, pdu string) Request {
	r := Request{
		ID: fixtureID(id), Kind: kind, Reference: optional.Of(fixtureReference),
		CBC: netip.MustParseAddrPort("192.0.2.1:29168"), Received: fixtureTime, TraceParent: fixtureTrace,
	}
	if pdu != "" {
		r.PDU, _ = hex.DecodeString(pdu)
	}
	return r
}

func readFixture(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("testdata", "v1", name))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestVersion1Jobs(t *testing.T) {
	deadline := fixtureTime.Add(2 * time.Second)
	for name, want := range map[string]Job{
		"write.job":    {Request: fixtureRequest("1", JobWrite, "00000021000005000500021112000b00024010000a00020000000700020001001240020180"), Replica: fixtureReplica, Deadline: deadline},
		"stop.job":     {Request: fixtureRequest("2", JobStop, "0001000f000002000500021112000b00024010"), Replica: fixtureReplica, Deadline: deadline},
		"withdraw.job": {Request: fixtureRequest("1", JobWithdraw, ""), Replica: fixtureReplica},
	} {
		stored := readFixture(t, name)
		var got Job
		if err := got.UnmarshalBinary(stored); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if diff := cmp.Diff(want, got, sameRecord); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
		if written, err := want.MarshalBinary(); err != nil || !bytes.Equal(written, stored) {
			t.Errorf("%s is written as %q (%v)", name, written, err)
		}
	}
}

func TestVersion1Events(t *testing.T) {
	plmn := ran.PLMN{0x00, 0xf1, 0x10}
	enb, cell, tai := ran.ENBID{PLMN: plmn, Number: 0x12345}.Site(), ran.CGI{PLMN: plmn, Cell: 0x1234501}, ran.TrackingArea{PLMN: plmn, TAC: 7}
	want := Batch{Replica: fixtureReplica, Number: 9, Events: []Event{
		{Refusal: &Refusal{Request: fixtureRequest("1", JobWrite, "0001"), Cause: 13, Reason: "cut short", Size: 2}},
		{Outcome: &Outcome{
			Subject: Subject{Job: fixtureID("2"), JobSequence: 7, Procedure: ProcedureKill, Warning: fixtureReference, CatchUp: true, Indicate: true, TraceParent: fixtureTrace},
			Result:  ResultConfirmed, Reason: "why",
			Sites: []Answer{{Site: enb, Report: ran.Report{
				Cells: []ran.CellCount{{Cell: cell, Broadcasts: 3}},
				TAIs:  []ran.TrackingAreaCells{{TAI: tai, Cells: []ran.CellCount{{Cell: cell}}}},
				EAIs:  []ran.EAICells{{EAI: 5, Cells: []ran.CellCount{{Cell: cell}}}},
			}}},
		}},
		{Link: &Link{
			Change: Disconnected, ID: enb, Name: "Harbour", Address: netip.MustParseAddrPort("[2001:db8::1]:36412"), TAIs: []ran.TrackingArea{tai},
			Moved: fixtureTime, FormerTAIs: []ran.TrackingArea{{PLMN: ran.PLMN{0x00, 0x01, 0x10}, TAC: 7}}, Reason: "stalled",
		}},
		{CBC: &CBC{Change: Connected, Address: netip.MustParseAddrPort("192.0.2.1:29168")}},
		{PWS: &PWSReport{ID: fixtureID("3"), Kind: PWSRestart, Site: enb, Cells: []ran.CGI{cell}, TAIs: []ran.TrackingArea{tai}, EAIs: []ran.EAI{5}}},
		{Forwarded: fixtureID("3")},
		{Shutdown: true},
	}}
	for i := range want.Events {
		want.Events[i].At = fixtureTime
	}

	stored := readFixture(t, "events.json")
	var got Batch
	if err := got.UnmarshalBinary(stored); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got, sameRecord); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
	var compact bytes.Buffer
	if err := json.Compact(&compact, stored); err != nil {
		t.Fatal(err)
	}
	if written, err := want.MarshalBinary(); err != nil || !bytes.Equal(written, compact.Bytes()) {
		t.Errorf("written as\n%s (%v), want\n%s", written, err, &compact)
	}
}

// A release without 5G skips these keys, and one with it looks for 5G sites nowhere else.
func TestEventsOf5GSitesHaveTheirOwnKeys(t *testing.T) {
	gnb := ran.SiteID{PLMN: ran.PLMN{0x00, 0xf1, 0x10}, Kind: ran.GNodeB, Bits: 24, Number: 7}
	want := Batch{Events: []Event{
		{Outcome: &Outcome{Result: ResultSent, Sites: []Answer{{Site: gnb}}}},
		{Link: &Link{Change: Connected, ID: gnb}},
		{PWS: &PWSReport{Kind: PWSFailure, Site: gnb}},
	}}
	stored, err := want.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range []string{`"site_outcome":{`, `"sites":[{"site":"001-01:gnb24:7"}]`, `"site_link":{`, `"site_pws":{`} {
		if !bytes.Contains(stored, []byte(part)) {
			t.Errorf("%s lacks %s", stored, part)
		}
	}
	var got Batch
	if err := got.UnmarshalBinary(stored); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got, sameRecord); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestBadRecordsNameTheirFault(t *testing.T) {
	for data, want := range map[string]string{
		`{"kind":"write"}`:            "no format version",
		`{"v":1,"kind":"erase"}`:      `unknown kind "erase"`,
		`{"v":1,"kind":"stop"}`:       "lacks its PDU",
		`{"v":1,"kind":"stop"`:        "unexpected end",
		`{"id":"new form","v":2}`:     "newer than this release",
		`{"v":2,"kind":{"new":true}}`: "newer than this release",
	} {
		err := new(Job).UnmarshalBinary([]byte(data))
		if err == nil || !strings.Contains(err.Error(), want) || errors.Is(err, ErrNewerFormat) != strings.Contains(want, "newer") {
			t.Errorf("%s: got %v, want %q", data, err, want)
		}
	}
}

func TestAddedFieldsAreIgnored(t *testing.T) {
	var batch Batch
	if err := batch.UnmarshalBinary([]byte(`{"v":1,"number":2,"added":1,"events":[{"new_kind":{}}]}`)); err != nil || batch.Number != 2 {
		t.Errorf("got %+v, %v", batch, err)
	}
}

type binaryRecord interface {
	encoding.BinaryMarshaler
	encoding.BinaryUnmarshaler
}

// FuzzRecords checks that whatever is read can be written, and then reads the same.
func FuzzRecords(f *testing.F) {
	for _, name := range []string{"write.job", "stop.job", "withdraw.job", "events.json"} {
		f.Add(readFixture(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, pair := range [][2]binaryRecord{{new(Job), new(Job)}, {new(Batch), new(Batch)}} {
			if pair[0].UnmarshalBinary(data) != nil {
				continue
			}
			first, err := pair[0].MarshalBinary()
			if _, badTime := errors.AsType[*json.MarshalerError](err); badTime && strings.Contains(err.Error(), "time.Time") {
				continue // package time reads zone offsets that it will not write
			} else if err != nil {
				t.Fatalf("read, but not written: %v", err)
			}
			if err := pair[1].UnmarshalBinary(first); err != nil {
				t.Fatalf("written as %q, but not read again: %v", first, err)
			}
			if second, err := pair[1].MarshalBinary(); err != nil || !bytes.Equal(first, second) {
				t.Fatalf("written as %q and then as %q (%v)", first, second, err)
			}
		}
	})
}
