// Package ng is the RAN side's adapter for NGAP, on which the gateway stands to gNodeBs and ng-eNBs as an AMF.
package ng

import (
	"errors"
	"fmt"
	"slices"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/gateway/ranside"
	"cbgw/internal/request"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/translate"
)

// MaxMessage holds a PWS Restart Indication with all of a gNodeB's 16,384 cells.
const MaxMessage = 164 << 10

var procedures = map[ngap.ProcedureCode]queue.Procedure{
	ngap.ProcedureWriteReplaceWarning: queue.ProcedureWrite,
	ngap.ProcedurePWSCancel:           queue.ProcedureKill,
}

var refusals = map[ranside.Verdict]ngap.Cause{
	ranside.UnknownPLMN:         ngap.CauseUnknownPLMN,
	ranside.Overloaded:          ngap.CauseControlProcessingOverload,
	ranside.TooManyAssociations: ngap.CauseControlProcessingOverload,
	ranside.NotSetUp:            ngap.CauseMessageNotCompatibleWithReceiverState,
}

// AMF implements [ranside.Radio].
type AMF struct {
	Name     string
	Capacity uint8
	PLMNs    []ran.PLMN
	Region   uint8
	Set      uint16
	Pointer  uint8
	// Slice is the one that it claims, which should be nobody's.
	Slice ngap.Slice
}

func (*AMF) Write(r request.Request, variant ranside.Variant) ([]byte, error) {
	write, err := translate.WriteReplace5GS(r.Write)
	if err != nil {
		return nil, err
	}
	write.Area, write.Broadcasts = variant.Area, variant.Broadcasts
	if variant.PrimaryOnly {
		write.DCS, write.Content, write.Coordinates = optional.Value[cbs.DCS]{}, nil, nil
	}
	return ngap.Append(nil, write)
}

func (*AMF) Kill(warning cbs.Reference, area ran.Area, all bool) ([]byte, error) {
	return ngap.Append(nil, &ngap.PWSCancelRequest{Reference: warning, Area: area, CancelAll: all})
}

func (*AMF) Unreadable() []byte {
	return reply(&ngap.ErrorIndication{Cause: optional.Of(ngap.CauseTransferSyntaxError)})
}

func (m *AMF) Read(pdu []byte, setUp bool) (reading ranside.Reading) {
	message, err := ngap.Unmarshal(pdu)
	var diagnostics ngap.Diagnostics
	if fault, ok := errors.AsType[*ngap.Error](err); ok {
		reading = ranside.Reading{Fault: fault, Routine: fault.Routine, Subscriber: fault.UEAssociated, Reply: reply(fault.Reply())}
		if diagnostics = fault.Diagnostics; message == nil {
			reading.Answer = unreadableAnswer(fault)
			return reading
		}
	}

	refuse := func(cause ngap.Cause, why string) ranside.Reading {
		return ranside.Reading{Fault: fmt.Errorf("%T %s", message, why), Reply: reply(ngap.Refuse(message, cause))}
	}
	switch message := message.(type) {
	case *ngap.NGSetupRequest:
		id, hasCells := message.Node.Site()
		if !hasCells {
			return refuse(ngap.CauseMiscUnspecified, "is from a node of kind "+message.Node.Kind.String()+", which has no cells")
		}
		reading.Setup = m.setup(id, message, diagnostics)
		return reading
	case *ngap.RANConfigurationUpdate:
		if setUp || message.Site.Present() {
			reading.Setup = update(message, diagnostics)
			return reading
		}
	case *ngap.ErrorIndication:
		return errorIndication(message)
	case *ngap.WriteReplaceWarningResponse:
		reading.Answer = &ranside.Answer{Procedure: queue.ProcedureWrite, Warning: message.Reference, Report: message.Completed}
		return reading
	case *ngap.PWSCancelResponse:
		reading.Answer = &ranside.Answer{Procedure: queue.ProcedureKill, Warning: message.Reference, Report: message.Cancelled}
		return reading
	}
	if !setUp { // TS 38.413 8.7.1.1
		return refuse(ngap.CauseMessageNotCompatibleWithReceiverState, "came before NG Setup")
	}
	switch message := message.(type) {
	case *ngap.NGReset:
		reading.Reply = reply(&ngap.NGResetAcknowledge{Connections: message.Connections, Diagnostics: diagnostics})
	case *ngap.PWSRestartIndication:
		reading.Report = &queue.PWSReport{
			Kind: queue.PWSRestart, Site: message.Site, Cells: message.Cells, TAIs: each.Of(message.TAIs, ran.TAI5G.TrackingArea), EAIs: message.EAIs,
		}
	case *ngap.PWSFailureIndication:
		reading.Report = &queue.PWSReport{Kind: queue.PWSFailure, Site: message.Site, Cells: message.Cells}
	default:
		return refuse(ngap.CauseMessageNotCompatibleWithReceiverState, "is not for a site to send here")
	}
	return reading
}

