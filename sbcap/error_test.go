package sbcap_test

import (
	"fmt"
	"slices"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	reject = sbcap.Reject
	ignore = sbcap.Ignore
	notify = sbcap.Notify
)

// The mandatory IEs of a request, and their values.
var (
	id     = ietest.IE(5, reject, "1112")
	serial = ietest.IE(11, reject, "4010")
	period = ietest.IE(10, reject, "0005")
	count  = ietest.IE(7, reject, "0003")

	ref  = cbs.Reference{MessageID: 0x1112, SerialNumber: 0x4010}
	plmn = ran.PLMN{0x00, 0xf1, 0x10}
)

func plainWrite() *sbcap.WriteReplaceWarningRequest {
	return &sbcap.WriteReplaceWarningRequest{Reference: ref, RepetitionPeriod: 5, Broadcasts: 3}
}

// write is the plain request with more IEs at its end.
func write(more ...[]byte) []byte {
	return ietest.Request(0, append([][]byte{id, serial, period, count}, more...)...)
}

func writeWithArea(c sbcap.Criticality, area string) []byte {
	return ietest.Request(0, id, serial, ietest.IE(15, c, area), period, count)
}

func refusal(cause sbcap.Cause, d sbcap.Diagnostics) sbcap.Message {
	return &sbcap.WriteReplaceWarningResponse{Reference: ref, Cause: cause, Diagnostics: d}
}

func indication(cause sbcap.Cause, d sbcap.Diagnostics) sbcap.Message {
	return &sbcap.ErrorIndication{Cause: optional.Of(cause), Diagnostics: d}
}

func notUnderstood(c sbcap.Criticality, id ie.ID) sbcap.Diagnostics {
	return ietest.Faulty(c, id, sbcap.IENotUnderstood)
}

func missing(id ie.ID) sbcap.Diagnostics { return ietest.Faulty(reject, id, sbcap.IEMissing) }

func aboutWrite(d sbcap.Diagnostics) sbcap.Diagnostics {
	return ietest.About(sbcap.Initiating, 0, reject, d)
}

