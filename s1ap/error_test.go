package s1ap_test

import (
	"errors"
	"fmt"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/optional"
	"cbgw/s1ap"
)

const reject, ignore, notify = s1ap.Reject, s1ap.Ignore, s1ap.Notify

var (
	id     = ietest.IE(111, reject, "1112")
	serial = ietest.IE(112, reject, "4010")
	ref    = cbs.Reference{MessageID: 0x1112, SerialNumber: 0x4010}
)

// indicates is the Error Indication about a PDU's faulty IEs.
func indicates(pdu []byte, cause s1ap.Cause, d s1ap.Diagnostics) *s1ap.ErrorIndication {
	d = ietest.About(s1ap.Kind(pdu[0]>>5), s1ap.ProcedureCode(pdu[1]), s1ap.Criticality(pdu[2]>>6), d)
	return &s1ap.ErrorIndication{Cause: optional.Of(cause), Diagnostics: d}
}

func rejected(id ie.ID) s1ap.Diagnostics { return ietest.Faulty(reject, id, s1ap.IENotUnderstood) }

func TestFaultsAnsweredByAFailure(t *testing.T) {
	laterKind := "00 00f110 82 03123450"
	for name, c := range map[string]struct {
		ies [][]byte
		s1ap.S1SetupFailure
	}{
		"missing IE":   {[][]byte{tas, drx}, failed(ietest.Faulty(reject, 59, s1ap.IEMissing))},
		"unknown IE":   {[][]byte{enb, tas, drx, ietest.IE(999, reject, "00")}, failed(rejected(999))},
		"later eNB ID": {[][]byte{ietest.IE(59, reject, laterKind), tas, drx}, failed(rejected(59))},
		"later eNB ID, ignored and so missing": {
			[][]byte{ietest.IE(59, ignore, laterKind), tas, drx}, failed(ietest.Faulty(reject, 59, s1ap.IEMissing)),
		},
		"unknown extension of a TA": {[][]byte{enb, ietest.IE(64, reject, "00 4001c0 00f110 0000 03e7 00 0100"), drx}, failed(rejected(999))},
		"unused IE out of order": {
			[][]byte{enb, csg, tas, drx}, s1ap.S1SetupFailure{Cause: s1ap.CauseAbstractSyntaxErrorFalselyConstructedMessage},
		},
	} {
		t.Run(name, func(t *testing.T) {
			m, e := fault(t, ietest.Request(17, c.ies...))
			ietest.Same(t, "message", m, nil)
			ietest.Same[s1ap.Message](t, "reply", e.Reply(), &c.S1SetupFailure)
		})
	}
	_, e := fault(t, ietest.Request(29, ietest.IE(999, reject, "00")))
	ietest.Same[s1ap.Message](t, "reply to an update", e.Reply(), new(s1ap.ENBConfigurationUpdateFailure(failed(rejected(999)))))
}

func failed(d s1ap.Diagnostics) s1ap.S1SetupFailure {
	return s1ap.S1SetupFailure{Cause: s1ap.CauseAbstractSyntaxErrorReject, Diagnostics: d}
}

func TestFaultsAnsweredByAnErrorIndication(t *testing.T) {
	const syntax, abstract = s1ap.CauseTransferSyntaxError, s1ap.CauseAbstractSyntaxErrorReject
	var none s1ap.Diagnostics
	write := func(area []byte, more ...[]byte) []byte {
		return ietest.Request(36, append([][]byte{id, serial, area, ietest.IE(114, reject, "0005"), ietest.IE(115, reject, "0003")}, more...)...)
	}
	area, laterArea, cutArea := ietest.IE(113, ignore, "40 0000 000001"), ietest.IE(113, ignore, "80 0100"), ietest.IE(113, ignore, "40 0001 000001")
	for name, c := range map[string]struct {
		pdu   []byte
		cause s1ap.Cause
		ies   s1ap.Diagnostics
	}{
		"undecodable setup":          {ietest.Request(17, enb, ietest.IE(64, reject, "ff"), drx), syntax, none},
		"seventh PLMN":               {ietest.Request(17, enb, ietest.IE(64, reject, "00 0001f0"), drx), syntax, none},
		"period 4096":                {ietest.Request(36, id, serial, ietest.IE(114, reject, "1000"), ietest.IE(115, reject, "0003")), syntax, none},
		"unknown procedure, reject":  {ietest.Request(200), abstract, none},
		"unknown procedure, notify":  {ietest.PDU(s1ap.Initiating, 200, notify, ietest.Body()), s1ap.CauseAbstractSyntaxErrorIgnoreAndNotify, none},
		"outcome that Kill lacks":    {ietest.PDU(s1ap.Unsuccessful, 43, reject, ietest.Body()), abstract, none},
		"Reset has no failure":       {ietest.Request(14), abstract, ietest.Faulty(reject, 92, s1ap.IEMissing)},
		"Write with a later area":    {write(laterArea), abstract, rejected(113)},
		"Write with a cut area":      {write(cutArea), syntax, rejected(113)},
		"Write with cut coordinates": {write(area, ietest.IE(286, ignore, "0009 3028")), syntax, rejected(286)},
		"Kill with a later area":     {ietest.Request(43, id, serial, laterArea), abstract, rejected(113)},
		"Kill with a cut area":       {ietest.Request(43, id, serial, cutArea), syntax, rejected(113)},
		"indication with no cells":   {ietest.PDU(s1ap.Initiating, 51, ignore, ietest.Body(enb)), abstract, ietest.Faulty(reject, 222, s1ap.IEMissing)},
	} {
		t.Run(name, func(t *testing.T) {
			m, e := fault(t, c.pdu)
			ietest.Same(t, "message", m, nil)
			ietest.Same(t, "UE-associated", e.UEAssociated, false)
			ietest.Same[s1ap.Message](t, "reply", e.Reply(), indicates(c.pdu, c.cause, c.ies))
		})
	}
}

