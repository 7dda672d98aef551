// Package s1 is the RAN side's adapter for S1AP, on which the gateway stands to eNodeBs as an MME.
package s1

import (
	"errors"
	"fmt"
	"slices"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/gateway/ranside"
	"cbgw/internal/request"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/translate"
)

// MaxMessage is ten times the largest message that 256 cells can cause.
const MaxMessage = 128 << 10

var procedures = map[s1ap.ProcedureCode]queue.Procedure{
	s1ap.ProcedureWriteReplaceWarning: queue.ProcedureWrite,
	s1ap.ProcedureKill:                queue.ProcedureKill,
}

var refusals = map[ranside.Verdict]s1ap.Cause{
	ranside.UnknownPLMN: s1ap.CauseUnknownPLMN,
	ranside.Overloaded:  s1ap.CauseControlProcessingOverload,
	ranside.NotSetUp:    s1ap.CauseMessageNotCompatibleWithReceiverState,
}

// MME implements [ranside.Radio].
type MME struct {
	Name     string
	Capacity uint8
	PLMNs    []ran.PLMN
	Group    s1ap.MMEGroup
	Code     s1ap.MMECode
}

func (*MME) Write(r request.Request, variant ranside.Variant) ([]byte, error) {
	write, err := translate.WriteReplace(r.Write)
	if err != nil {
		return nil, err
	}
	write.Area, write.Broadcasts = variant.Area, variant.Broadcasts
	if variant.PrimaryOnly {
		write.DCS, write.Content, write.Coordinates = optional.Value[cbs.DCS]{}, nil, nil
	}
	return s1ap.Append(nil, write)
}

func (*MME) Kill(warning cbs.Reference, area ran.Area, all bool) ([]byte, error) {
	return s1ap.Append(nil, &s1ap.KillRequest{Reference: warning, Area: area, KillAll: all})
}

func (*MME) Unreadable() []byte {
	return reply(&s1ap.ErrorIndication{Cause: optional.Of(s1ap.CauseTransferSyntaxError)})
}

func (m *MME) Read(pdu []byte, setUp bool) (reading ranside.Reading) {
	message, err := s1ap.Unmarshal(pdu)
	var diagnostics s1ap.Diagnostics
	if fault, ok := errors.AsType[*s1ap.Error](err); ok {
		reading = ranside.Reading{Fault: fault, Routine: fault.Routine, Subscriber: fault.UEAssociated, Reply: reply(fault.Reply())}
		if diagnostics = fault.Diagnostics; message == nil {
			reading.Answer = unreadableAnswer(fault)
			return reading
		}
	}

	refuse := func(why string) ranside.Reading {
		return ranside.Reading{Fault: fmt.Errorf("%T %s", message, why), Reply: reply(s1ap.Refuse(message, s1ap.CauseMessageNotCompatibleWithReceiverState))}
	}
	switch message := message.(type) {
	case *s1ap.S1SetupRequest:
		reading.Setup = m.setup(message, diagnostics)
		return reading
	case *s1ap.ErrorIndication:
		return errorIndication(message)
	case *s1ap.WriteReplaceWarningResponse:
		reading.Answer = &ranside.Answer{Procedure: queue.ProcedureWrite, Warning: message.Reference, Report: message.Completed}
		return reading
	case *s1ap.KillResponse:
		reading.Answer = &ranside.Answer{Procedure: queue.ProcedureKill, Warning: message.Reference, Report: message.Cancelled}
		return reading
	}
	if !setUp { // TS 36.413 8.7.3.1
		return refuse("came before S1 Setup")
	}
	switch message := message.(type) {
	case *s1ap.ENBConfigurationUpdate:
		reading.Setup = update(message, diagnostics)
	case *s1ap.Reset:
		reading.Reply = reply(&s1ap.ResetAcknowledge{Connections: message.Connections, Diagnostics: diagnostics})
	case *s1ap.PWSRestartIndication:
		reading.Report = &queue.PWSReport{
			Kind: queue.PWSRestart, Site: message.ENB.Site(), Cells: each.Of(message.Cells, ran.ECGI.CGI),
			TAIs: each.Of(message.TAIs, ran.TAI.TrackingArea), EAIs: message.EAIs,
		}
	case *s1ap.PWSFailureIndication:
		reading.Report = &queue.PWSReport{Kind: queue.PWSFailure, Site: message.ENB.Site(), Cells: each.Of(message.Cells, ran.ECGI.CGI)}
	default:
		return refuse("is not for an eNodeB to send here")
	}
	return reading
}

