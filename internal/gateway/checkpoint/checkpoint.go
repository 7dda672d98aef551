// Package checkpoint is the stored form of all that the gateway makes of the events, which is the same on every replica.
//
// It is a version octet and then a gzipped gob. Gob goes by the names of fields: adding one
// that older readers may ignore keeps the version, and any other change raises it.
package checkpoint

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"time"

	"cbgw/cbs"
	"cbgw/internal/gateway/siteset"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	version = 1
	// maxOctets is ten times what a week of nationwide Stops at 100,000 sites unpacks to.
	maxOctets = 512 << 20
)

// State is a whole checkpoint.
type State struct {
	Batches   []LastBatch
	Directory Directory
	CBCs      CBCs
	// Kills is the Kills that sites have answered, by the node that they answered to.
	Kills map[string]siteset.Snapshot[Kill]
}

// LastBatch is how far a run's batches have been read.
type LastBatch struct {
	Replica queue.Replica
	Number  uint64
	Stamp   time.Time
}

// Directory is the known sites, and the runs that have links to them.
type Directory struct {
	Runs  []Run
	Sites []Site
}

// Run is one life of a replica.
type Run struct {
	ID    queue.ID
	Heard time.Time
	Over  bool
}

// Site is what is known of one site.
type Site struct {
	ID              ran.SiteID
	TAIs, Former    []ran.TrackingArea
	Moved           time.Time
	Concentrator    bool
	Behind          map[ran.SiteID][]ran.CGI
	Described, Seen int64 // in Unix milliseconds, since a finer time would double the checkpoint
	Links           []int // indexes into Runs
}

// CBCs is what the CBCs have been told, and have yet to be.
type CBCs struct {
	Held    []Report // oldest first
	Copies  []Copies
	Stopped siteset.Snapshot[StopAnswer]
}

// Report is a PWS Restart or Failure that no CBC has had.
type Report struct {
	Report *queue.PWSReport
	At     time.Time
}

// Copies counts the recent reports of one content that each node has had.
type Copies struct {
	Content [sha256.Size]byte
	ByNode  map[string]int
	Last    time.Time
}

// StopAnswer is one kind of answer to a Stop.
type StopAnswer struct {
	Job       queue.ID
	WithCells bool
}

// Kill is a job's Kill of one warning in a catch-up or, if not Single, the job as its CBC sent it.
type Kill struct {
	Job     queue.ID
	Single  bool
	Warning cbs.Reference
}

// KillOf returns the Kill that an outcome is about, and whether the result shows that it was carried out.
func KillOf(subject queue.Subject, result queue.Result) (kill Kill, done bool) {
	if kill.Job = subject.Job; subject.CatchUp {
		kill.Single, kill.Warning = true, subject.Warning
	}
	return kill, result == queue.ResultConfirmed || result == queue.ResultIdle
}

// Marshal returns the state as it is stored.
func Marshal(s *State) ([]byte, error) {
	stored := bytes.NewBuffer([]byte{version})
	packer, _ := gzip.NewWriterLevel(stored, gzip.BestSpeed) // it fails only for an unknown level
	if err := errors.Join(gob.NewEncoder(packer).Encode(s), packer.Close()); err != nil {
		return nil, fmt.Errorf("writing the checkpoint: %w", err)
	}
	return stored.Bytes(), nil
}

// Unmarshal returns a state that is whole and safe to restore.
func Unmarshal(stored []byte) (*State, error) {
	if len(stored) > 0 && stored[0] > version {
		return nil, fmt.Errorf("the checkpoint: %w: version %d", queue.ErrNewerFormat, stored[0])
	}
	s := &State{}
	if err := s.read(stored); err != nil {
		return nil, fmt.Errorf("the checkpoint is damaged: %w", err)
	}
	return s, nil
}

func (s *State) read(stored []byte) error {
	packed, ok := bytes.CutPrefix(stored, []byte{version})
	if !ok {
		return errors.New("it has no format version")
	}
	unpacker, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return err
	}
	plain := io.LimitReader(unpacker, maxOctets)
	if err := gob.NewDecoder(plain).Decode(s); err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, plain); err != nil { // the checksum comes last
		return err
	}
	return s.check()
}

func (s *State) check() error {
	for _, site := range s.Directory.Sites {
		if id := site.ID; id.Kind > ran.GNodeB || int(id.Bits) > id.Kind.CellBits() {
			return errors.New("a site has an ID that none can have")
		}
		for _, run := range site.Links {
			if run < 0 || run >= len(s.Directory.Runs) {
				return fmt.Errorf("site %v has a link to a run that is not listed", site.ID)
			}
		}
	}
	for _, held := range s.CBCs.Held {
		if held.Report == nil {
			return errors.New("a report is empty")
		}
	}
	faults := []error{s.CBCs.Stopped.Check()}
	for _, kills := range s.Kills {
		faults = append(faults, kills.Check())
	}
	return errors.Join(faults...)
}
