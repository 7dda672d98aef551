package ngap_test

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
)

const reject, ignore, notify = ngap.Reject, ngap.Ignore, ngap.Notify

var (
	plmn = ran.PLMN{0x00, 0xf1, 0x10}
	ref  = cbs.Reference{MessageID: 0x1112, SerialNumber: 0x4010}

	id     = ietest.IE(35, reject, "1112")
	serial = ietest.IE(95, reject, "4010")
	gnb    = ietest.IE(27, reject, "00 00f110 10 012345")
	tas    = ietest.IE(102, reject, "00 00 000007 00 00f110 0000 0008")
	drx    = ietest.IE(21, ignore, "40")
)

func plainSetup() *ngap.NGSetupRequest {
	return &ngap.NGSetupRequest{
		Node:         ngap.Node{PLMN: plmn, Kind: ngap.GNB, Bits: 24, Number: 0x12345},
		SupportedTAs: []ngap.SupportedTA{{TAC: 7, PLMNs: []ngap.PLMNSlices{{PLMN: plmn, Slices: []ngap.Slice{{SST: 1}}}}}},
		PagingDRX:    ngap.PagingDRX128,
	}
}

func rejected(id ie.ID) ngap.Diagnostics { return ietest.Faulty(reject, id, ngap.IENotUnderstood) }

// indicates is the Error Indication about a PDU's faulty IEs.
func indicates(pdu []byte, cause ngap.Cause, d ngap.Diagnostics) *ngap.ErrorIndication {
	d = ietest.About(ngap.Kind(pdu[0]>>5), ngap.ProcedureCode(pdu[1]), ngap.Criticality(pdu[2]>>6), d)
	return &ngap.ErrorIndication{Cause: optional.Of(cause), Diagnostics: d}
}

func TestKnownIEsOfCriticalityRejectAreAccepted(t *testing.T) {
	want := plainSetup()
	codec.Both(t, ietest.Request(21, gnb, tas, drx), want)
	want.Extensions = []ngap.Extension{{ID: 475, Criticality: reject, Value: []byte{0}}}
	codec.Both(t, ietest.Request(21, gnb, tas, drx, ietest.IE(475, reject, "00")), want)
	codec.Both(t, ietest.Request(35, ietest.IE(167, reject, "00")), &ngap.RANConfigurationUpdate{Extensions: []ngap.Extension{{ID: 167, Value: []byte{0}}}})
}

func TestFaultsAnsweredByAFailure(t *testing.T) {
	failed := func(d ngap.Diagnostics) ngap.NGSetupFailure {
		return ngap.NGSetupFailure{Cause: ngap.CauseAbstractSyntaxErrorReject, Diagnostics: d}
	}
	for name, c := range map[string]struct {
		ies [][]byte
		ngap.NGSetupFailure
	}{
		"missing IE":                {[][]byte{tas, drx}, failed(ietest.Faulty(reject, 27, ngap.IEMissing))},
		"unknown IE":                {[][]byte{gnb, tas, drx, ietest.IE(999, reject, "00")}, failed(rejected(999))},
		"later kind of node":        {[][]byte{ietest.IE(27, reject, "c0 03e7 00 0100"), tas, drx}, failed(rejected(27))},
		"later kind of gNB ID":      {[][]byte{ietest.IE(27, reject, "00 00f110 80 03e7 00 0100"), tas, drx}, failed(rejected(27))},
		"unknown extension of a TA": {[][]byte{gnb, ietest.IE(102, reject, "00 40 000007 00 00f110 0000 0008 0000 03e7 00 0100"), drx}, failed(rejected(999))},
		"out of order":              {[][]byte{tas, gnb, drx}, ngap.NGSetupFailure{Cause: ngap.CauseAbstractSyntaxErrorFalselyConstructedMessage}},
	} {
		t.Run(name, func(t *testing.T) {
			m, e := fault(t, ietest.Request(21, c.ies...))
			ietest.Same(t, "message", m, nil)
			ietest.Same[ngap.Message](t, "reply", e.Reply(), &c.NGSetupFailure)
		})
	}
	_, e := fault(t, ietest.Request(35, ietest.IE(999, reject, "00")))
	ietest.Same[ngap.Message](t, "reply to an update", e.Reply(), new(ngap.RANConfigurationUpdateFailure(failed(rejected(999)))))
}

