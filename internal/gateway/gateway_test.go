package gateway_test

import (
	"encoding/hex"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/config"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

const accepted = sbcap.CauseMessageAccepted

func TestTheNewerAssociationWins(t *testing.T) {
	l := newLab(t)
	older, newer := l.enb(1, 1), l.enb(1, 1)
	older.isDropped()
	l.cbc().write(warning(1), accepted)
	newer.gets(1)
	newer.confirm(1)
	same(t, l.metric("cbgw_enodebs_connected"), 1)
}

func TestAJobRacingSetupArrivesOnce(t *testing.T) {
	l := newLab(t)
	l.enb(1000, 1).Abort()
	cbc := l.cbc()
	const count = 40
	for serial := range cbs.SerialNumber(count) {
		cbc.send(warning(serial))
	}
	var enbs []enbPeer
	for number := range uint32(count) {
		enbs = append(enbs, l.enb(number, 1))
		same(t, is[*sbcap.WriteReplaceWarningResponse](t, cbc.receive()).Cause, accepted)
	}
	cbc.write(warning(count), accepted)
	for _, e := range enbs {
		got := map[cbs.SerialNumber]bool{}
		for range count + 1 { // a new warning goes ahead of the catch-up, so their order may differ
			serial := is[*s1ap.WriteReplaceWarningRequest](t, e.receive()).SerialNumber
			got[serial] = true
			e.confirm(serial)
		}
		same(t, len(got), count+1)
	}
}

func TestAnENodeBThatChangesTrackingAreaStillGetsTheStop(t *testing.T) {
	l := newLab(t)
	e, cbc, old := l.enb(1, 1), l.cbc(), []ran.TAI{{PLMN: home, TAC: 1}}
	request := warning(1)
	request.TAIs, request.Area.TAIs = old, []ran.TrackingArea{old[0].TrackingArea()}
	cbc.write(request, accepted)
	e.gets(1)
	e.confirm(1)
	is[*s1ap.ENBConfigurationUpdateAcknowledge](t, e.ask(&s1ap.ENBConfigurationUpdate{SupportedTAs: serving(2)}))

	cbc.write(request, sbcap.CauseTrackingAreaNotValid)
	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(1), TAIs: old, Area: request.Area})
	same(t, e.receive(), s1ap.Message(&s1ap.KillRequest{Reference: reference(1)}))
	e.send(&s1ap.KillResponse{Reference: reference(1)})
}

func TestARestartIsForwardedAndCaughtUp(t *testing.T) {
	l := newLab(t)
	e, cbc := l.enb(1, 1), l.cbc()
	cbc.write(warning(1), accepted)
	e.gets(1)
	e.confirm(1)
	e.send(&s1ap.PWSRestartIndication{ENB: e.id, Cells: []ran.ECGI{e.cell()}, TAIs: []ran.TAI{{PLMN: home, TAC: 1}}})
	e.gets(1)
	e.confirm(1)
	same(t, is[*sbcap.PWSRestartIndication](t, cbc.receive()).ENB, e.id)
}

func TestAHeldReportSurvivesARestartAndIsGivenOnce(t *testing.T) {
	dir := t.TempDir()
	sameDisk := func(c *config.Config) { c.DataDir = dir }
	l := newLab(t, sameDisk)
	e := l.enb(1, 1)
	e.send(&s1ap.PWSFailureIndication{ENB: e.id, Cells: []ran.ECGI{e.cell()}})
	l.awaitMetric(`cbgw_pws_indications_total{kind="failure"}`, 1)
	l.stop()

	l = newLab(t, sameDisk)
	is[*sbcap.PWSFailureIndication](t, l.cbc().receive())
	l.stop()

	// The response comes first, so nothing was held; and it is 0, so the eNodeB is still known.
	newLab(t, sameDisk).cbc().write(warning(1), accepted)
}

func TestIndicationsAreSplitToSize(t *testing.T) {
	l := newLab(t)
	e, cbc := l.enb(1, 1), l.cbc()
	request := warning(1)
	request.SendIndication = true
	cbc.write(request, accepted)
	e.gets(1)
	var want, got []ran.CellCount
	for cell := range ran.CellID(256) {
		want = append(want, ran.CellCount{Cell: ran.ECGI{PLMN: home, Cell: 0x100 + cell}.CGI()})
	}
	e.send(&s1ap.WriteReplaceWarningResponse{Reference: reference(1), Completed: ran.Report{Cells: want}})
	for len(got) < len(want) {
		pdu, err := cbc.read()
		if err != nil || len(pdu) > 1400 {
			t.Fatalf("an Indication of %d octets (%v)", len(pdu), err)
		}
		indication, _ := sbcap.Unmarshal(pdu)
		got = append(got, is[*sbcap.WriteReplaceWarningIndication](t, indication).Scheduled.Cells...)
	}
	same(t, got, want)
}