func (m *AMF) setup(id ran.SiteID, request *ngap.NGSetupRequest, diagnostics ngap.Diagnostics) *ranside.Setup {
	return &ranside.Setup{ID: id, Name: request.Name, TAIs: trackingAreas(request.SupportedTAs), Reply: func(verdict ranside.Verdict) []byte {
		if cause, refused := refusals[verdict]; refused {
			return reply(&ngap.NGSetupFailure{Cause: cause, TimeToWait: optional.Of(ngap.TimeToWait10s)})
		}
		response := &ngap.NGSetupResponse{Name: m.Name, Capacity: m.Capacity, Diagnostics: diagnostics}
		for _, plmn := range m.PLMNs {
			response.GUAMIs = append(response.GUAMIs, ngap.GUAMI{PLMN: plmn, Region: m.Region, Set: m.Set, Pointer: m.Pointer})
			response.PLMNs = append(response.PLMNs, ngap.PLMNSlices{PLMN: plmn, Slices: []ngap.Slice{m.Slice}})
		}
		return reply(response)
	}}
}

func update(request *ngap.RANConfigurationUpdate, diagnostics ngap.Diagnostics) *ranside.Setup {
	id, _ := request.Site.Get()
	return &ranside.Setup{Update: true, ID: id, Name: request.Name, TAIs: trackingAreas(request.SupportedTAs), Reply: func(verdict ranside.Verdict) []byte {
		if cause, refused := refusals[verdict]; refused {
			return reply(&ngap.RANConfigurationUpdateFailure{Cause: cause})
		}
		return reply(&ngap.RANConfigurationUpdateAcknowledge{Diagnostics: diagnostics})
	}}
}

func trackingAreas(supported []ngap.SupportedTA) (tais []ran.TrackingArea) {
	for _, ta := range supported {
		for _, network := range ta.PLMNs {
			if tai := (ran.TAI5G{PLMN: network.PLMN, TAC: ta.TAC}).TrackingArea(); !slices.Contains(tais, tai) {
				tais = append(tais, tai)
			}
		}
	}
	return tais
}

func errorIndication(indication *ngap.ErrorIndication) ranside.Reading {
	reading := ranside.Reading{Fault: errors.New("it sent an Error Indication, cause " + indication.Cause.Or(ngap.CauseProtocolUnspecified).String())}
	code, named := indication.Diagnostics.Procedure.Get()
	if procedure, ours := procedures[code]; named && ours && indication.Diagnostics.Trigger.Or(ngap.Initiating) == ngap.Initiating {
		reading.Objection = &ranside.Objection{Procedure: procedure, Reason: reading.Fault.Error()}
		if id, fromProxy := indication.MessageID.Get(); fromProxy {
			warning := cbs.Reference{MessageID: id, SerialNumber: indication.SerialNumber.Or(0)}
			reading.Objection = ranside.DroppedByProxy(procedure, warning, indication.Cause == optional.Of(ngap.CauseControlProcessingOverload))
			reading.Fault = errors.New(reading.Objection.Reason)
		}
	}
	return reading
}

// unreadableAnswer returns what can be told of a faulty response, or nil if the PDU is none.
func unreadableAnswer(fault *ngap.Error) *ranside.Answer {
	code, coded := fault.Procedure.Get()
	reference, named := fault.Reference.Get()
	if procedure, ours := procedures[code]; coded && ours && named && fault.Kind != ngap.Initiating {
		return &ranside.Answer{Procedure: procedure, Warning: reference, Unreadable: fault}
	}
	return nil
}

// reply encodes a message made of settings and of values that were just decoded, all of which are in range.
func reply(message ngap.Message) (pdu []byte) {
	if message != nil {
		pdu, _ = ngap.Append(nil, message)
	}
	return pdu
}
