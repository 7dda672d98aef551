package describe

import (
	"errors"
	"fmt"
	"net/netip"
	"time"

	"cbgw/ngap"
	"cbgw/rrc"
	"cbgw/s1ap"
)

// An Origin is where in a capture a PDU was. It is zero for a pasted one.
type Origin struct {
	Packet int            `json:"packet,omitempty"`
	Time   time.Time      `json:"time,omitzero"`
	From   netip.AddrPort `json:"from,omitzero"`
	To     netip.AddrPort `json:"to,omitzero"`
}

// Locate sets the origin.
func (o *Origin) Locate(at Origin) {
	// A damaged capture can give a year that JSON cannot hold.
	if *o = at; at.Time.Year() < 0 || at.Time.Year() > 9999 {
		o.Time = time.Time{}
	}
}

// line goes above the PDU.
func (o *Origin) line() string {
	if o.Packet == 0 {
		return ""
	}
	line := fmt.Sprint("Packet ", o.Packet)
	if !o.Time.IsZero() {
		line += o.Time.UTC().Format(", 2006-01-02 15:04:05.000000 MST")
	}
	if o.From.IsValid() {
		line += fmt.Sprintf(", %v -> %v", o.From, o.To)
	}
	return line + "\n"
}

// errNotForSites is wrapped by the error for a sound SBc-AP message that has no translation.
var errNotForSites = errors.New("only a Write-Replace or Stop Warning Request goes to sites")

// IsBesideThePoint reports whether an error only says that a message is of no
// use to warnings, as a subscriber's is. A capture of a live link is full of those.
func IsBesideThePoint(err error) bool {
	if e, ok := errors.AsType[*s1ap.Error](err); ok {
		return e.Procedure.Present() && e.Path == ""
	}
	if e, ok := errors.AsType[*ngap.Error](err); ok {
		return e.Procedure.Present() && e.Path == ""
	}
	return errors.Is(err, rrc.ErrUnsupported) || errors.Is(err, errNotForSites)
}