func (m *MME) setup(request *s1ap.S1SetupRequest, diagnostics s1ap.Diagnostics) *ranside.Setup {
	return &ranside.Setup{ID: request.ENB.Site(), Name: request.Name, TAIs: trackingAreas(request.SupportedTAs), Reply: func(verdict ranside.Verdict) []byte {
		if cause, refused := refusals[verdict]; refused {
			return reply(&s1ap.S1SetupFailure{Cause: cause, TimeToWait: optional.Of(s1ap.TimeToWait10s)})
		}
		return reply(&s1ap.S1SetupResponse{
			Name: m.Name, Capacity: m.Capacity, Diagnostics: diagnostics,
			ServedGUMMEIs: []s1ap.ServedGUMMEI{{PLMNs: m.PLMNs, Groups: []s1ap.MMEGroup{m.Group}, Codes: []s1ap.MMECode{m.Code}}},
		})
	}}
}

func update(request *s1ap.ENBConfigurationUpdate, diagnostics s1ap.Diagnostics) *ranside.Setup {
	return &ranside.Setup{Update: true, Name: request.Name, TAIs: trackingAreas(request.SupportedTAs), Reply: func(verdict ranside.Verdict) []byte {
		if cause, refused := refusals[verdict]; refused {
			return reply(&s1ap.ENBConfigurationUpdateFailure{Cause: cause})
		}
		return reply(&s1ap.ENBConfigurationUpdateAcknowledge{Diagnostics: diagnostics})
	}}
}

func trackingAreas(supported []s1ap.SupportedTA) (tais []ran.TrackingArea) {
	for _, ta := range supported {
		for _, plmn := range ta.PLMNs {
			if tai := (ran.TAI{PLMN: plmn, TAC: ta.TAC}).TrackingArea(); !slices.Contains(tais, tai) {
				tais = append(tais, tai)
			}
		}
	}
	return tais
}

func errorIndication(indication *s1ap.ErrorIndication) ranside.Reading {
	reading := ranside.Reading{Fault: errors.New("it sent an Error Indication, cause " + indication.Cause.Or(s1ap.CauseProtocolUnspecified).String())}
	code, named := indication.Diagnostics.Procedure.Get()
	if procedure, ours := procedures[code]; named && ours && indication.Diagnostics.Trigger.Or(s1ap.Initiating) == s1ap.Initiating {
		reading.Objection = &ranside.Objection{Procedure: procedure, Reason: reading.Fault.Error()}
		if id, fromProxy := indication.MessageID.Get(); fromProxy {
			warning := cbs.Reference{MessageID: id, SerialNumber: indication.SerialNumber.Or(0)}
			reading.Objection = ranside.DroppedByProxy(procedure, warning, indication.Cause == optional.Of(s1ap.CauseControlProcessingOverload))
			reading.Fault = errors.New(reading.Objection.Reason)
		}
	}
	return reading
}

// unreadableAnswer returns what can be told of a faulty response, or nil if the PDU is none.
func unreadableAnswer(fault *s1ap.Error) *ranside.Answer {
	code, coded := fault.Procedure.Get()
	reference, named := fault.Reference.Get()
	if procedure, ours := procedures[code]; coded && ours && named && fault.Kind != s1ap.Initiating {
		return &ranside.Answer{Procedure: procedure, Warning: reference, Unreadable: fault}
	}
	return nil
}

// reply encodes a message made of settings and of values that were just decoded, all of which are in range.
func reply(message s1ap.Message) (pdu []byte) {
	if message != nil {
		pdu, _ = s1ap.Append(nil, message)
	}
	return pdu
}
