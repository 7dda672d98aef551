package station

import (
	"time"

	"cbgw/cbs"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
)

// Kind says what a gateway's message is.
type Kind uint8

// The kinds of message.
const (
	Other Kind = iota // or a faulty one
	Write
	Stop
	StopAll
	SetupAccepted
	SetupRefused
	UpdateAccepted
	UpdateRefused
)

// Message is what a gateway sent, in the terms that S1AP and NGAP share.
type Message struct {
	Kind Kind
	// Reference and Area are those of a Write, a Stop or a StopAll.
	cbs.Reference
	Area  ran.Area
	Cause string // of a refusal

	wait time.Duration // before the next Setup, after a refusal
	order
}

// An order is what a Write asks for.
type order struct {
	period              cbs.Seconds
	broadcasts          uint16
	concurrent          bool
	hasPrimary, hasText bool

	cut func(withText bool, siBits int) (air, error)
}

// A protocol is what differs between S1AP and NGAP.
type protocol interface {
	ppid() transport.PPID
	setupName() string

	// decode returns a reply too if it needs no cell: to a Reset, or to a faulty PDU.
	decode(pdu []byte) (m Message, reply []byte, fault error)

	setupRequest(id ran.SiteID, name string, tas []supportedTA) ([]byte, error)
	update(tas []supportedTA) ([]byte, error)
	written(ref cbs.Reference, completed ran.Report) ([]byte, error)
	stopped(ref cbs.Reference, cancelled ran.Report) ([]byte, error)
	restart(id ran.SiteID, cells []ran.CGI, tais []ran.TrackingArea, eais []ran.EAI) ([]byte, error)
	failure(id ran.SiteID, cells []ran.CGI) ([]byte, error)
}

func waitFor(asked optional.Value[s1ap.TimeToWait]) time.Duration {
	if wait, ok := asked.Get(); ok {
		return wait.Duration()
	}
	return 0
}
