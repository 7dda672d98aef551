package proxy

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
)

// A role is what a PDU means to the proxy.
type role uint8

const (
	other role = iota // a subscriber's message, and anything that cannot be read
	setupRequest
	setupAccepted
	updateRequest
	updateAccepted
	updateRefused
	warning
	kill      // a Kill or a PWS Cancel
	answer    // to a warning or a Kill
	objection // an Error Indication about a warning or a Kill
	report    // a PWS Restart or Failure
)

// heading is as much of a PDU as the proxy reads.
type heading struct {
	role    role
	subject subject // of a warning, a Kill or an answer; of an objection, the procedure alone
}

// subject is what pairs an answer with its request.
type subject struct {
	procedure ie.ProcedureCode
	reference cbs.Reference
}

// Protocol is what the proxy knows of S1AP or of NGAP.
type Protocol struct {
	name string
	ppid transport.PPID

	setup, update, write, kill, restart, failure, errorIndication ie.ProcedureCode

	reference   ie.Reference
	diagnostics *ie.Def[ie.Diagnostics]

	// siteOf returns the ID in a Setup Request.
	siteOf func(setup []byte) (ran.SiteID, bool)
	// dropNotice is the Error Indication that tells a gateway of a request that was dropped.
	dropNotice func(about subject, why dropReason) ([]byte, error)
}

// S1AP is TS 36.413.
var S1AP = &Protocol{
	name: "s1ap", ppid: transport.S1AP,
	setup: s1ap.ProcedureS1Setup, update: s1ap.ProcedureENBConfigurationUpdate,
	write: s1ap.ProcedureWriteReplaceWarning, kill: s1ap.ProcedureKill,
	restart: s1ap.ProcedurePWSRestartIndication, failure: s1ap.ProcedurePWSFailureIndication,
	errorIndication: s1ap.ProcedureErrorIndication,
	reference:       referenceIEs(111, 112),
	diagnostics:     diagnosticsIE(58),

	siteOf: func(setup []byte) (ran.SiteID, bool) {
		message, _ := s1ap.Unmarshal(setup) // with a fault that can be passed over, there is still a message
		if request, ok := message.(*s1ap.S1SetupRequest); ok {
			return request.ENB.Site(), true
		}
		return ran.SiteID{}, false
	},
	dropNotice: func(about subject, why dropReason) ([]byte, error) {
		cause := s1ap.CauseControlProcessingOverload
		if why == tooLarge {
			cause = s1ap.CauseProtocolUnspecified
		}
		return s1ap.Append(nil, &s1ap.ErrorIndication{
			Cause: optional.Of(cause), Diagnostics: about.diagnostics(),
			MessageID: optional.Of(about.reference.MessageID), SerialNumber: optional.Of(about.reference.SerialNumber),
		})
	},
}

// NGAP is TS 38.413.
var NGAP = &Protocol{
	name: "ngap", ppid: transport.NGAP,
	setup: ngap.ProcedureNGSetup, update: ngap.ProcedureRANConfigurationUpdate,
	write: ngap.ProcedureWriteReplaceWarning, kill: ngap.ProcedurePWSCancel,
	restart: ngap.ProcedurePWSRestartIndication, failure: ngap.ProcedurePWSFailureIndication,
	errorIndication: ngap.ProcedureErrorIndication,
	reference:       referenceIEs(35, 95),
	diagnostics:     diagnosticsIE(19),

	siteOf: func(setup []byte) (ran.SiteID, bool) {
		message, _ := ngap.Unmarshal(setup) // with a fault that can be passed over, there is still a message
		if request, ok := message.(*ngap.NGSetupRequest); ok {
			return request.Node.Site()
		}
		return ran.SiteID{}, false
	},
	dropNotice: func(about subject, why dropReason) ([]byte, error) {
		cause := ngap.CauseControlProcessingOverload
		if why == tooLarge {
			cause = ngap.CauseProtocolUnspecified
		}
		return ngap.Append(nil, &ngap.ErrorIndication{
			Cause: optional.Of(cause), Diagnostics: about.diagnostics(),
			MessageID: optional.Of(about.reference.MessageID), SerialNumber: optional.Of(about.reference.SerialNumber),
		})
	},
}

func referenceIEs(messageID, serialNumber ie.ID) ie.Reference {
	return ie.Reference{
		MessageID:    ie.Define(messageID, "MessageIdentifier", ie.MessageIdentifier),
		SerialNumber: ie.Define(serialNumber, "SerialNumber", ie.SerialNumber),
	}
}

func diagnosticsIE(id ie.ID) *ie.Def[ie.Diagnostics] {
	return ie.Define(id, "CriticalityDiagnostics", ie.CriticalityDiagnostics(ie.Unsuccessful))
}

func (s subject) diagnostics() ie.Diagnostics {
	return ie.Header{Kind: ie.Initiating, Procedure: s.procedure}.Identify()
}

// read looks inside a PDU only if its envelope says that it may be about a warning.
func (p *Protocol) read(octets []byte) heading {
	pdu := ie.Open(octets)
	if !pdu.Identified {
		return heading{}
	}
	byKind := func(initiating, successful, unsuccessful role) role {
		return [...]role{initiating, successful, unsuccessful}[pdu.Kind]
	}
	switch pdu.Procedure {
	case p.setup:
		return heading{role: byKind(setupRequest, setupAccepted, other)}
	case p.update:
		return heading{role: byKind(updateRequest, updateAccepted, updateRefused)}
	case p.restart, p.failure:
		return heading{role: byKind(report, other, other)}
	case p.write:
		return p.readReference(pdu, byKind(warning, answer, answer))
	case p.kill:
		return p.readReference(pdu, byKind(kill, answer, answer))
	case p.errorIndication:
		return p.readObjection(pdu)
	}
	return heading{}
}

func (p *Protocol) readReference(pdu ie.PDU, as role) heading {
	reference, ok := p.reference.Salvage(pdu).Get()
	if !ok {
		return heading{}
	}
	return heading{as, subject{pdu.Procedure, reference}}
}

func (p *Protocol) readObjection(pdu ie.PDU) heading {
	diagnostics, readable := p.diagnostics.Salvage(pdu)
	procedure, named := diagnostics.Procedure.Get()
	if !readable || !named || procedure != p.write && procedure != p.kill || diagnostics.Trigger.Or(ie.Initiating) != ie.Initiating {
		return heading{}
	}
	return heading{objection, subject{procedure: procedure}}
}
