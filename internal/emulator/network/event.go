package network

import (
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// Kind says what an [Event] is about.
type Kind string

// The kinds of event.
const (
	Connected    Kind = "connected"    // a gateway accepted the site's Setup
	Disconnected Kind = "disconnected" // that association ended
	OnAir        Kind = "on_air"       // a cell started a warning
	OffAir       Kind = "off_air"      // the cell no longer broadcasts it

	// One of these follows each notification that a handset's cell starts, and each
	// held warning that a trigger names. A repeat causes none, unless it is shown.
	Shown     = Kind(ue.Shown)
	Outside   = Kind(ue.Outside)
	Duplicate = Kind(ue.Duplicate)

	// One of these answers each command.
	Done   Kind = "done"
	Failed Kind = "error"
)

// Event is one thing that happened. Scripts read its JSON, which docs/lab.md describes.
type Event struct {
	At   time.Time  `json:"at"`
	Kind Kind       `json:"event"`
	Site ran.SiteID `json:"site,omitzero"`
	Cell ran.CGI    `json:"cell,omitzero"`

	// Reference is nil unless the event is about a warning.
	*cbs.Reference

	// These say what a handset heard. An ETWS primary has a warning type and no text.
	Notification ue.Kind `json:"notification,omitempty"`
	WarningType  string  `json:"warning_type,omitempty"`
	Text         string  `json:"text,omitempty"`
	Language     string  `json:"language,omitempty"`

	Gateway transport.Address `json:"gateway,omitzero"`
	Command string            `json:"command,omitempty"`
	// Reason says why an association or a broadcast ended, or why a command failed.
	Reason string `json:"reason,omitempty"`
}