func TestFaultsThatEndTheProcedure(t *testing.T) {
	var none sbcap.Diagnostics
	whole := write(ietest.IE(3, ignore, "0f"))
	headless := ie.Header{Kind: sbcap.Initiating}.Identify()
	accepted := ietest.IE(1, reject, "00")
	for _, c := range []struct {
		name  string
		pdu   []byte
		text  string
		reply sbcap.Message
	}{
		{"empty", nil, "truncated", indication(13, none)},
		{"type of message from a later version", ietest.Hex("80 0100"), "unknown type of message", indication(13, none)},
		{"fourth type of message", ietest.Hex("60 00 00 0100"), "index 3 is out of range 0..2", indication(13, none)},
		{"cut short", whole[:len(whole)-2], "Write-Replace-Warning-Request: truncated: 30 of 32 octets", indication(13, headless)},
		{"octets after the PDU", append(write(), 0), "Write-Replace-Warning-Request: malformed: the value ends after 31 of 32 octets", indication(13, headless)},
		{
			"fewer IEs than counted", ietest.PDU(sbcap.Initiating, 0, reject, slices.Concat(ietest.Hex("00 ffff"), id, serial)),
			"Write-Replace-Warning-Request.protocolIEs[2]: truncated", indication(13, aboutWrite(none)),
		},
		{
			"value out of range", ietest.Request(0, id, serial, ietest.IE(10, reject, "1001"), count),
			"Write-Replace-Warning-Request.Repetition-Period: value 4097 is out of range 0..4096", indication(13, aboutWrite(none)),
		},
		{
			"undecodable IE of criticality ignore", write(ietest.IE(18, ignore, "01")),
			"Write-Replace-Warning-Request.Warning-Type: truncated", indication(13, aboutWrite(none)),
		},
		{
			"unknown procedure, reject", ietest.Request(77), "unknown procedure 77, criticality reject",
			indication(5, ietest.About(sbcap.Initiating, 77, reject, none)),
		},
		{
			"unknown procedure, notify", ietest.PDU(sbcap.Successful, 7, notify, ietest.Body()), "unknown procedure 7, criticality notify",
			indication(5, ietest.About(sbcap.Successful, 7, notify, none)),
		},
		{"unknown procedure, ignore", ietest.PDU(sbcap.Initiating, 77, ignore, ietest.Body()), "unknown procedure 77, criticality ignore", nil},
		{
			"outcome that the procedure lacks", ietest.PDU(sbcap.Unsuccessful, 0, ignore, ietest.Body()), "procedure 0 has no unsuccessful-outcome",
			indication(5, ietest.About(sbcap.Unsuccessful, 0, ignore, none)),
		},
		{
			"unknown IE, reject", write(ietest.IE(999, reject, "00")),
			"Write-Replace-Warning-Request.IE 999: not understood", refusal(16, notUnderstood(reject, 999)),
		},
		{
			"unknown protocol extension, reject", ietest.PDU(sbcap.Initiating, 0, reject, ietest.ExtendedBody(ietest.IE(999, reject, "00"), id, serial, period, count)),
			"Write-Replace-Warning-Request.IE 999: not understood", refusal(16, notUnderstood(reject, 999)),
		},
		{
			"unknown extension of a cell, reject", writeWithArea(ignore, "00 0000 40 00f110 12345010 0000 03e7 00 0100"),
			"Write-Replace-Warning-Request.IE 999: not understood", refusal(16, notUnderstood(reject, 999)),
		},
		{
			"missing IE", ietest.Request(0, id, serial, count),
			"Write-Replace-Warning-Request.Repetition-Period: missing", refusal(6, missing(10)),
		},
		{
			"every fault is listed, and the cause is not the notified one's", ietest.Request(0, ietest.IE(900, notify, "00"), id, serial, ietest.IE(901, ignore, "00")),
			"Write-Replace-Warning-Request.Repetition-Period: missing",
			refusal(6, sbcap.Diagnostics{IEs: slices.Concat(missing(10).IEs, missing(7).IEs, notUnderstood(notify, 900).IEs)}),
		},
		{
			"no reference to put in a response", ietest.Request(0, id, period, count),
			"Write-Replace-Warning-Request.Serial-Number: missing", indication(6, aboutWrite(missing(11))),
		},
		{
			"out of order", ietest.Request(0, id, serial, count, period),
			"Write-Replace-Warning-Request.Number-of-Broadcasts-Requested: out of order", refusal(18, none),
		},
		{"repeated", write(count), "Write-Replace-Warning-Request.Number-of-Broadcasts-Requested: repeated", refusal(18, none)},
		{
			"a Stop gets a Stop's response", ietest.Request(1, serial, id),
			"Stop-Warning-Request.Serial-Number: out of order", &sbcap.StopWarningResponse{Reference: ref, Cause: 18},
		},
		{
			"an indication has no response", ietest.PDU(sbcap.Initiating, 4, ignore, ietest.Body(id, serial, ietest.IE(999, reject, "00"))),
			"Stop-Warning-Indication.IE 999: not understood", indication(16, ietest.About(sbcap.Initiating, 4, ignore, notUnderstood(reject, 999))),
		},
		{"a response fails locally", ietest.PDU(sbcap.Successful, 0, reject, ietest.Body(id, serial)), "Write-Replace-Warning-Response.Cause: missing", nil},
		{"so does one out of order", ietest.PDU(sbcap.Successful, 1, reject, ietest.Body(accepted, id, serial)), "Stop-Warning-Response.Cause: out of order", nil},
		{
			"unless it is undecodable", ietest.PDU(sbcap.Successful, 1, reject, ietest.Body(id, serial, ietest.IE(1, reject, ""))),
			"Stop-Warning-Response.Cause: truncated", indication(13, ietest.About(sbcap.Successful, 1, reject, none)),
		},
		{"a faulty Error Indication is never answered", ietest.Request(2, ietest.IE(999, reject, "00")), "Error-Indication.IE 999: not understood", nil},
		{"nor is an undecodable one", ietest.Hex("00 02 40 08 00"), "Error-Indication: truncated: 1 of 8 octets", nil},
	} {
		t.Run(c.name, func(t *testing.T) {
			m, e := fault(t, c.pdu)
			ietest.Same(t, "message", m, nil)
			ietest.Same(t, "text", e.Error(), "sbcap: "+c.text)
			ietest.Same(t, "reply", e.Reply(), c.reply)
		})
	}
}

