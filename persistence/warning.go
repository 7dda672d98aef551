package persistence

import (
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
)

// ID names a request. A warning has the ID of the request that began it, and is found by that of any of its writes.
// A query takes the beginning of an ID too; if several begin so, that is [ErrInvalid].
type ID string

// WarningKey numbers warnings in the order in which the history heard of them.
type WarningKey int64

// State is where a warning is in its life.
type State string

// The states of a warning.
const (
	StateAccepted     State = "accepted"     // stored; no site has confirmed it yet
	StateBroadcasting State = "broadcasting" // at least one site has confirmed it
	StateFailed       State = "failed"       // no site has confirmed it, and no answer is awaited
	StateReplaced     State = "replaced"     // later warnings took over all of its area
	StateStopping     State = "stopping"     // stopped in all of its area; answers are awaited
	StateStopped      State = "stopped"      // stopped in all of its area
	StateFinished     State = "finished"     // its broadcasts have run out, or it had the Test Flag
	StateRefused      State = "refused"      // the CBC was given a cause other than 0
)

// States lists every State.
func States() []State {
	return []State{StateAccepted, StateBroadcasting, StateFailed, StateReplaced, StateStopping, StateStopped, StateFinished, StateRefused}
}

// ParseState returns the State named s, or an error that wraps [ErrInvalid].
func ParseState(s string) (State, error) { return parseName("state", s, States()) }

// Warning is one life of a message identifier and serial number, from the
// request that began it until it is stopped, replaced or finished.
// An alert that a CBC sends once for each radio is one warning.
type Warning struct {
	ID ID `json:"id"`
	cbs.Reference
	// Class is the name of the message identifier's class.
	Class string `json:"class"`
	State State  `json:"state"`
	// Live reports that the warning has been neither refused, stopped, replaced nor outlived.
	Live bool `json:"live"`
	// LiveOn are the radios on which it has not ended.
	LiveOn []Radio `json:"live_on"`
	// Final reports that it has ended and every replica has reported on it, so that its record no longer changes.
	Final bool `json:"final"`
	// Gap reports that some of its answers or requests may have been lost, so that what it reached is not known.
	Gap bool `json:"gap"`
	// Foreign marks a warning known only by its Stop: another MME may have started it.
	Foreign bool `json:"foreign,omitempty"`
	// Meant is, for a foreign warning that no site stopped, a live one with its identifier: the serial may be mistyped.
	Meant *Meant `json:"meant,omitempty"`
	// TestFlag marks a request that was checked and answered, and sent to no site.
	TestFlag bool `json:"test_flag,omitempty"`
	// Unshowable says why no handset can show the content. It was relayed all the same.
	Unshowable string `json:"unshowable,omitempty"`
	// Text is the content as a handset shows it.
	Text        string                          `json:"text"`
	Language    string                          `json:"language,omitempty"`
	WarningType optional.Value[cbs.WarningType] `json:"warning_type,omitzero"`
	Concurrent  bool                            `json:"concurrent"`
	// RepetitionPeriod is the extended period where the request had one.
	RepetitionPeriod cbs.Seconds `json:"repetition_period"`
	// Broadcasts is the number requested; 0 asks for repetition until a Stop.
	Broadcasts uint16    `json:"broadcasts"`
	ReceivedAt time.Time `json:"received_at"`
	// ExpiresAt is when its broadcasts run out; zero if only a Stop ends it.
	ExpiresAt time.Time `json:"expires_at,omitzero"`
	// EndedAt is when it was refused, stopped, replaced or finished.
	EndedAt    time.Time `json:"ended_at,omitzero"`
	ReplacedBy ID        `json:"replaced_by,omitempty"`
	Refusal    *Refusal  `json:"refusal,omitempty"`
	// RefusedRequests counts the writes that were refused and not made good, where others were accepted.
	RefusedRequests int    `json:"refused_requests"`
	CBC             string `json:"cbc"`
	CBCName         string `json:"cbc_name,omitempty"`
	OMCID           string `json:"omc_id,omitempty"`
	TraceID         string `json:"trace_id"`

	// Sites is the sum of the three after it.
	Sites   Counts `json:"sites"`
	ENodeBs Counts `json:"enodebs"`
	NgENBs  Counts `json:"ng_enbs,omitzero"`
	GNodeBs Counts `json:"gnodebs,omitzero"`
	// Unreached reports that it was accepted, no site ever confirmed it, and no answer is awaited or may have been lost.
	Unreached bool `json:"unreached"`
	// UnknownTAICount is how many of its tracking areas no known site serves.
	UnknownTAICount int `json:"unknown_tai_count,omitempty"`
	// Unstopped counts the sites that may still broadcast it where it was stopped.
	Unstopped int `json:"unstopped"`
	// StopsAwaited counts those that may have it on air, and still have time to answer their Kill.
	StopsAwaited int `json:"stops_awaited"`
}

// Meant names the warning that a Stop may have been meant for.
type Meant struct {
	ID ID `json:"id"`
	cbs.Reference
}

// Counts sums up a warning's outcomes. Confirmed, Failed, Silent, Pending,
// Away and Withheld add up to Targeted; Late, Lost and Stopped overlap them.
type Counts struct {
	Targeted  int `json:"targeted"`
	Confirmed int `json:"confirmed"`
	Failed    int `json:"failed"`
	Silent    int `json:"silent"`
	Pending   int `json:"pending"`
	Away      int `json:"away"`
	Withheld  int `json:"withheld"`
	// Late counts those that got the warning by catch-up.
	Late int `json:"late"`
	// Lost counts those with cells that have lost the warning since they confirmed it.
	Lost int `json:"lost"`
	// Stopped counts those that reported stopping it.
	Stopped int `json:"stopped"`
}

// Tallies is what a warning's row stores of its [Counts], for each kind of site.
type Tallies [ran.GNodeB + 1]Tally

// Tally is the sums over a warning's outcomes at one kind of site.
type Tally struct {
	Confirmed   int `json:"confirmed"`
	Failed      int `json:"failed"`
	Silent      int `json:"silent"`
	Pending     int `json:"pending"`
	Away        int `json:"away"`
	Withheld    int `json:"withheld"`
	Late        int `json:"late"`
	Lost        int `json:"lost"`
	Stopped     int `json:"stopped"`
	StopPending int `json:"stop_pending"`
	// Lapsed had confirmed it, and no longer count among Confirmed.
	Lapsed int `json:"lapsed,omitempty"`
}

// WarningDetail is a warning with everything that is tied to it but its outcomes.
type WarningDetail struct {
	Warning
	// Kinds are the kinds of site that its requests are for.
	Kinds []ran.SiteKind `json:"kinds"`
	// UnknownTAIs are the tracking areas that it names and no known site serves.
	UnknownTAIs []ran.TrackingArea `json:"unknown_tais,omitempty"`
	// Asked is each area and radio that its writes asked for.
	Asked []Ask `json:"asked"`
	// Coordinates is nil where the warning has none, or they cannot be read.
	Coordinates *cbs.Coordinates `json:"coordinates,omitempty"`
	// Requests holds the first and the latest requests, oldest first, and at most
	// [DefaultLimit]. [Store.Requests] pages through all RequestCount of them.
	Requests     []Request `json:"requests"`
	RequestCount int       `json:"request_count"`
	// Timeline is in order of time.
	Timeline []Moment `json:"timeline"`
}
