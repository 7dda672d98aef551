package model

import (
	"context"
	"slices"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue/joblog"
	"cbgw/queue/journal"
)

// syncTime is long enough for a crash to come between a job and its sync.
const syncTime = 5 * time.Millisecond

// disk is what a replica's journal holds from one run to the next.
type disk struct {
	mu       sync.Mutex
	contents journal.Contents
}

// openDisk is one run's use of a disk. Nothing is written once the run has died.
type openDisk struct {
	*disk
	alive context.Context
}

func (d *disk) opener(alive context.Context) func() (joblog.Journal, journal.Contents, error) {
	return func() (joblog.Journal, journal.Contents, error) {
		d.mu.Lock()
		defer d.mu.Unlock()
		return openDisk{d, alive}, d.contents, nil
	}
}

func (d openDisk) write(takes time.Duration, change func(*journal.Contents)) error {
	if wait.For(d.alive, takes); d.alive.Err() != nil {
		return d.alive.Err()
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	change(&d.contents)
	return nil
}

func (d openDisk) Append(records ...[]byte) error {
	return d.write(syncTime, func(c *journal.Contents) { c.Records = slices.Concat(c.Records, records) })
}

func (d openDisk) Replace(records ...[]byte) error {
	return d.write(syncTime, func(c *journal.Contents) { c.Records = records })
}

func (d openDisk) SetNote(note []byte) error {
	return d.write(0, func(c *journal.Contents) { c.Note = note })
}

func (d openDisk) Size() int {
	d.mu.Lock()
	defer d.mu.Unlock()
	return len(slices.Concat(d.contents.Records...))
}

func (openDisk) Probe() error { return nil }
func (openDisk) Close()       {}