func TestNotifyLetsTheProcedureGoOn(t *testing.T) {
	odd, listed := ietest.IE(999, notify, "00"), notUnderstood(notify, 999)

	m, e := fault(t, write(odd))
	ietest.Same[sbcap.Message](t, "request", m, plainWrite())
	ietest.Same(t, "reply, which is the usual response", e.Reply(), nil)
	ietest.Same(t, "diagnostics for that response", e.Diagnostics, listed)

	m, e = fault(t, ietest.PDU(sbcap.Successful, 1, reject, ietest.Body(id, serial, ietest.IE(1, reject, "04"), odd)))
	ietest.Same[sbcap.Message](t, "response", m, &sbcap.StopWarningResponse{Reference: ref, Cause: 4})
	ietest.Same(t, "reply", e.Reply(), indication(17, ietest.About(sbcap.Successful, 1, reject, listed)))

	m, e = fault(t, ietest.PDU(sbcap.Initiating, 4, ignore, ietest.Body(id, odd, serial)))
	ietest.Same[sbcap.Message](t, "indication", m, &sbcap.StopWarningIndication{Reference: ref})
	ietest.Same(t, "reply", e.Reply(), indication(17, ietest.About(sbcap.Initiating, 4, ignore, listed)))
}

func TestUnknownExtensionsAreSkipped(t *testing.T) {
	odd := ietest.IE(999, ignore, "abcd")
	within := func(area ran.Area) sbcap.Message {
		m := plainWrite()
		m.Area = area
		return m
	}
	cells := within(ran.Area{Cells: []ran.CGI{{PLMN: plmn, Cell: 0x1234501}, {PLMN: plmn, Cell: 2}}})
	for name, c := range map[string]struct {
		pdu  []byte
		want sbcap.Message
	}{
		"IEs, anywhere in the order": {ietest.Request(0, odd, id, serial, odd, period, count), plainWrite()},
		"protocol extension":         {ietest.PDU(sbcap.Initiating, 0, reject, ietest.ExtendedBody(odd, id, serial, period, count)), plainWrite()},
		"addition to the message": {
			ietest.PDU(sbcap.Initiating, 0, reject, slices.Concat([]byte{0x80}, ietest.Container(id, serial, period, count), ietest.Hex("01 02abcd"))), plainWrite(),
		},
		"extension of a cell": {writeWithArea(ignore, "00 0001 40 00f110 12345010 0000 03e7 40 0100 00 00f110 00000020"), cells},
		"addition to a cell":  {writeWithArea(ignore, "00 0001 80 00f110 1234501 010 02abcd 00 00f110 00000020"), cells},
		"extension of a TAI, which has no marker": {
			writeWithArea(ignore, "20 0000 80 00f110 0007 0000 03e7 40 0100"), within(ran.Area{TAIs: []ran.TrackingArea{{PLMN: plmn, TAC: 7}}}),
		},
		"5GS list in an indication": {
			ietest.PDU(sbcap.Initiating, 3, ignore, ietest.ExtendedBody(ietest.IE(40, ignore, "00"), id, serial)), &sbcap.WriteReplaceWarningIndication{Reference: ref},
		},
	} {
		t.Run(name, func(t *testing.T) { codec.Decodes(t, c.pdu, c.want) })
	}
}

