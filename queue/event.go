package queue

import (
	"encoding/json"
	"fmt"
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
	// AnswerTimeout is how long an eNodeB has to answer before it is recorded as silent.
	AnswerTimeout = 10 * time.Second
)

// Batch is a record of the events stream, stored as JSON. One with no events is a heartbeat.
type Batch struct {
	Replica Replica `json:"replica"`
	// Number counts a run's batches from 1. A batch whose number is not above
	// the last one read from that run is a repeat, and readers skip it.
	Number uint64  `json:"number"`
	Events []Event `json:"events,omitempty"`
}

// Event is one thing that happened on a replica. One field beside At is set;
// an event with none comes from a later release, and readers skip it.
type Event struct {
	At        time.Time  `json:"at"`
	Refusal   *Refusal   `json:"refusal,omitempty"`
	Outcome   *Outcome   `json:"outcome,omitempty"`
	ENodeB    *ENodeB    `json:"enodeb,omitempty"`
	CBC       *CBC       `json:"cbc,omitempty"`
	PWS       *PWSReport `json:"pws,omitempty"`
	Forwarded ID         `json:"forwarded,omitzero"` // the PWSReport with this ID reached a CBC
	Shutdown  bool       `json:"shutdown,omitempty"` // the run ended, and all its links with it

	// These are Outcome, ENodeB and PWS for sites of any kind: see [Event.Neutral].
	SiteOutcome *SiteOutcome `json:"site_outcome,omitempty"`
	SiteLink    *SiteLink    `json:"site_link,omitempty"`
	SitePWS     *SitePWS     `json:"site_pws,omitempty"`
}

// Refusal is a request that was answered with a cause other than 0. Its ID may
// also be that of a job: one that is late or withdrawn, or a Stop that took
// effect although NATS did not confirm it in time.
type Refusal struct {
	Request
	Cause  sbcap.Cause `json:"cause"`
	Reason string      `json:"reason"`
	Size   int         `json:"size"` // of the PDU as received; one above 700 KiB is kept only that far
}

// Procedure is the S1AP procedure that an Outcome is about.
type Procedure string

// The procedures that carry warnings.
const (
	ProcedureWrite Procedure = "write"
	ProcedureKill  Procedure = "kill"
)

// Result is how a request to an eNodeB stands.
type Result string

// The results of an Outcome.
const (
	// ResultSent means that the request was handed to the association. Another
	// result follows, though it may be recorded first.
	ResultSent Result = "sent"
	// ResultConfirmed means that the eNodeB named cells where it started or stopped the warning.
	ResultConfirmed Result = "confirmed"
	// ResultFailed means that the request could not be sent, or that the eNodeB started the warning in no cell.
	ResultFailed Result = "failed"
	// ResultSilent means that no answer came in AnswerTimeout, or before the link went down. One may yet follow.
	ResultSilent Result = "silent"
	// ResultOutside means that the eNodeB named no cell, and has none in the warning's area.
	ResultOutside Result = "outside"
	// ResultIdle means that a Kill found nothing on air.
	ResultIdle Result = "idle"
	// ResultWithheld means that catch-up left the warning out, as a partial Stop could not be subtracted exactly.
	ResultWithheld Result = "withheld"
)

// Outcome is one result that some eNodeBs share.
type Outcome struct {
	Subject
	Result  Result   `json:"result"`
	Reason  string   `json:"reason,omitempty"`
	ENodeBs []Answer `json:"enodebs"`
}

// Subject is the S1AP request that an Outcome is about.
type Subject struct {
	// Job caused the request. A Kill's job is a Stop, or the write that replaced
	// the warning, or the warning's own write if that was withdrawn.
	Job         ID        `json:"job"`
	JobSequence Sequence  `json:"job_sequence"` // zero if the job was sent before the stream had it
	Procedure   Procedure `json:"procedure"`
	// Warning is the reference in the S1AP request. It is not the job's own where
	// catch-up sends a Stop-All or a replacement as single Kills.
	Warning cbs.Reference `json:"warning"`
	// StopAll is then the reference of the Stop-All, under which its CBC is told of the answers.
	StopAll     optional.Value[cbs.Reference] `json:"stop_all,omitzero"`
	CatchUp     bool                          `json:"catch_up,omitempty"` // sent from the ledger, not as the job arrived
	Indicate    bool                          `json:"indicate,omitempty"` // the CBC asked for Indications
	TraceParent string                        `json:"traceparent,omitempty"`
}

// Answer is an eNodeB, with the cells that it named if it confirmed.
type Answer struct {
	ENB    ran.ENBID  `json:"enb"`
	Report ran.Report `json:"report,omitzero"`
}

// Change is what happened to a link.
type Change string

// The changes of a link.
const (
	Connected    Change = "connected"
	Updated      Change = "updated" // by an eNB Configuration Update
	Present      Change = "present" // still connected: said within every day, so that readers need not look back far
	Disconnected Change = "disconnected"
)

// ENodeB is a change in a replica's link to an eNodeB, with the eNodeB's whole
// description. A replica has one link at most to each.
type ENodeB struct {
	Change  Change         `json:"change"`
	ID      ran.ENBID      `json:"id"`
	Name    string         `json:"name,omitempty"`
	Address netip.AddrPort `json:"address"`
	TAIs    []ran.TAI      `json:"tais"`
	// Moved is when the eNodeB last changed its tracking areas, and FormerTAIs those it has left.
	Moved      time.Time `json:"moved,omitzero"`
	FormerTAIs []ran.TAI `json:"former_tais,omitempty"`
	Reason     string    `json:"reason,omitempty"` // why it disconnected
	// Concentrator is as in [SiteLink].
	Concentrator bool `json:"concentrator,omitempty"`
}

// CBC is a change in a replica's link to a CBC.
type CBC struct {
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

// PWSReport is an eNodeB's word that some cells lost their warnings or cannot broadcast.
type PWSReport struct {
	ID    ID         `json:"id"`
	Kind  PWSKind    `json:"kind"`
	ENB   ran.ENBID  `json:"enb"`
	Cells []ran.ECGI `json:"cells"`
	TAIs  []ran.TAI  `json:"tais,omitempty"`
	EAIs  []ran.EAI  `json:"eais,omitempty"`
	// Via is the eNodeB that sent the report, if that is not ENB itself.
	Via ran.ENBID `json:"via,omitzero"`
}

type storedBatch struct {
	versioned
	batchFields
}

type batchFields Batch // without Batch's methods

// MarshalBinary returns the batch as the stream stores it.
func (b *Batch) MarshalBinary() ([]byte, error) {
	data, err := json.Marshal(storedBatch{currentVersion, batchFields(*b)})
	if err != nil {
		return nil, fmt.Errorf("writing events: %w", err)
	}
	return data, nil
}

// UnmarshalBinary reads a batch of any released format.
func (b *Batch) UnmarshalBinary(data []byte) error {
	var stored storedBatch
	if err := decodeJSON(data, &stored, &stored.versioned); err != nil {
		return fmt.Errorf("reading events: %w", err)
	}
	*b = Batch(stored.batchFields)
	return nil
}
