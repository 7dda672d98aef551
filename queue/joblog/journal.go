package joblog

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/internal/each"
	"cbgw/queue/internal/fault"
	"cbgw/queue/journal"
)

// probeInterval is how often a journal that works is tried. One that fails is tried at every retryInterval.
const probeInterval = 10 * time.Second

var errStalled = fmt.Errorf("the journal's disk has not answered for %v", retryInterval)

// Journal is a file of records, as a [journal.Journal] describes it.
type Journal interface {
	Probe() error
	Append(records ...[]byte) error
	Replace(records ...[]byte) error
	SetNote([]byte) error
	Size() int
	Close()
}

// JournalIn returns the function that opens a real journal, as [journal.OpenIn] does.
func JournalIn(dir string, shared bool, log *slog.Logger) func() (Journal, journal.Contents, error) {
	return func() (Journal, journal.Contents, error) { return journal.OpenIn(dir, shared, log) }
}

// journalWriter keeps the journal up to date with the backlog and the note. One
// goroutine makes every call to the disk, so that a stalled disk holds up nothing else.
type journalWriter struct {
	open    func() (Journal, journal.Contents, error)
	backlog *backlog
	log     *slog.Logger

	probes    chan chan struct{}
	fault     fault.Latest
	busySince atomic.Pointer[time.Time]

	mu   sync.Mutex
	note note

	// Only the goroutine uses these.
	file     Journal          // nil while it cannot be opened
	contents journal.Contents // what the file held when it was opened, until that is taken
	saved    []byte           // the note
	probed   time.Time
}

func newJournalWriter(open func() (Journal, journal.Contents, error), backlog *backlog, log *slog.Logger) *journalWriter {
	return &journalWriter{open: open, backlog: backlog, log: log, probes: make(chan chan struct{})}
}

// start opens the journal and reserves its room, before an embedded NATS can take that.
func (w *journalWriter) start() error {
	err := w.probe()
	if !errors.Is(err, journal.ErrInUse) {
		w.report(err)
	}
	return err
}

func (w *journalWriter) close() {
	if w.file != nil {
		w.file.Close()
		w.file = nil
	}
}

func (w *journalWriter) takeContents() (contents journal.Contents) {
	contents, w.contents = w.contents, contents
	return contents
}

func (w *journalWriter) currentNote() note {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.note
}

func (w *journalWriter) editNote(edit func(*note)) {
	w.mu.Lock()
	defer w.mu.Unlock()
	edit(&w.note)
	w.backlog.toJournal.Raise()
}

// err returns why the journal cannot be written.
func (w *journalWriter) err() error {
	if since := w.busySince.Load(); since != nil && time.Since(*since) >= retryInterval {
		return errStalled
	}
	return w.fault.Err()
}

// probeNow has the journal tried, and waits for that unless the disk has stalled.
func (w *journalWriter) probeNow(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, retryInterval)
	defer cancel()
	done := make(chan struct{})
	select {
	case w.probes <- done:
	case <-ctx.Done():
	}
	select {
	case <-done:
	case <-ctx.Done():
	}
}

// run writes until ctx ends, and once more then. recover is given the contents of a journal that could only be opened late.
func (w *journalWriter) run(ctx context.Context, recover func(journal.Contents)) {
	tick := time.NewTicker(retryInterval)
	defer tick.Stop()
	for last := false; !last; {
		done, chores := make(chan struct{}), true
		select {
		case <-w.backlog.toJournal:
			if chores = false; w.fault.Err() != nil {
				continue // until the next tick
			}
		case <-tick.C:
		case done = <-w.probes:
			w.probed = time.Time{}
		case <-ctx.Done():
			last = true
		}

		w.busySince.Store(new(time.Now()))
		var err error
		if chores && (w.fault.Err() != nil || time.Since(w.probed) >= probeInterval) {
			err = w.probe()
			recover(w.takeContents())
		}
		if w.file != nil {
			err = cmp.Or(w.appendJobs(), w.saveNote(), err)
		}
		if chores && w.file != nil {
			err = cmp.Or(err, w.compact())
		}
		w.report(err)
		w.busySince.Store(nil)
		close(done)
	}
}

// probe makes a synced write, after opening the journal if it is not open or has been deleted.
func (w *journalWriter) probe() error {
	w.probed = time.Now()
	if w.file != nil {
		if err := w.file.Probe(); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		w.close()
	}
	file, contents, err := w.open()
	if err != nil {
		return err
	}
	w.file, w.contents, w.saved = file, contents, nil
	w.backlog.journalLost()
	return w.file.Probe()
}

// appendJobs writes all the jobs that have come since the last call, with one sync.
func (w *journalWriter) appendJobs() error {
	entries := w.backlog.awaitingJournal()
	if len(entries) == 0 {
		return nil
	}
	err := w.file.Append(each.Of(entries, func(e *entry) []byte { return e.record })...)
	if err != nil {
		w.report(err) // first, so that no CBC's answer goes on waiting
	}
	w.backlog.journalled(entries, err)
	return err
}

func (w *journalWriter) saveNote() error {
	current := w.currentNote()
	current.Version = noteVersion
	data, err := json.Marshal(current)
	if err != nil || bytes.Equal(data, w.saved) {
		return err
	}
	if err = w.file.SetNote(data); err == nil {
		w.saved = data
	}
	return err
}

// compact drops the jobs that the stream has: all at once when the backlog is empty, and under
// steady load when they fill half of the journal's room. The jobs that stay are copied over the
// oldest, so the journal must be long enough for their copies not to overwrite themselves.
func (w *journalWriter) compact() error {
	live, size := w.backlog.size(), w.file.Size()
	if size == 0 || live > 0 && size < journal.Reserve/2+2*live {
		return nil
	}
	return w.file.Replace(w.backlog.records(func(e *entry) bool { return e.journalled })...)
}

func (w *journalWriter) report(err error) {
	if changed := w.fault.Set(err); changed && err != nil {
		w.log.Error("the journal cannot be written, so jobs that the stream does not take are kept in memory", "error", err)
	} else if changed {
		w.log.Info("the journal can be written again")
	}
}