func TestALostAreaNeverMeansEverywhere(t *testing.T) {
	refused := func(t *testing.T, code sbcap.ProcedureCode, body []byte, cause sbcap.Cause, id ie.ID) {
		t.Helper()
		m, e := fault(t, ietest.PDU(sbcap.Initiating, code, reject, body))
		response := sbcap.WriteReplaceWarningResponse{Reference: ref, Cause: cause, Diagnostics: notUnderstood(reject, id)}
		ietest.Same(t, "message", m, nil)
		ietest.Same(t, "reply", e.Reply(), []sbcap.Message{&response, new(sbcap.StopWarningResponse(response))}[code])
	}
	for _, c := range []sbcap.Criticality{reject, ignore, notify} {
		for _, area := range []struct {
			name  string
			id    ie.ID
			value string
			cause sbcap.Cause
		}{
			{"truncated area", 15, "00 0000 00 00f110 12", 13},
			{"area with more cells than it counts", 15, "00 0000 00 00f110 1234501 0 00f110 00000020", 13},
			{"empty area", 15, "", 13},
			{"area form from a later version", 15, "80 0100", 16},
			{"truncated TAIs", 14, "0001 00 00f110 0007", 13},
		} {
			t.Run(fmt.Sprint(area.name, ", ", c), func(t *testing.T) {
				bad := ietest.IE(area.id, c, area.value)
				refused(t, 0, ietest.Body(id, serial, bad, period, count), area.cause, area.id)
				refused(t, 1, ietest.Body(id, serial, bad), area.cause, area.id)
			})
		}
		t.Run(fmt.Sprint("eNB ID and coordinates, ", c), func(t *testing.T) {
			refused(t, 0, ietest.Body(id, serial, period, count, ietest.IE(28, c, "00 00f110 82 03123450")), 16, 28)
			refused(t, 0, ietest.Body(id, serial, period, count, ietest.IE(28, c, "00 00f110 00 12")), 13, 28)
			refused(t, 0, ietest.Body(id, serial, period, count, ietest.IE(46, c, "0009 3028")), 13, 46)
		})
		t.Run(fmt.Sprint("area among the extensions, ", c), func(t *testing.T) {
			refused(t, 0, ietest.ExtendedBody(ietest.IE(15, c, "40 0000 000001"), id, serial, period, count), 16, 15)
		})
		for _, for5G := range []ie.ID{34, 35, 36, 37, 38, 47} {
			t.Run(fmt.Sprint("5GS IE ", for5G, ", ", c), func(t *testing.T) {
				bad := ietest.IE(for5G, c, "00")
				refused(t, 0, ietest.ExtendedBody(bad, id, serial, period, count), 16, for5G)
				refused(t, 1, ietest.ExtendedBody(bad, id, serial), 16, for5G)
				refused(t, 1, ietest.Body(id, serial, bad), 16, for5G)
			})
		}
	}
}

func TestARefusedRequestCanBeRecorded(t *testing.T) {
	omc, last := ietest.IE(19, ignore, "10 6e6f63"), ietest.IE(24, ignore, "00")
	for name, pdu := range map[string][]byte{
		"missing IE":       ietest.Request(0, id, serial, count, omc),
		"undecodable area": ietest.Request(0, id, serial, ietest.IE(15, ignore, "00"), period, count, omc),
		"cut short":        write(omc, last)[:len(write(omc, last))-3],
	} {
		t.Run(name, func(t *testing.T) {
			_, e := fault(t, pdu)
			ietest.Same(t, "procedure", e.Procedure, optional.Of(sbcap.ProcedureWriteReplaceWarning))
			ietest.Same(t, "reference", e.Reference, optional.Of(ref))
			ietest.Same(t, "OMC ID", string(e.OMCID), "noc")
			if partial, ok := e.Partial.(*sbcap.WriteReplaceWarningRequest); !ok || partial.Broadcasts != 3 {
				t.Errorf("Partial = %+v", e.Partial)
			}
		})
	}
}

func TestDiagnosticsFitTheirListAndKeepTheReason(t *testing.T) {
	ies := append(slices.Repeat([][]byte{ietest.IE(900, notify, "00")}, 300), ietest.IE(999, reject, "00"))
	_, e := fault(t, write(ies...))
	want := sbcap.Diagnostics{IEs: append(slices.Repeat(notUnderstood(notify, 900).IEs, 255), notUnderstood(reject, 999).IEs...)}
	codec.Decodes(t, codec.Encode(t, e.Reply()), refusal(16, want))
}

func TestRefuse(t *testing.T) {
	const cause = sbcap.CauseSemanticError
	named := sbcap.Diagnostics{Procedure: optional.Of[sbcap.ProcedureCode](6), Trigger: optional.Of(sbcap.Initiating)}
	for m, want := range map[sbcap.Message]sbcap.Message{
		plainWrite(): refusal(cause, sbcap.Diagnostics{}),
		&sbcap.StopWarningRequest{Reference: ref}: &sbcap.StopWarningResponse{Reference: ref, Cause: cause},
		&sbcap.PWSFailureIndication{}:             indication(cause, named),
		&sbcap.StopWarningResponse{}:              nil,
		&sbcap.ErrorIndication{}:                  nil,
	} {
		ietest.Same(t, fmt.Sprintf("reply to %T", m), sbcap.Refuse(m, cause), want)
	}
}