func TestFaultsThatGetNoAnswer(t *testing.T) {
	for name, pdu := range map[string][]byte{
		"eNB Configuration Transfer, ignore": ietest.PDU(s1ap.Initiating, 40, ignore, ietest.Body()),
		"faulty Error Indication":            ietest.PDU(s1ap.Initiating, 15, ignore, ietest.Body(ietest.IE(2, ignore, ""))),
		"faulty response":                    ietest.PDU(s1ap.Successful, 43, reject, ietest.Body(serial, id)),
	} {
		m, e := fault(t, pdu)
		if m != nil || e.Reply() != nil || e.UEAssociated {
			t.Errorf("%s = %+v, %+v", name, m, *e)
		}
	}
}

func TestRoutineProcedures(t *testing.T) {
	for code := range s1ap.ProcedureCode(70) {
		if _, err := s1ap.Unmarshal(ietest.PDU(s1ap.Initiating, code, ignore, ietest.Body())); err != nil {
			e, _ := errors.AsType[*s1ap.Error](err)
			ietest.Same(t, fmt.Sprint("procedure ", code, " is routine"), e.Routine, code == 37 || code == 39 || code == 40 || code == 47)
		}
	}
	for name, pdu := range map[string][]byte{
		"an outcome that it lacks": ietest.PDU(s1ap.Successful, 40, ignore, ietest.Body()),
		"a cut envelope":           ietest.PDU(s1ap.Initiating, 40, ignore, ietest.Body())[:5],
	} {
		_, e := fault(t, pdu)
		ietest.Same(t, name+" is routine", e.Routine, false)
	}
}

func TestAFaultyResponseNamesItsWarning(t *testing.T) {
	_, e := fault(t, ietest.PDU(s1ap.Successful, 36, reject, ietest.Body(id, serial, ietest.IE(120, ignore, "00 0005"))))
	ietest.Same(t, "reference", e.Reference, optional.Of(ref))
	ietest.Same(t, "text", e.Error(), "s1ap: WriteReplaceWarningResponse.BroadcastCompletedAreaList: truncated: 6 items cannot fit in 0 octets")
}

func TestValuesFromLaterVersionsFollowTheirCriticality(t *testing.T) {
	codec.Decodes(t, ietest.PDU(s1ap.Successful, 36, reject, ietest.Body(id, serial, ietest.IE(120, ignore, "80 0100"))),
		&s1ap.WriteReplaceWarningResponse{Reference: ref})

	m, e := fault(t, ietest.Request(29, tas, ietest.IE(137, notify, "80")))
	ietest.Same[s1ap.Message](t, "update", m, &s1ap.ENBConfigurationUpdate{SupportedTAs: plainSetup().SupportedTAs})
	ietest.Same(t, "reply, which is the usual acknowledgement", e.Reply(), nil)
	ietest.Same(t, "diagnostics for it", e.Diagnostics, ietest.Faulty(notify, 137, s1ap.IENotUnderstood))
}

func TestUEAssociatedMessages(t *testing.T) {
	both := s1ap.UEConnection{MME: optional.Of[uint32](70000), ENB: optional.Of[uint32](300)}
	enbUE := ietest.IE(8, reject, "40 012c")
	for name, c := range map[string]struct {
		pdu []byte
		ue  s1ap.UEConnection
	}{
		"Initial UE Message":   {ietest.PDU(s1ap.Initiating, 12, ignore, ietest.Body(enbUE, ietest.IE(26, reject, "020741"))), s1ap.UEConnection{ENB: both.ENB}},
		"Uplink NAS Transport": {ietest.PDU(s1ap.Initiating, 13, ignore, ietest.Body(ietest.IE(0, reject, "80 011170"), enbUE)), both},
		"Path Switch Request":  {ietest.Request(3, enbUE, ietest.IE(88, reject, "80 011170")), both},
		"unreadable ids":       {ietest.Request(0, ietest.IE(8, reject, "ff")), s1ap.UEConnection{}},
	} {
		t.Run(name, func(t *testing.T) {
			_, e := fault(t, c.pdu)
			want := indicates(c.pdu, s1ap.CauseMessageNotCompatibleWithReceiverState, s1ap.Diagnostics{})
			want.UE = c.ue
			ietest.Same(t, "UE-associated", e.UEAssociated, true)
			ietest.Same[s1ap.Message](t, "reply", e.Reply(), want)
		})
	}
}

func TestRefuse(t *testing.T) {
	const cause = s1ap.CauseMessageNotCompatibleWithReceiverState
	named := s1ap.Diagnostics{Procedure: optional.Of[s1ap.ProcedureCode](14), Trigger: optional.Of(s1ap.Initiating)}
	for m, want := range map[s1ap.Message]s1ap.Message{
		&s1ap.S1SetupRequest{}:         &s1ap.S1SetupFailure{Cause: cause},
		&s1ap.ENBConfigurationUpdate{}: &s1ap.ENBConfigurationUpdateFailure{Cause: cause},
		&s1ap.Reset{}:                  &s1ap.ErrorIndication{Cause: optional.Of(cause), Diagnostics: named},
		&s1ap.KillResponse{}:           nil,
		&s1ap.ErrorIndication{}:        nil,
	} {
		ietest.Same(t, fmt.Sprintf("reply to %T", m), s1ap.Refuse(m, cause), want)
	}
}
