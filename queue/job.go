package queue

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"net/netip"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/optional"
)

// JobKind says what a Job asks for.
type JobKind string

// The kinds of Job.
const (
	// JobWrite holds a Write-Replace Warning Request.
	JobWrite JobKind = "write"
	// JobStop holds a Stop Warning Request.
	JobStop JobKind = "stop"
	// JobWithdraw takes back the JobWrite with the same ID, which its replica
	// refused because it had reached nobody. The stream may hold that write before
	// it, after it or not at all. A withdrawal has no PDU.
	JobWithdraw JobKind = "withdraw"
)

// UserID is the number of a local account.
type UserID uint32

// Request is an SBc-AP request, and where it came from.
type Request struct {
	ID          ID                            `json:"id"`
	Kind        JobKind                       `json:"kind"`
	Reference   optional.Value[cbs.Reference] `json:"reference,omitzero"` // absent if a refused PDU does not show it
	CBC         netip.AddrPort                `json:"cbc"`
	CBCName     string                        `json:"cbc_name,omitempty"` // as cbc-allow names its address
	Received    time.Time                     `json:"received"`
	TraceParent string                        `json:"traceparent,omitempty"` // W3C Trace Context
	// CopyOf is the LTE request for which the gateway made this one, for gNodeBs. NotCopied
	// is why an LTE write has no such copy although copying is on.
	CopyOf    ID     `json:"copy_of,omitzero"`
	NotCopied string `json:"not_copied,omitempty"`
	// Operator is the local user who asked for a Stop that no CBC sent.
	Operator optional.Value[UserID] `json:"operator,omitzero"`
	PDU      []byte                 `json:"pdu,omitempty"`
}

// Job is a record of the jobs stream.
//
// It is stored as one line of JSON followed by the PDU's own octets, since the
// largest PDU would not fit a NATS message in base64.
type Job struct {
	Request
	Replica Replica `json:"replica"`
	// Deadline is when a job with no Order had to be stored by. Readers require it of every write and Stop.
	Deadline time.Time `json:"deadline,omitzero"`

	// Order is the job's place among all jobs: its time of receipt, moved past that of
	// every job that its replica knew of by then. A job that has one was accepted,
	// however late it is stored. Without one, the stream's stamp is its place.
	Order time.Time `json:"order,omitzero"`
	// Follows and AfterStops name the Stops that certainly came before this write, as in [ledger.Place].
	Follows    map[string]time.Time `json:"follows,omitempty"`
	AfterStops []ledger.Digest      `json:"after_stops,omitempty"`
}

// Digest identifies the job's octets, which a CBC may have sent to several replicas.
func (j *Job) Digest() ledger.Digest { return ledger.Digest(crc32.ChecksumIEEE(j.PDU)) }

// Late reports whether a job with no Order was stored after its deadline. Its CBC was
// refused, so every reader must drop it.
func (j *Job) Late(stamp time.Time) bool {
	return j.Kind != JobWithdraw && j.Order.IsZero() && stamp.After(j.Deadline)
}

type storedJob struct {
	versioned
	jobFields
}

type jobFields Job // without Job's methods

// MarshalBinary returns the job as the stream stores it, or [ErrTooLarge].
func (j *Job) MarshalBinary() ([]byte, error) {
	header := storedJob{currentVersion, jobFields(*j)}
	header.PDU = nil
	line, err := json.Marshal(header)
	if err != nil {
		return nil, fmt.Errorf("writing a job: %w", err)
	}
	if len(line)+len(j.PDU) > maxRecord {
		return nil, ErrTooLarge
	}
	return slices.Concat(line, []byte{'\n'}, j.PDU), nil
}

// UnmarshalBinary reads a job of any released format.
func (j *Job) UnmarshalBinary(data []byte) error {
	line, pdu, _ := bytes.Cut(data, []byte{'\n'})
	var stored storedJob
	err := decodeJSON(line, &stored, &stored.versioned)
	if err == nil {
		stored.PDU = append([]byte(nil), pdu...)
		err = (*Job)(&stored.jobFields).validate()
	}
	if err != nil {
		return fmt.Errorf("reading a job: %w", err)
	}
	*j = Job(stored.jobFields)
	return nil
}

func (j *Job) validate() error {
	switch j.Kind {
	case JobWithdraw:
		return nil
	case JobWrite, JobStop:
		if len(j.PDU) == 0 || j.Deadline.IsZero() {
			return errors.New("it lacks its PDU or its deadline")
		}
		return nil
	default:
		return fmt.Errorf("unknown kind %q", j.Kind)
	}
}
