package queue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/queue/internal/journal"
)

const (
	// syncPatience is how long a write to the journal may take before its disk counts as stalled.
	syncPatience = time.Second
	// The journal is tried this often while it works, and while it fails.
	probeInterval, mendInterval = 10 * time.Second, time.Second
	// maxJournals is how many gateways that share a NATS can share a folder too.
	maxJournals = 16
)

var errStalled = fmt.Errorf("the journal's disk has not answered for %v", syncPatience)

// keeper writes the journal. One goroutine does all of that, so that a stalled disk holds up nothing else.
type keeper struct {
	dir     string
	alone   bool
	backlog *backlog
	known   *known
	log     *slog.Logger

	wake      signal
	probes    chan chan struct{}
	fault     fault
	busySince atomic.Pointer[time.Time]

	mu   sync.Mutex
	note note

	journal  *journal.Journal // nil while it cannot be opened
	found    journal.Contents // until recover has taken it
	written  int              // the number of the first job that the journal lacks
	answered int              // and of the first whose Accept still waits to hear
	failed   error            // why the journal lacks jobs, or is not open
	probed   time.Time
	saved    note
}

func newKeeper(dir string, alone bool, backlog *backlog, known *known, log *slog.Logger) *keeper {
	return &keeper{dir: dir, alone: alone, backlog: backlog, known: known, log: log, wake: newSignal(), probes: make(chan chan struct{})}
}

// start opens the journal and reserves its room, before an embedded NATS can take that.
func (k *keeper) start() error {
	err := k.open()
	if errors.Is(err, journal.ErrInUse) {
		return fmt.Errorf("the journal %w; give each its own --data-dir", err)
	}
	if k.failed = err; err == nil {
		err = k.journal.Probe()
	}
	k.probed = time.Now()
	k.report(err)
	return nil
}

// open takes the first journal that is free. Which one does not matter, as each job names its replica.
func (k *keeper) open() (err error) {
	k.journal, k.found, err = journal.Open(filepath.Join(k.dir, "jobs"))
	for n := 2; errors.Is(err, journal.ErrInUse) && !k.alone && n <= maxJournals; n++ {
		path := filepath.Join(k.dir, fmt.Sprint("jobs-", n))
		if k.journal, k.found, err = journal.Open(path); err == nil {
			k.log.Warn("another gateway has this --data-dir; give each its own, or a journal may be left unread after a restart", "journal", path)
		}
	}
	return err
}

func (k *keeper) close() {
	if k.journal != nil {
		k.journal.Close()
		k.journal = nil
	}
}

// recover delivers what the journal held when it was opened, and queues its jobs for the stream.
func (k *keeper) recover() {
	found := k.found
	k.found = journal.Contents{}
	k.recall(found.Note)

	idle := k.backlog.oldest() == nil
	for _, data := range found.Records {
		job := new(Job)
		if err := job.UnmarshalBinary(data); err != nil {
			found.Damage = fmt.Errorf("the journal: %w", err)
			continue
		}
		p := newPending(job, data)
		close(p.kept)
		k.backlog.restore(p)
		k.known.offer(job, 0, job.Received)
	}
	if idle {
		_, k.written = k.backlog.diverted(toJournal, 0)
	}
	if found.Damage != nil {
		k.lose(time.Now(), found.Damage)
	}
}

// keep returns once the job is in the journal or the stream, or with the reason why it is only in memory.
func (k *keeper) keep(p *pending) error {
	k.backlog.divert(p, toJournal)
	k.wake.raise()
	if k.stalled() {
		return errStalled
	}
	select {
	case <-p.kept:
		return p.keepErr
	case <-p.stored:
		return nil
	case <-time.After(syncPatience):
		return errStalled
	}
}

func (k *keeper) stalled() bool {
	since := k.busySince.Load()
	return since != nil && time.Since(*since) >= syncPatience
}

func (k *keeper) health() error {
	if k.stalled() {
		return errStalled
	}
	return k.fault.lasted(0)
}

// probe has the journal tried now.
func (k *keeper) probe(ctx context.Context) {
	done := make(chan struct{})
	select {
	case k.probes <- done:
		happens(ctx, done, syncPatience)
	case <-time.After(syncPatience):
	case <-ctx.Done():
	}
}

func (k *keeper) run(ctx context.Context) {
	tick := time.NewTicker(mendInterval)
	defer tick.Stop()
	for ctx.Err() == nil {
		done := make(chan struct{})
		select {
		case <-k.wake:
		case <-tick.C:
		case done = <-k.probes:
			k.probed = time.Time{}
		case <-ctx.Done():
		}
		k.busySince.Store(new(time.Now()))
		k.work()
		k.busySince.Store(nil)
		close(done)
	}
}

// work brings the journal up to date with the backlog and the note.
func (k *keeper) work() {
	interval := probeInterval
	if k.fault.lasted(0) != nil {
		interval = mendInterval / 2
	}
	probing := time.Since(k.probed) >= interval
	var err error
	if probing {
		k.probed, err = time.Now(), k.mend()
		k.failed = nil
		if k.journal == nil {
			k.failed = err
		}
	}
	if err = cmp.Or(k.writeJobs(), k.tidy(), err); err != nil || probing {
		k.report(err)
	}
}

// mend opens the journal if it is not open, or was deleted, and tries it.
func (k *keeper) mend() error {
	if k.journal != nil {
		if err := k.journal.Probe(); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		k.close()
	}
	if err := k.open(); err != nil {
		return err
	}
	k.written, k.saved = 0, note{}
	k.recover()
	return k.journal.Probe()
}

// writeJobs appends the jobs that are due. After a failure they stay in memory until the next probe.
func (k *keeper) writeJobs() error {
	from := k.written
	if k.failed != nil {
		from = k.answered
	}
	jobs, next := k.backlog.diverted(toJournal, from)
	if len(jobs) > 0 && k.failed == nil {
		records := make([][]byte, len(jobs))
		for i, p := range jobs {
			records[i] = p.data
		}
		if k.failed = k.journal.Append(records...); k.failed == nil {
			k.written = next
		}
	}
	for _, p := range jobs {
		select {
		case <-p.kept:
		default:
			p.keepErr = k.failed
			close(p.kept)
		}
	}
	k.answered = next
	return k.failed
}

// tidy saves the note, and then empties a journal whose jobs are all in the stream.
func (k *keeper) tidy() error {
	if k.journal == nil {
		return nil
	}
	if err := k.saveNote(); err != nil {
		return err
	}
	if k.journal.Empty() || k.backlog.waiting() > 0 {
		return nil
	}
	return k.journal.Clear()
}

func (k *keeper) report(err error) {
	if changed := k.fault.set(err); changed && err != nil {
		k.log.Error("the journal cannot be written, so jobs that the stream does not take are kept in memory", "error", err)
	} else if changed {
		k.log.Info("the journal can be written again")
	}
}
