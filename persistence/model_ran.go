package persistence

import (
	"time"

	"cbgw/ran"
)

// Result is what became of a warning at one site.
type Result string

// The results of a warning at a site.
const (
	ResultConfirmed Result = "confirmed" // it named cells that broadcast
	ResultFailed    Result = "failed"    // it named no cell, or the request could not be sent
	ResultSilent    Result = "silent"    // it did not answer
	ResultPending   Result = "pending"   // its answer is awaited
	ResultAway      Result = "away"      // it was not connected, and has not caught up
	ResultWithheld  Result = "withheld"  // catch-up left the warning out
)

// Results lists every Result.
func Results() []Result {
	return []Result{ResultConfirmed, ResultFailed, ResultSilent, ResultPending, ResultAway, ResultWithheld}
}

// ParseResult returns the Result named s, or an error that wraps [ErrInvalid].
func ParseResult(s string) (Result, error) { return parseName("result", s, Results()) }

// Outcome is the best that is known of one warning at one eNodeB. See [SiteOutcome] for sites of any kind.
type Outcome struct {
	ENB    ran.ENBID `json:"enb"`
	Name   string    `json:"name"`
	Result Result    `json:"result"`
	// Reason says in words why it does not broadcast, in all cells or some, or has not stopped.
	Reason string `json:"reason,omitempty"`
	// Late reports that it got the warning by catch-up.
	Late bool `json:"late"`
	// Node is the replica that reported the result.
	Node string `json:"node,omitempty"`
	// At is when the result came about.
	At time.Time `json:"at"`
	// Cells are those that it confirmed.
	Cells []ran.ECGI `json:"cells,omitempty"`
	// LostCells are those of Cells that failed or restarted since, and were not confirmed again.
	LostCells []ran.ECGI `json:"lost_cells,omitempty"`
	// Stop is nil until it is owed a Kill.
	Stop *StopOutcome `json:"stop,omitempty"`
	// Unstopped reports that it may still broadcast the warning, though that was stopped there.
	Unstopped bool `json:"unstopped,omitempty"`
}

// StopResult is what became of a Kill at one site.
type StopResult string

// The results of a Kill.
const (
	StopStopped StopResult = "stopped" // it named cells that stopped
	StopIdle    StopResult = "idle"    // it had nothing on air
	StopFailed  StopResult = "failed"  // the Kill could not be sent, or was rejected
	StopSilent  StopResult = "silent"  // it did not answer, or was not connected
	StopPending StopResult = "pending" // its answer is awaited
)

// StopOutcome is the best that is known of a warning's Kills at one eNodeB.
type StopOutcome struct {
	Result StopResult `json:"result"`
	At     time.Time  `json:"at"`
	// Late reports that it got the Kill by catch-up.
	Late bool `json:"late"`
	// Broadcasts is the highest count among Cells; 0 means unknown.
	Broadcasts uint16          `json:"broadcasts"`
	Cells      []ran.CellCount `json:"cells,omitempty"`
}

// ENodeB is an eNodeB that has completed S1 Setup on some replica.
type ENodeB struct {
	ENB  ran.ENBID `json:"enb"`
	Name string    `json:"name"`
	TAIs []ran.TAI `json:"tais"`
	// Connected reports that at least one of its links is up.
	Connected bool      `json:"connected"`
	FirstSeen time.Time `json:"first_seen"`
	// Links holds its latest association with each replica.
	Links    []Link `json:"links"`
	Restarts int    `json:"restarts"`
	Failures int    `json:"failures"`
	// FailedCells have reported a PWS Failure and no PWS Restart since.
	FailedCells []ran.ECGI `json:"failed_cells,omitempty"`
}

// Link is an association between a peer and a replica.
type Link struct {
	Node string `json:"node"`
	// Address is the peer's.
	Address     string    `json:"address"`
	Up          bool      `json:"up"`
	ConnectedAt time.Time `json:"connected_at"`
	// DisconnectedAt is, for a replica that died, when it was last heard of.
	DisconnectedAt time.Time `json:"disconnected_at,omitzero"`
	// Reason says why it is down.
	Reason string `json:"reason,omitempty"`
}

// IncidentKind tells the entries in a site's record apart.
type IncidentKind string

// The kinds of Incident.
const (
	IncidentConnected    IncidentKind = "connected"
	IncidentUpdated      IncidentKind = "updated"
	IncidentDisconnected IncidentKind = "disconnected"
	IncidentRestart      IncidentKind = "restart"
	IncidentFailure      IncidentKind = "failure"
)

// IncidentKinds lists every IncidentKind.
func IncidentKinds() []IncidentKind {
	return []IncidentKind{IncidentConnected, IncidentUpdated, IncidentDisconnected, IncidentRestart, IncidentFailure}
}

// ParseIncidentKind returns the IncidentKind named s, or an error that wraps [ErrInvalid].
func ParseIncidentKind(s string) (IncidentKind, error) { return parseName("kind", s, IncidentKinds()) }

// Incident is something that happened to an eNodeB.
type Incident struct {
	At   time.Time    `json:"at"`
	Kind IncidentKind `json:"kind"`
	ENB  ran.ENBID    `json:"enb"`
	Node string       `json:"node"`
	// Detail is the address of a connection, or the reason for its end.
	Detail string `json:"detail,omitempty"`
	// Cells are those that restarted or failed.
	Cells []ran.ECGI `json:"cells,omitempty"`
}

// Overview is the state of the network and of the history at a glance.
type Overview struct {
	LiveWarnings int `json:"live_warnings"`
	// KnownENodeBs are connected, or were in the last 24 hours.
	KnownENodeBs     int `json:"known_enodebs"`
	ConnectedENodeBs int `json:"connected_enodebs"`
	ConnectedCBCs    int `json:"connected_cbcs"`
	// KnownSites and ConnectedSites count every kind, and Kinds each that has a known site.
	KnownSites     int         `json:"known_sites"`
	ConnectedSites int         `json:"connected_sites"`
	Kinds          []KindCount `json:"kinds"`
	// UnstoppedSites may still broadcast some warning that was stopped there.
	UnstoppedSites int `json:"unstopped_sites"`
	// UnreachedWarnings reached nobody, and are live or ran out within the last hour.
	UnreachedWarnings int `json:"unreached_warnings"`
	// Replicas holds those heard from in the last 24 hours.
	Replicas []Replica `json:"replicas"`
	// Gaps holds the latest gaps, newest first, and at most [DefaultLimit].
	Gaps []Gap `json:"gaps"`
}

// Replica is a gateway process, in its latest run.
type Replica struct {
	Node     string    `json:"node"`
	Up       bool      `json:"up"`
	LastSeen time.Time `json:"last_seen"`
}

// GapKind says how records came to be missing.
type GapKind string

// The kinds of Gap.
const (
	GapExpired    GapKind = "expired"    // the stream dropped them before they were read
	GapReplaced   GapKind = "replaced"   // the stream was replaced; what it held from First on is unknown
	GapUnreadable GapKind = "unreadable" // the record was lost, or could not be decoded or stored
)

// Gap is a run of stream records that the history lacks.
type Gap struct {
	Kind   GapKind `json:"kind"`
	Stream string  `json:"stream"`
	// First and Last are stream sequences. Last is 0 where it is unknown.
	First  uint64    `json:"first"`
	Last   uint64    `json:"last"`
	At     time.Time `json:"at"`
	Detail string    `json:"detail,omitempty"`
}
