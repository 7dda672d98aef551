// Package journal is a file of records that can be written when its disk is
// full, since its room is reserved, and a short note beside them.
//
// The file is two slots that take turns to hold the note, and then the records,
// each in a frame. A frame header of zeros ends them.
package journal

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
)

// Reserve is the room that a journal claims. It grows past that while its disk allows.
const Reserve = 32 << 20

// ErrInUse means that another process has the journal open.
var ErrInUse = errors.New("another gateway is using it")

// Journal is an open journal. It is not safe for concurrent use.
type Journal struct {
	file     *os.File
	lock     *flock.Flock
	end      int64  // of the last record
	soiled   int64  // all that lies past here is zeros
	notes    uint64 // the number of the latest note
	reserved bool
}

// Contents is what a journal held when it was opened.
type Contents struct {
	Records [][]byte
	Note    []byte
	// Damage is set if a record could not be read. Those around it are in Records.
	Damage error
}

// Open reads the journal at path, which it creates if it is missing. It does
// not need room on the disk: [Journal.Probe] says whether there was any.
func Open(path string) (*Journal, Contents, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, Contents{}, err
	}
	lock := flock.New(path + ".lock")
	if held, err := lock.TryLock(); err != nil {
		return nil, Contents{}, err
	} else if !held {
		return nil, Contents{}, fmt.Errorf("%s: %w", path, ErrInUse)
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, Contents{}, errors.Join(err, lock.Unlock())
	}
	j := &Journal{file: file, lock: lock}
	contents, err := j.read()
	if err != nil {
		j.Close()
		return nil, Contents{}, fmt.Errorf("%s: %w", path, err)
	}
	return j, contents, nil
}

// maxShared is how many gateways that share a NATS can share a folder too.
const maxShared = 16

// OpenIn opens the journal in a folder. If shared, and another gateway has that
// one, it takes the first that is free: each job names its replica, so any will do.
func OpenIn(dir string, shared bool, log *slog.Logger) (*Journal, Contents, error) {
	j, contents, err := Open(filepath.Join(dir, "jobs"))
	for n := 2; errors.Is(err, ErrInUse) && shared && n <= maxShared; n++ {
		path := filepath.Join(dir, fmt.Sprint("jobs-", n))
		if j, contents, err = Open(path); err == nil {
			log.Warn("another gateway has this --data-dir; give each its own, or a journal may be left unread after a restart", "journal", path)
		}
	}
	return j, contents, err
}

// Close releases the journal.
func (j *Journal) Close() {
	j.file.Close()
	_ = j.lock.Unlock() // the lock ends with the process in any case
}

// Probe reserves the journal's room if that is still to do, and makes a synced write that adds no record.
func (j *Journal) Probe() error {
	if !j.reserved {
		if err := reserve(j.file, Reserve); err != nil {
			return fmt.Errorf("reserving %d MiB for %s: %w", Reserve>>20, j.file.Name(), err)
		}
		j.reserved = true
	}
	if err := j.Append(); err != nil {
		return err
	}
	// Writes to a file that was deleted succeed, and are lost.
	_, err := os.Stat(j.file.Name())
	return err
}

// Append adds records and syncs them. If it fails, none of them counts.
func (j *Journal) Append(records ...[]byte) error {
	var frames []byte
	for _, record := range records {
		frames = appendFrame(frames, record)
	}
	end := j.end + int64(len(frames))
	j.soiled = max(j.soiled, end)
	_, err := j.file.WriteAt(append(frames, endMark[:]...), j.end)
	if err == nil {
		err = j.file.Sync()
	}
	if err != nil {
		_, _ = j.file.WriteAt(endMark[:], j.end) // or half a record would pass for damage
		return err
	}
	j.end = end
	return nil
}

// Size returns how many octets the records take up, damaged ones too.
func (j *Journal) Size() int { return int(j.soiled - recordsStart) }

// Replace drops every record, and puts these in their place. It overwrites the
// oldest records, so those that must last should not be among them.
func (j *Journal) Replace(records ...[]byte) error {
	j.end = recordsStart
	if err := j.Append(records...); err != nil {
		return err
	}
	// A reader that steps over damage must not come upon old records.
	if err := writeZeros(j.file, j.end, j.soiled); err != nil {
		return err
	}
	j.soiled = j.end
	return nil
}

func writeZeros(file *os.File, from, to int64) error {
	zeros := make([]byte, max(0, min(to-from, 1<<20)))
	for ; from < to; from += int64(len(zeros)) {
		if _, err := file.WriteAt(zeros[:min(int64(len(zeros)), to-from)], from); err != nil {
			return err
		}
	}
	return nil
}

// reserve makes the file, and its name, last. One that cannot have all of its
// room takes none, as the rest of a nearly full disk is of more use to the stream.
func reserve(file *os.File, size int64) error {
	had, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	if allocate(file, size) != nil {
		if err := writeZeros(file, had, size); err != nil {
			return errors.Join(err, file.Truncate(had))
		}
	}
	if folder, err := os.Open(filepath.Dir(file.Name())); err == nil {
		_ = folder.Sync() // not every system can
		folder.Close()
	}
	return nil
}