func TestFaultsAnsweredByAnErrorIndication(t *testing.T) {
	const syntax, abstract = ngap.CauseTransferSyntaxError, ngap.CauseAbstractSyntaxErrorReject
	var none ngap.Diagnostics
	write := func(area []byte, more ...[]byte) []byte {
		return ietest.Request(51, append([][]byte{id, serial, area, ietest.IE(87, reject, "0005"), ietest.IE(47, reject, "0003")}, more...)...)
	}
	failure := func(ies ...[]byte) []byte { return ietest.PDU(ngap.Initiating, 33, ignore, ietest.Body(ies...)) }
	area, laterArea, cutArea := ietest.IE(122, ignore, "60 0000 000001"), ietest.IE(122, ignore, "80 03e7 40 0100"), ietest.IE(122, ignore, "60 0001 000001")
	lteCells := ietest.IE(81, reject, "00 00 00 00f110 12345010")
	for name, c := range map[string]struct {
		pdu   []byte
		cause ngap.Cause
		ies   ngap.Diagnostics
	}{
		"undecodable setup":              {ietest.Request(21, gnb, ietest.IE(102, reject, "ff"), drx), syntax, none},
		"gNB ID of 33 bits":              {ietest.Request(21, ietest.IE(27, reject, "00 00f110 58 0000000000"), tas, drx), syntax, none},
		"Retrieve UE Information":        {ietest.Request(55), abstract, none},
		"Write with a later area":        {write(laterArea), abstract, rejected(122)},
		"Write with a cut area":          {write(cutArea), syntax, rejected(122)},
		"Write with cut coordinates":     {write(area, ietest.IE(141, ignore, "0009 3028")), syntax, rejected(141)},
		"Cancel with a later area":       {ietest.Request(32, id, serial, laterArea), abstract, rejected(122)},
		"Cancel with a cut area":         {ietest.Request(32, id, serial, cutArea), syntax, rejected(122)},
		"Cancel-All of a later value":    {ietest.Request(32, id, serial, ietest.IE(14, reject, "80")), abstract, rejected(14)},
		"Failure with no cells":          {failure(gnb), abstract, ietest.Faulty(reject, 81, ngap.IEMissing)},
		"Failure of a gNodeB's LTE cell": {failure(lteCells, gnb), ngap.CauseSemanticError, none},
		"Failure of an N3IWF":            {failure(lteCells, ietest.IE(27, reject, "80 00f110 55e680")), abstract, rejected(27)},
	} {
		t.Run(name, func(t *testing.T) {
			m, e := fault(t, c.pdu)
			if m != nil || e.UEAssociated || e.Routine {
				t.Errorf("Unmarshal = %+v, %+v", m, *e)
			}
			ietest.Same[ngap.Message](t, "reply", e.Reply(), indicates(c.pdu, c.cause, c.ies))
		})
	}
}

func TestRoutineProcedures(t *testing.T) {
	for code := range ngap.ProcedureCode(90) {
		_, err := ngap.Unmarshal(ietest.PDU(ngap.Initiating, code, ignore, ietest.Body()))
		if e, ok := errors.AsType[*ngap.Error](err); ok {
			want := slices.Contains([]ngap.ProcedureCode{31, 47, 48, 53, 77}, code)
			if e.Routine != want || want && e.Reply() != nil {
				t.Errorf("procedure %d: %+v", code, *e)
			}
		}
	}
}

func TestAFaultyResponseNamesItsWarning(t *testing.T) {
	_, e := fault(t, ietest.PDU(ngap.Successful, 51, reject, ietest.Body(id, serial, ietest.IE(13, ignore, "60 0005"))))
	ietest.Same(t, "reference", e.Reference, optional.Of(ref))
	ietest.Same(t, "text", e.Error(), "ngap: WriteReplaceWarningResponse.BroadcastCompletedAreaList: truncated: 6 items cannot fit in 0 octets")
}

func TestUEAssociatedMessages(t *testing.T) {
	both := ngap.UEConnection{AMF: optional.Of[uint64](70000), RAN: optional.Of[uint32](300)}
	ranUE := ietest.IE(85, reject, "40 012c")
	for name, c := range map[string]struct {
		pdu []byte
		ue  ngap.UEConnection
	}{
		"Initial UE Message":   {ietest.PDU(ngap.Initiating, 15, ignore, ietest.Body(ranUE, ietest.IE(38, reject, "027e00"))), ngap.UEConnection{RAN: both.RAN}},
		"Uplink NAS Transport": {ietest.PDU(ngap.Initiating, 46, ignore, ietest.Body(ietest.IE(10, reject, "40 011170"), ranUE)), both},
		"Path Switch Request":  {ietest.Request(25, ranUE, ietest.IE(100, reject, "40 011170")), both},
	} {
		t.Run(name, func(t *testing.T) {
			_, e := fault(t, c.pdu)
			want := indicates(c.pdu, ngap.CauseMessageNotCompatibleWithReceiverState, ngap.Diagnostics{})
			want.UE = c.ue
			ietest.Same(t, "UE-associated", e.UEAssociated, true)
			ietest.Same[ngap.Message](t, "reply", e.Reply(), want)
		})
	}
}

func TestRefuse(t *testing.T) {
	const cause = ngap.CauseMessageNotCompatibleWithReceiverState
	named := ngap.Diagnostics{Procedure: optional.Of[ngap.ProcedureCode](20), Trigger: optional.Of(ngap.Initiating)}
	for m, want := range map[ngap.Message]ngap.Message{
		&ngap.NGSetupRequest{}:         &ngap.NGSetupFailure{Cause: cause},
		&ngap.RANConfigurationUpdate{}: &ngap.RANConfigurationUpdateFailure{Cause: cause},
		&ngap.NGReset{}:                &ngap.ErrorIndication{Cause: optional.Of(cause), Diagnostics: named},
		&ngap.PWSCancelResponse{}:      nil,
		&ngap.ErrorIndication{}:        nil,
	} {
		ietest.Same(t, fmt.Sprintf("reply to %T", m), ngap.Refuse(m, cause), want)
	}
}
