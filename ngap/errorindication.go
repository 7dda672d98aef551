package ngap

import (
	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/optional"
)

var (
	errorIndication = ie.Indication(ProcedureErrorIndication, "ErrorIndication")

	droppedMessageID    = ie.Optionally(messageIdentifier)
	droppedSerialNumber = ie.Optionally(serialNumber)
)

// ErrorIndication reports a fault that no failure message can (TS 38.413
// 9.2.6.13). It should have a cause, diagnostics or both.
type ErrorIndication struct {
	// UE is set if the faulty message was about a subscriber.
	UE          UEConnection          `json:"ue,omitzero"`
	Cause       optional.Value[Cause] `json:"cause,omitzero"`
	Diagnostics Diagnostics           `json:"diagnostics,omitzero"`

	// MessageID and SerialNumber are cbgw's own addition, which its proxy sends
	// to a gateway to name a request that it has dropped. No site is sent them.
	MessageID    optional.Value[cbs.MessageID]    `json:"message_id,omitzero"`
	SerialNumber optional.Value[cbs.SerialNumber] `json:"serial_number,omitzero"`
}

func (*ErrorIndication) form() *ie.Form { return errorIndication }

func (m *ErrorIndication) ies(t *ie.Table) {
	amfUEID.Optional(t, Ignore, &m.UE.AMF)
	ranUEID.Optional(t, Ignore, &m.UE.RAN)
	optionalCause.Optional(t, Ignore, &m.Cause)
	criticalityDiagnostics.Optional(t, Ignore, &m.Diagnostics)
	droppedMessageID.Optional(t, Ignore, &m.MessageID)
	droppedSerialNumber.Optional(t, Ignore, &m.SerialNumber)
	t.Unused(idFiveGSTMSI)
}
