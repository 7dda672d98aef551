package joblog

import (
	"container/list"
	"iter"
	"slices"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
)

// entryOctets is about what an entry takes in memory beside its record.
const entryOctets = 1024

// origin is how a job came to be in the backlog.
type origin int

const (
	own       origin = iota // this run accepted it
	heard                   // another replica passed it on
	recovered               // it was in the journal
)

// entry is a job in the backlog. The backlog's lock guards what can change.
type entry struct {
	key      jobKey
	record   []byte
	added    time.Time
	advanced wait.Signal // its progress has changed

	progress
	place      *list.Element // nil once it has left the backlog
	publishing bool
	due        time.Time // when to publish it next
	onSafe     func()
}

// progress is how far a job has got.
type progress struct {
	journalled bool
	stored     bool     // the stream has acknowledged it, or has brought it
	heardBy    []string // nodes
}

// backlog is the jobs that this replica has not read in the stream yet, in the order in which they came.
// The journal and the publisher both work from it. It is safe for concurrent use.
type backlog struct {
	toJournal, toPublish wait.Signal

	mu           sync.Mutex
	entries      list.List
	byKey        map[jobKey]*entry
	octets       int
	unstored     int
	unjournalled []*entry
	unanswered   map[queue.ID]*entry // those whose CBC is waiting, even if they have left the backlog
}

func newBacklog() *backlog {
	return &backlog{toJournal: wait.NewSignal(), toPublish: wait.NewSignal(), byKey: map[jobKey]*entry{}, unanswered: map[queue.ID]*entry{}}
}

func (b *backlog) all() iter.Seq[*entry] {
	return func(yield func(*entry) bool) {
		for place := b.entries.Front(); place != nil && yield(place.Value.(*entry)); place = place.Next() {
		}
	}
}

// add puts a job in the backlog, unless it is there. A withdrawal takes its write out.
func (b *backlog) add(job *queue.Job, record []byte, from origin) *entry {
	b.mu.Lock()
	defer b.mu.Unlock()
	key := keyOf(job)
	if e := b.byKey[key]; e != nil {
		return e
	}
	b.remove(jobKey{id: job.ID})

	e := &entry{key: key, record: record, added: time.Now(), advanced: wait.NewSignal()}
	switch from {
	case own:
		b.unanswered[job.ID] = e
	case heard:
		e.due = e.added.Add(retryInterval) // its own replica is publishing it
	case recovered:
		e.journalled = true
	}
	e.place, b.byKey[key] = b.entries.PushBack(e), e
	b.octets, b.unstored = b.octets+entryOctets+len(record), b.unstored+1
	if !e.journalled {
		b.unjournalled = append(b.unjournalled, e)
	}
	b.toJournal.Raise()
	b.toPublish.Raise()
	return e
}

// read takes out a job that the stream has brought.
func (b *backlog) read(job *queue.Job) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if e := b.byKey[keyOf(job)]; e != nil {
		b.markStored(e)
	}
	b.remove(keyOf(job))
	b.remove(jobKey{id: job.ID}) // a withdrawal's write
}

func (b *backlog) remove(key jobKey) {
	e := b.byKey[key]
	if e == nil {
		return
	}
	b.entries.Remove(e.place)
	delete(b.byKey, key)
	e.place, b.octets = nil, b.octets-entryOctets-len(e.record)
	if !e.stored {
		b.unstored--
	}
}

func (b *backlog) markStored(e *entry) {
	if !e.stored && e.place != nil {
		b.unstored--
	}
	e.stored = true
	e.markSafe()
}

func (e *entry) markSafe() {
	e.advanced.Raise()
	if e.onSafe != nil {
		e.onSafe()
		e.onSafe = nil
	}
}

// whenSafe calls do once a job would outlast a crash of this replica. do must not block.
func (b *backlog) whenSafe(key jobKey, do func()) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if e := b.byKey[key]; e != nil && !e.journalled && !e.stored {
		e.onSafe = do
	} else {
		do()
	}
}

// heard notes that another replica has one of this one's jobs.
func (b *backlog) heard(id queue.ID, node string) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if e := b.unanswered[id]; e != nil && !slices.Contains(e.heardBy, node) {
		e.heardBy = append(e.heardBy, node)
		e.advanced.Raise()
	}
}

func (b *backlog) progress(e *entry) progress {
	b.mu.Lock()
	defer b.mu.Unlock()
	return e.progress
}

func (b *backlog) answered(e *entry) {
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.unanswered, e.key.id)
}

// size returns about how many octets of memory the backlog takes.
func (b *backlog) size() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.octets
}

// waiting counts the jobs that the stream is not known to have, unless all of them have only just come.
func (b *backlog) waiting() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	for e := range b.all() {
		if !e.stored && time.Since(e.added) >= AnswerWait {
			return b.unstored
		}
	}
	return 0
}

// unstoredCount counts the jobs that the stream is not known to have.
func (b *backlog) unstoredCount() int {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.unstored
}

// toPassAgain returns those jobs, but for withdrawals. A replica of 131a041 that
// hears a withdrawal before its write ignores it, and then airs the write.
func (b *backlog) toPassAgain() [][]byte {
	return b.records(func(e *entry) bool { return !e.stored && !e.key.withdrawal })
}

func (b *backlog) records(chosen func(*entry) bool) (records [][]byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for e := range b.all() {
		if chosen(e) {
			records = append(records, e.record)
		}
	}
	return records
}

// awaitingJournal returns the jobs that the journal lacks.
func (b *backlog) awaitingJournal() []*entry {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.unjournalled = slices.DeleteFunc(b.unjournalled, func(e *entry) bool { return e.journalled || e.place == nil })
	return slices.Clone(b.unjournalled)
}

// journalled records an attempt to append jobs to the journal.
func (b *backlog) journalled(entries []*entry, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, e := range entries {
		if e.journalled = err == nil; e.journalled {
			e.markSafe()
		} else {
			e.advanced.Raise()
		}
	}
}

// journalLost has every job journalled again.
func (b *backlog) journalLost() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.unjournalled = slices.Collect(b.all())
	for _, e := range b.unjournalled {
		e.journalled = false
	}
}

// startPublishing returns the oldest job that is due to be published, or nil.
func (b *backlog) startPublishing() *entry {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	for e := range b.all() {
		if !e.publishing && !now.Before(e.due) {
			e.publishing = true
			return e
		}
	}
	return nil
}

// published records an attempt to publish a job. One that was acknowledged is given time to come
// back from the stream. One that failed gives way, in case the stream refuses only that one.
func (b *backlog) published(e *entry, err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	e.publishing, e.due = false, time.Now().Add(queue.WatchInterval)
	if err == nil {
		e.due = time.Now().Add(retryInterval)
		b.markStored(e)
	}
	e.advanced.Raise()
}
