package queue

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"cbgw/cbs"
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
	// refused because NATS did not confirm it in time. That job may or may not
	// be in the stream. A withdrawal has no PDU and no deadline.
	JobWithdraw JobKind = "withdraw"
)

// Request is an SBc-AP request as a CBC sent it.
type Request struct {
	ID          ID                            `json:"id"`
	Kind        JobKind                       `json:"kind"`
	Reference   optional.Value[cbs.Reference] `json:"reference,omitzero"` // absent if a refused PDU does not show it
	CBC         netip.AddrPort                `json:"cbc"`
	Received    time.Time                     `json:"received"`
	TraceParent string                        `json:"traceparent,omitempty"` // W3C Trace Context
	PDU         []byte                        `json:"pdu,omitempty"`
}

// Job is a record of the jobs stream.
//
// It is stored as one line of JSON followed by the PDU's own octets, since the
// largest PDU would not fit a NATS message in base64.
type Job struct {
	Request
	Replica Replica `json:"replica"`
	// Deadline is when [Queue.Submit] gives up on the stream. A reader that does
	// not know Order drops any job that was stored after it.
	Deadline time.Time `json:"deadline,omitzero"`

	// Turn is set on a write that gave way to later requests, as a reload does, and
	// is when its turn came. It keeps the place of its receipt.
	Turn time.Time `json:"turn,omitzero"`
	// Order is the job's place among all jobs: its time of receipt, moved past that of
	// every job that its replica knew to have come first. A job that has one was accepted,
	// however late it is stored. Without one, the stream's stamp is its place.
	Order time.Time `json:"order,omitzero"`
	// Follows gives, for each other node, the Order of its latest Stop that this job's
	// replica knew of, if that is within [ClockSkew] of this job's. Any later Stop
	// in that span is taken to have come after this job.
	Follows map[string]time.Time `json:"follows,omitempty"`
}

// ClockSkew is how far replicas' clocks may differ.
const ClockSkew = time.Second

// Born returns the time from which the job's age counts: its Turn, or else its receipt.
func (j *Job) Born() time.Time { return cmp.Or(j.Turn, j.Received) }

// Late reports whether the job was stored after its deadline. Its CBC was
// refused, so every reader must drop it.
func (j *Job) Late(stamp time.Time) bool {
	return j.Kind != JobWithdraw && j.Order.IsZero() && stamp.After(j.Deadline)
}

type storedJob struct {
	versioned
	jobFields
}

type jobFields Job // without Job's methods

// MarshalBinary returns the job as the stream stores it.
func (j *Job) MarshalBinary() ([]byte, error) {
	header := storedJob{currentVersion, jobFields(*j)}
	header.PDU = nil
	line, err := json.Marshal(header)
	if err != nil {
		return nil, fmt.Errorf("writing a job: %w", err)
	}
	return append(append(line, '\n'), j.PDU...), nil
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
