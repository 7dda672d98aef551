package ranside

import (
	"cbgw/cbs"
	"cbgw/internal/request"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

// Radio turns one protocol's PDUs into this package's terms and back. It keeps no state.
type Radio interface {
	// Read interprets a PDU from a site, which may not have set up yet.
	Read(pdu []byte, setUp bool) Reading
	// Unreadable returns the reply to a message that the transport discarded.
	Unreadable() []byte
	// Write returns the request that puts a warning on air.
	Write(request.Request, Variant) ([]byte, error)
	// Kill returns the request that stops a warning in an area, or all warnings.
	Kill(warning cbs.Reference, area ran.Area, all bool) ([]byte, error)
}

// Variant is the parts of a write that may differ from site to site. They take the place of the request's own.
type Variant struct {
	Area        ran.Area
	Broadcasts  uint16
	PrimaryOnly bool
}

// Reading is what a PDU means. A faulty one may still mean something.
type Reading struct {
	// Fault is what was wrong with it.
	Fault error
	// Routine marks what sites send every MME or AMF, and Subscriber what they should send only to one that serves subscribers.
	Routine, Subscriber bool
	// Reply is sent back whatever else is done.
	Reply []byte

	// At most one of these is set.
	Setup     *Setup
	Answer    *Answer
	Objection *Objection
	Report    *queue.PWSReport
}

// Setup is a site's description of itself: a whole one, or an Update in which what is empty stays as it was.
// An Update that has an ID may come first on a further association of a site that is set up on another.
type Setup struct {
	Update bool
	ID     ran.SiteID
	Name   string
	TAIs   []ran.TrackingArea
	// Reply returns the response for a verdict.
	Reply func(Verdict) []byte
}

// Verdict is what the gateway says to a Setup.
type Verdict uint8

const (
	Accepted Verdict = iota
	UnknownPLMN
	Overloaded
	TooManyAssociations
	NotSetUp // an Update names a site that has no association here
)

// Answer is a site's response to a request.
type Answer struct {
	Procedure queue.Procedure
	Warning   cbs.Reference
	Report    ran.Report
	// Unreadable is set if no more than that can be told of it.
	Unreadable error
}

// Objection is an Error Indication that names a procedure. Neither has a failure message, so this is how a site refuses a request.
type Objection struct {
	Procedure queue.Procedure
	Reason    string
	// Dropped is the request that a proxy before the site did not pass on. A site's own objection names none.
	Dropped optional.Value[cbs.Reference]
}

// DroppedByProxy is the objection of a proxy that kept a request from its site.
func DroppedByProxy(procedure queue.Procedure, warning cbs.Reference, late bool) *Objection {
	reason := "the proxy dropped it: it is above max-warning-size"
	if late {
		reason = "the proxy dropped it: the site was not reading"
	}
	return &Objection{Procedure: procedure, Reason: reason, Dropped: optional.Of(warning)}
}