func TestEachKindOfAnswerIsTold(t *testing.T) {
	l := newLab(t)
	confirms, fails, objects, leaves, outside := l.enb(1, 1), l.enb(2, 1), l.enb(3, 1), l.enb(4, 1), l.enb(5, 2)
	cbc, request := l.cbc(), warning(1)
	request.Area.TAIs = []ran.TrackingArea{{PLMN: home, TAC: 1}}
	cbc.write(request, accepted)
	for _, e := range []enbPeer{confirms, fails, objects, leaves, outside} {
		e.gets(1)
	}
	confirms.confirm(1)
	fails.send(&s1ap.WriteReplaceWarningResponse{Reference: reference(1)})
	objects.send(&s1ap.ErrorIndication{Diagnostics: s1ap.Diagnostics{Procedure: optional.Of(s1ap.ProcedureWriteReplaceWarning)}})
	leaves.Abort()
	outside.send(&s1ap.WriteReplaceWarningResponse{Reference: reference(1)})
	for result, want := range map[string]float64{"sent": 5, "confirmed": 1, "failed": 2, "silent": 1, "outside": 1} {
		l.awaitMetric(`cbgw_enodeb_outcomes_total{procedure="write",result="`+result+`"}`, want)
	}
}

func TestBadInputFromAnENodeBLeavesTheAssociationUp(t *testing.T) {
	l := newLab(t)
	e := l.association(1)
	defer e.Abort()
	cause := func(reply s1ap.Message) s1ap.Cause { return is[*s1ap.ErrorIndication](t, reply).Cause.Or(0) }
	raw := func(text string) s1ap.Message {
		pdu, _ := hex.DecodeString(text)
		same(t, e.Send(pdu), nil)
		return e.receive()
	}

	same(t, cause(e.ask(&s1ap.PWSFailureIndication{ENB: e.id, Cells: []ran.ECGI{e.cell()}})), s1ap.CauseMessageNotCompatibleWithReceiverState)
	is[*s1ap.S1SetupResponse](t, e.setUp(1))
	same(t, cause(raw("0011001f00")), s1ap.CauseTransferSyntaxError)
	same(t, cause(e.ask(&s1ap.KillRequest{})), s1ap.CauseMessageNotCompatibleWithReceiverState)
	same(t, e.Send(make([]byte, 200_000)), nil)
	same(t, cause(e.receive()), s1ap.CauseTransferSyntaxError)

	initialUEMessage := "000c4009000001000800020007" // with eNB UE S1AP ID 7
	same(t, is[*s1ap.ErrorIndication](t, raw(initialUEMessage)).UE.ENB, optional.Of[uint32](7))
	l.awaitMetric("cbgw_ue_messages_total", 1)

	partial := []s1ap.UEConnection{{ENB: optional.Of[uint32](7)}}
	same(t, is[*s1ap.ResetAcknowledge](t, e.ask(&s1ap.Reset{Cause: s1ap.CauseOMIntervention, Connections: partial})).Connections, partial)
	foreign := []s1ap.SupportedTA{{TAC: 9, PLMNs: []ran.PLMN{{0x13, 0x40, 0x01}}}}
	same(t, is[*s1ap.ENBConfigurationUpdateFailure](t, e.ask(&s1ap.ENBConfigurationUpdate{SupportedTAs: foreign})).Cause, s1ap.CauseUnknownPLMN)

	request := warning(1)
	request.TAIs = []ran.TAI{{PLMN: home, TAC: 1}}
	l.cbc().write(request, accepted)
	e.gets(1)
}

func TestBadInputFromACBCLeavesTheAssociationUp(t *testing.T) {
	l := newLab(t)
	e, cbc := l.enb(1, 1), l.cbc()
	cause := func(reply sbcap.Message) sbcap.Cause { return is[*sbcap.ErrorIndication](t, reply).Cause.Or(0) }
	same(t, cause(cbc.ask(&sbcap.StopWarningIndication{})), sbcap.CauseMessageNotCompatibleWithReceiverState)
	same(t, cbc.Send(make([]byte, 1<<20+1)), nil)
	same(t, cause(cbc.receive()), sbcap.CauseMMEMemoryExceeded)
	cbc.send(&sbcap.ErrorIndication{Cause: optional.Of(sbcap.CauseUnspecifiedError)}) // never answered

	// TS 29.168 calls this period and count invalid, but leaves them to the eNodeB.
	odd := warning(1)
	odd.RepetitionPeriod, odd.Broadcasts = 0, 5
	cbc.write(odd, accepted)
	same(t, is[*s1ap.WriteReplaceWarningRequest](t, e.receive()).Broadcasts, 5)
	e.confirm(1)
}

func TestShutdownSendsWhatItAccepted(t *testing.T) {
	l := newLab(t)
	e := l.enb(1, 1)
	l.cbc().write(warning(1), accepted)
	go l.stop()
	e.gets(1)
	e.confirm(1)
	e.isDropped()
}
