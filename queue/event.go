package queue

import (
	"net/netip"
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	// HeartbeatInterval is the longest that a running replica goes without a Batch.
	HeartbeatInterval = 10 * time.Second
	// AnswerTimeout is how long a site has to answer before it is recorded as silent.
	AnswerTimeout = 10 * time.Second
)

// Batch is a record of the events stream, stored as JSON. One with no events is a heartbeat.
type Batch struct {
	Replica Replica
	// Number counts a run's batches from 1. A batch whose number is not above
	// the last one read from that run is a repeat, and readers skip it.
	Number uint64
	Events []Event
}

// Event is one thing that happened on a replica. One field beside At is set;
// an event with none comes from a later release, and readers skip it.
type Event struct {
	At        time.Time
	Refusal   *Refusal
	Outcome   *Outcome
	Link      *Link
	CBC       *CBC
	PWS       *PWSReport
	Gap       *Gap
	Forwarded ID   // the PWSReport with this ID reached a CBC
	Shutdown  bool // the run ended, and all its links with it
}

// Refusal is a request that was answered with a cause other than 0. Its ID may also be that of a job:
// a write that was withdrawn, or a Stop that took effect although other replicas may not have heard it.
type Refusal struct {
	Request
	Cause  sbcap.Cause `json:"cause"`
	Reason string      `json:"reason"`
	Size   int         `json:"size"` // of the PDU as received; one above 700 KiB is kept only that far
}

// Gap is a replica's word that the jobs stream may lack records that it once had, as after a restore from a backup.
type Gap struct {
	// Since is the stamp of the last record before those, or zero if that is unknown.
	Since  time.Time `json:"since,omitzero"`
	Reason string    `json:"reason"`
}

// Procedure is the S1AP or NGAP procedure that an Outcome is about.
type Procedure string

// The procedures that carry warnings.
const (
	ProcedureWrite Procedure = "write"
	ProcedureKill  Procedure = "kill"
)

// Result is how a request to a site stands.
type Result string

// The results of an Outcome.
const (
	// ResultSent means that the request was handed to the association. Another
	// result follows, though it may be recorded first.
	ResultSent Result = "sent"
	// ResultConfirmed means that the site named cells where it started or stopped the warning.
	ResultConfirmed Result = "confirmed"
	// ResultFailed means that the request could not be sent, or that the site started the warning in no cell.
	ResultFailed Result = "failed"
	// ResultSilent means that no answer came in AnswerTimeout, or before the link went down. One may yet follow.
	ResultSilent Result = "silent"
	// ResultOutside means that the site named no cell, and has none in the warning's area.
	ResultOutside Result = "outside"
	// ResultIdle means that a Kill found nothing on air.
	ResultIdle Result = "idle"
	// ResultWithheld means that catch-up left the warning out, as a partial Stop could not be subtracted exactly.
	ResultWithheld Result = "withheld"
)

// Outcome is one result that some sites share. They are all of one kind.
type Outcome struct {
	Subject
	Result Result   `json:"result"`
	Reason string   `json:"reason,omitempty"`
	Sites  []Answer `json:"sites"`
}

// Subject is the request to a site that an Outcome is about.
type Subject struct {
	// Job caused the request. A Kill's job is a Stop, or the write that replaced
	// the warning, or the warning's own write if that was withdrawn.
	Job         ID        `json:"job"`
	JobSequence Sequence  `json:"job_sequence"` // zero if the job was sent before the stream had it
	Procedure   Procedure `json:"procedure"`
	// Warning is the reference that the site was sent. It is not the job's own where
	// catch-up sends a Stop-All or a replacement as single Kills.
	Warning cbs.Reference `json:"warning"`
	// StopAll is then the reference of the Stop-All, under which its CBC is told of the answers.
	StopAll     optional.Value[cbs.Reference] `json:"stop_all,omitzero"`
	CatchUp     bool                          `json:"catch_up,omitempty"` // sent from the ledger, not as the job arrived
	Indicate    bool                          `json:"indicate,omitempty"` // the CBC asked for Indications
	TraceParent string                        `json:"traceparent,omitempty"`
}

// Answer is a site, with the cells that it named if it confirmed.
type Answer struct {
	Site   ran.SiteID `json:"site"`
	Report ran.Report `json:"report,omitzero"`
	// Address is where the answer to a Kill or a replacement came from. Another machine may have taken the
	// site's ID, so it settles nothing for any other address. In older records it is zero, which stands for any.
	Address netip.Addr `json:"address,omitzero"`
}

// Change is what happened to a link.
type Change string

// The changes of a link.
const (
	Connected    Change = "connected"
	Updated      Change = "updated" // by the site's Configuration Update
	Present      Change = "present" // still connected: said within every day, so that readers need not look back far
	Disconnected Change = "disconnected"
)

// Link is a change in a replica's link to a site, with the site's whole
// description. A replica has one link at most to each.
type Link struct {
	Change  Change             `json:"change"`
	ID      ran.SiteID         `json:"id"`
	Name    string             `json:"name,omitempty"`
	Address netip.AddrPort     `json:"address"`
	TAIs    []ran.TrackingArea `json:"tais"`
	// Moved is when the site last changed its tracking areas, and FormerTAIs those it has left.
	Moved      time.Time          `json:"moved,omitzero"`
	FormerTAIs []ran.TrackingArea `json:"former_tais,omitempty"`
	Reason     string             `json:"reason,omitempty"` // why it disconnected
	// Concentrator is set once the site has reported cells outside its own ID, as a HeNB gateway does.
	Concentrator bool `json:"concentrator,omitempty"`
}

// CBC is a change in a replica's link to a CBC.
type CBC struct {
	Name    string         `json:"name,omitempty"` // as cbc-allow names its address
	Change  Change         `json:"change"`
	Address netip.AddrPort `json:"address"`
	Reason  string         `json:"reason,omitempty"` // why it disconnected
}

// PWSKind tells a PWS Restart Indication from a PWS Failure Indication.
type PWSKind string

// The kinds of PWSReport.
const (
	PWSRestart PWSKind = "restart"
	PWSFailure PWSKind = "failure"
)

// PWSReport is a site's word that some cells lost their warnings or cannot broadcast.
type PWSReport struct {
	ID    ID                 `json:"id"`
	Kind  PWSKind            `json:"kind"`
	Site  ran.SiteID         `json:"site"`
	Cells []ran.CGI          `json:"cells"`
	TAIs  []ran.TrackingArea `json:"tais,omitempty"`
	EAIs  []ran.EAI          `json:"eais,omitempty"`
	// Via is the site that sent the report, if that is not Site itself.
	Via ran.SiteID `json:"via,omitzero"`
}
