package persistence

import (
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
)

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
// A Stop can take effect and have a Refusal too: the other replicas could not be told of it.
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
	// TestFlag marks a write that is checked and answered, and sent to no site.
	TestFlag bool `json:"test_flag,omitempty"`
	// PDU is the SBc-AP message as received. Only [Store.Request] sets it.
	PDU []byte `json:"pdu,omitempty"`
}

// Extent outlines where a request applies. Its lists hold at most
// [ExtentSample] items each; the counts are those of the whole request.
type Extent struct {
	ENB       optional.Value[ran.ENBID] `json:"enb,omitzero"`
	TAIs      []ran.TAI                 `json:"tais,omitempty"`
	TAICount  int                       `json:"tai_count,omitempty"`
	Area      ran.Region                `json:"area,omitzero"`
	AreaCount int                       `json:"area_count,omitempty"`

	// Kinds are the kinds of site that the request is for.
	Kinds []ran.SiteKind `json:"kinds,omitempty"`
	// Site, TAIs5G and Area5G stand in for ENB, TAIs and Area in a request for 5G sites.
	Site   optional.Value[ran.SiteID] `json:"site,omitzero"`
	TAIs5G []ran.TrackingArea         `json:"tais_5g,omitempty"`
	Area5G ran.Region                 `json:"area_5g,omitzero"`
}

// ExtentSample is the most items that a list in an [Extent] holds.
const ExtentSample = 32
