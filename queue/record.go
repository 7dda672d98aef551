package queue

import (
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/google/uuid"
)

// formatVersion is written into every record. Adding a field that older readers
// may ignore keeps it; any other change raises it and keeps the older reader.
const formatVersion = 1

// maxRecord leaves room in a NATS message for its headers.
const maxRecord = maxPayload - 1024

var (
	// ErrNewerFormat marks a record that a later release wrote.
	ErrNewerFormat = errors.New("the record's format is newer than this release reads")
	// ErrNotStored is why the write of a job that is [Job.Late], or was withdrawn, was refused.
	ErrNotStored = errors.New("NATS did not store the job in time")
	// ErrTooLarge marks a record that can never be stored.
	ErrTooLarge = errors.New("the record is larger than a NATS message")
)

// ID names a request, a report or a run of a replica.
type ID = uuid.UUID

// NewID returns an ID that sorts by the time at which it was made.
func NewID() ID { return uuid.Must(uuid.NewV7()) }

// Sequence is a record's place in its stream, from 1.
type Sequence uint64

// Replica is one run of one gateway process.
type Replica struct {
	Node string `json:"node"` // the same from run to run
	Run  ID     `json:"run"`
}

// Entry is a record as its stream holds it.
type Entry[Record Job | Batch] struct {
	Sequence Sequence
	Stamp    time.Time // when the stream stored it, by the NATS server's clock
	Record   Record
	Err      error // why Record could not be read
}

type versioned struct {
	Version int `json:"v"`
}

var currentVersion = versioned{formatVersion}

// decodeJSON reads a record into stored, whose version field is v. If that
// fails the version is read alone, since a newer format need not parse.
func decodeJSON[Stored storedJob | storedBatch](data []byte, stored *Stored, v *versioned) error {
	err := json.Unmarshal(data, stored)
	if err != nil {
		_ = json.Unmarshal(data, v) // err says more than this could
	}
	switch {
	case v.Version > formatVersion:
		return fmt.Errorf("%w: version %d", ErrNewerFormat, v.Version)
	case err == nil && v.Version < 1:
		return errors.New("the record has no format version")
	default:
		return err
	}
}
