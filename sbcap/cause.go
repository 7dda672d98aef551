package sbcap

import "cbgw/internal/wire/ie"

// Cause is the outcome of a request, or the reason for an Error Indication.
type Cause uint8

// The causes of TS 29.168 4.4.5.
const (
	CauseMessageAccepted Cause = iota
	CauseParameterNotRecognised
	CauseParameterValueInvalid
	CauseValidMessageNotIdentified
	CauseTrackingAreaNotValid
	CauseUnrecognisedMessage
	CauseMissingMandatoryElement
	CauseMMECapacityExceeded
	CauseMMEMemoryExceeded
	CauseWarningBroadcastNotSupported
	CauseWarningBroadcastNotOperational
	CauseMessageReferenceAlreadyUsed
	CauseUnspecifiedError
	CauseTransferSyntaxError
	CauseSemanticError
	CauseMessageNotCompatibleWithReceiverState
	CauseAbstractSyntaxErrorReject
	CauseAbstractSyntaxErrorIgnoreAndNotify
	CauseAbstractSyntaxErrorFalselyConstructedMessage
)

var causeNames = []string{
	"message-accepted",
	"parameter-not-recognised",
	"parameter-value-invalid",
	"valid-message-not-identified",
	"tracking-area-not-valid",
	"unrecognised-message",
	"missing-mandatory-element",
	"mME-capacity-exceeded",
	"mME-memory-exceeded",
	"warning-broadcast-not-supported",
	"warning-broadcast-not-operational",
	"message-reference-already-used",
	"unspecified-error",
	"transfer-syntax-error",
	"semantic-error",
	"message-not-compatible-with-receiver-state",
	"abstract-syntax-error-reject",
	"abstract-syntax-error-ignore-and-notify",
	"abstract-syntax-error-falsely-constructed-message",
}

// String returns the specification's name for the cause, or its number.
func (c Cause) String() string { return ie.Name(c, causeNames...) }
