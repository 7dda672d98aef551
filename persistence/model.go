package persistence

import (
	"fmt"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
)

// ID names a request. A warning has the ID of the request that began it.
type ID string

// State is where a warning is in its life.
type State string

// The states of a warning.
const (
	StateAccepted     State = "accepted"     // stored; no eNodeB has confirmed it yet
	StateBroadcasting State = "broadcasting" // at least one eNodeB has confirmed it
	StateFailed       State = "failed"       // no eNodeB has confirmed it, and no answer is awaited
	StateReplaced     State = "replaced"     // later warnings took over all of its area
	StateStopping     State = "stopping"     // stopped in all of its area; answers are awaited
	StateStopped      State = "stopped"      // stopped in all of its area
	StateFinished     State = "finished"     // its broadcasts have run out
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
type Warning struct {
	ID ID `json:"id"`
	cbs.Reference
	// Class is the name of the message identifier's class.
	Class string `json:"class"`
	State State  `json:"state"`
	// Live reports that the warning has been neither refused, stopped, replaced nor outlived.
	Live bool `json:"live"`
	// Foreign marks a warning known only by its Stop: another MME may have started it.
	Foreign bool `json:"foreign,omitempty"`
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
	CBC        string    `json:"cbc"`
	OMCID      string    `json:"omc_id,omitempty"`
	TraceID    string    `json:"trace_id"`
	ENodeBs    Counts    `json:"enodebs"`
}

// Refusal says why a request was not carried out.
type Refusal struct {
	// Cause is the SBc-AP cause's name.
	Cause  string `json:"cause"`
	Reason string `json:"reason"`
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

// WarningDetail is a warning with everything that is tied to it but its outcomes.
type WarningDetail struct {
	Warning
	// Coordinates is nil where the warning has none, or they cannot be read.
	Coordinates *cbs.Coordinates `json:"coordinates,omitempty"`
	// Requests holds the first and the latest requests, oldest first, and at most
	// [DefaultLimit]. [Store.Requests] pages through all RequestCount of them.
	Requests     []Request `json:"requests"`
	RequestCount int       `json:"request_count"`
	// Timeline is in order of time.
	Timeline []Moment `json:"timeline"`
}

// Procedure is what a CBC asked for.
type Procedure string

// The procedures that a CBC starts.
const (
	ProcedureWrite   Procedure = "write"
	ProcedureStop    Procedure = "stop"
	ProcedureStopAll Procedure = "stop-all"
)

// Role is what a request did to a warning.
type Role string

// The roles of a request.
const (
	RoleStart          Role = "start"           // began it
	RoleReload         Role = "reload"          // sent it again, or to a further area
	RolePartialStop    Role = "partial-stop"    // stopped it in part of its area
	RoleStop           Role = "stop"            // stopped it in all that was left of its area
	RolePartialReplace Role = "partial-replace" // another warning, which took over part of its area
	RoleReplace        Role = "replace"         // another warning, which took over all that was left
	RoleRefused        Role = "refused"         // named it, and was refused
)

// Request is a request from a CBC, accepted or not. Its Reference is zero where a refused PDU did not show one.
type Request struct {
	ID ID `json:"id"`
	cbs.Reference
	Procedure Procedure `json:"procedure"`
	// Role is set where the request is listed for one warning.
	Role       Role      `json:"role,omitempty"`
	ReceivedAt time.Time `json:"received_at"`
	CBC        string    `json:"cbc"`
	// Node is the replica that received it.
	Node    string   `json:"node"`
	OMCID   string   `json:"omc_id,omitempty"`
	TraceID string   `json:"trace_id"`
	Refusal *Refusal `json:"refusal,omitempty"`
	Extent  Extent   `json:"extent"`
	// PDU is the SBc-AP message as received. Only [Store.Request] sets it.
	PDU []byte `json:"pdu,omitempty"`
}

// Extent outlines where a request applies. Its lists hold at most
// [ExtentSample] items each; the counts are those of the whole request.
type Extent struct {
	ENB       optional.Value[ran.ENBID] `json:"enb,omitzero"`
	TAIs      []ran.TAI                 `json:"tais,omitempty"`
	TAICount  int                       `json:"tai_count,omitempty"`
	Area      ran.Area                  `json:"area,omitzero"`
	AreaCount int                       `json:"area_count,omitempty"`
}

// ExtentSample is the most items that a list in an [Extent] holds.
const ExtentSample = 32

// MomentKind tells the entries of a timeline apart. A request's entry has its [Role] as its kind.
type MomentKind string

// The entries of a timeline that are not requests.
const (
	MomentFirstConfirmed MomentKind = "first-confirmed"
	MomentLastConfirmed  MomentKind = "last-confirmed"
	MomentFailed         MomentKind = "failed"
	MomentStopped        MomentKind = "stopped"
	MomentFinished       MomentKind = "finished"
)

// Moment is an entry in a warning's timeline.
type Moment struct {
	At   time.Time  `json:"at"`
	Kind MomentKind `json:"kind"`
	// State is the state that the warning entered then, if it entered one.
	State   State `json:"state,omitempty"`
	Request ID    `json:"request,omitempty"`
	// Summary is one sentence for a person to read.
	Summary string `json:"summary"`
}

func parseName[T ~string](what, s string, names []T) (T, error) {
	if !slices.Contains(names, T(s)) {
		return "", fmt.Errorf("%w: %s %q is none of %v", ErrInvalid, what, s, names)
	}
	return T(s), nil
}
