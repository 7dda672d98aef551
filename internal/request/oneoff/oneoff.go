// Package oneoff marks the association of a command, such as "cbgw send", that
// makes its requests and hangs up.
//
// A gateway holds PWS Restart and Failure Indications until a CBC has had them.
// A command acts on neither, so it must not count as that CBC. Its address
// cannot tell it apart, since a real CBC may be on the same host. So it says
// what it is, in ways that any other MME can pass over.
package oneoff

import (
	"cbgw/optional"
	"cbgw/sbcap"
)

// OMCID marks a request that a command composed. An OMC ID goes to no site
// (TS 29.168 4.3.4.2.1).
const OMCID = "cbgw one-off"

// Notice returns the message that follows a request which a command must send
// unchanged, and so cannot mark. It is an Error Indication that reports no
// error, since nothing else in SBc-AP has neither an effect nor an answer.
func Notice() *sbcap.ErrorIndication {
	return &sbcap.ErrorIndication{Cause: optional.Of(sbcap.CauseMessageAccepted)}
}

// Marks reports whether a message shows that its association is a command's.
func Marks(message sbcap.Message) bool {
	switch m := message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		return string(m.OMCID) == OMCID
	case *sbcap.StopWarningRequest:
		return string(m.OMCID) == OMCID
	case *sbcap.ErrorIndication:
		return m.Cause == Notice().Cause
	default:
		return false
	}
}
