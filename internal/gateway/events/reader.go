// Package events follows the events of every replica, this one's too, and hands each to the part that it is news for.
//
// It keeps a checkpoint of what the parts have made of them, so that a start reads only the latest,
// and has this replica list its sites whenever a reader without one could not find this replica's sites.
package events

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/siteset"
	"cbgw/internal/ledger"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// lookBack finds a site that was connected a day ago, by the list of sites before that.
	lookBack = ledger.KnownFor + ListInterval
	// overlap is how much is read again from a stream that took another's place, whose server's clock may differ.
	overlap = 10 * time.Minute

	// startWait is how long catch-ups wait for the events from before this run.
	startWait = 3 * time.Second
)

// CBCs is the side that tells CBCs what sites have said.
type CBCs interface {
	Outcome(outcome *queue.Outcome, at time.Time)
	Report(ctx context.Context, report *queue.PWSReport, at, stored time.Time, node string)
	Forwarded(report queue.ID)
	// Replayed says that the events from before this run have been read.
	Replayed(ctx context.Context)

	Snapshot(stamp time.Time) checkpoint.CBCs
	Restore(checkpoint.CBCs)
}

// Sites is the side that sends to sites.
type Sites interface {
	// Recall is given the Kills that were answered to this replica's earlier runs.
	Recall(siteset.Snapshot[checkpoint.Kill])
	// Redescribe is given the sites that set up before the directory knew their past.
	Redescribe([]ran.SiteID)
	// ListSites has the replica say again which sites it has.
	ListSites(context.Context)
}

// Options are what a Reader uses.
type Options struct {
	Replica queue.Replica
	Started time.Time
	Queue   func(context.Context) (*queue.Queue, error)
	// ReadToEnd asks the log to read the stream to its end. It does not block.
	ReadToEnd func()
	Directory *directory.Directory
	CBCs      CBCs
	Sites     Sites
	Logger    *slog.Logger
}

// Reader is safe for concurrent use.
type Reader struct {
	Options
	stream   atomic.Pointer[queue.Stream[queue.Batch]]
	position atomic.Uint64
	recalled atomic.Bool
	sites    *siteList
	twin     sync.Once

	mu      sync.Mutex // held while a record is handed out, so that a checkpoint falls between two
	stamp   time.Time  // of the record at position
	runs    map[queue.ID]checkpoint.LastBatch
	kills   map[string]*siteset.Table[checkpoint.Kill] // by node
	unsaved unsaved
}

func NewReader(options Options) *Reader {
	return &Reader{
		Options: options, sites: newSiteList(options),
		runs: map[queue.ID]checkpoint.LastBatch{}, kills: map[string]*siteset.Table[checkpoint.Kill]{},
	}
}

// Starting reports whether the sides have yet to be told of the past, for as long as that is worth waiting for.
func (r *Reader) Starting() bool { return !r.recalled.Load() && time.Since(r.Started) < startWait }

// Lag returns how many records are yet to be read.
func (r *Reader) Lag() uint64 {
	if stream := r.stream.Load(); stream != nil {
		return stream.RecentHead().Behind(queue.Sequence(r.position.Load()))
	}
	return 0
}

// Run reads until ctx ends, from each stream that takes the last one's place.
func (r *Reader) Run(ctx context.Context) {
	for ; ctx.Err() == nil; wait.For(ctx, queue.WatchInterval) {
		q, err := r.Queue(ctx)
		if err != nil {
			return
		}
		r.Logger.DebugContext(ctx, "reading the events again", "error", r.follow(ctx, q))
	}
}

func (r *Reader) follow(ctx context.Context, q *queue.Queue) error {
	after, err := r.resume(ctx, q)
	if err != nil {
		return err
	}
	start := q.Events.RecentHead()
	advance := func(position queue.Sequence) {
		r.position.Store(uint64(position))
		if start.Behind(position) == 0 && !r.Directory.Complete() {
			r.complete(ctx)
		}
	}
	advance(after)
	r.stream.Store(q.Events)

	var chores sync.WaitGroup
	defer chores.Wait()
	following, stop := context.WithCancel(ctx)
	defer stop()
	chores.Go(func() { r.sites.keep(following, q.Events) })
	chores.Go(func() { r.keepCheckpoint(following, q) })
	return q.Events.Follow(ctx, after, func(entry queue.Entry[queue.Batch]) {
		r.mu.Lock()
		defer r.mu.Unlock()
		if entry.Err != nil {
			r.Logger.ErrorContext(ctx, "skipped events that cannot be read", "sequence", entry.Sequence, "error", entry.Err)
			r.sites.lose(entry.Sequence)
		} else if r.isNew(&entry) {
			r.read(ctx, &entry.Record, entry.Stamp)
		}
		r.stamp = entry.Stamp
		r.unsaved.add(&entry)
		advance(entry.Sequence)
	})
}

// resume returns the record to read on from.
func (r *Reader) resume(ctx context.Context, q *queue.Queue) (queue.Sequence, error) {
	from := time.Now().Add(-lookBack)
	if seen := r.stamp.Add(-overlap); seen.After(from) {
		from = seen
	}
	after, err := q.Events.Before(ctx, from)
	if err != nil {
		return 0, err
	}
	again := r.stream.Load() != nil
	if r.unsaved = (unsaved{spoilt: again}); !again {
		after = max(after, r.restore(ctx, q))
	}
	return after, nil
}

func (r *Reader) complete(ctx context.Context) {
	if kills := r.kills[r.Replica.Node]; kills != nil {
		r.Sites.Recall(kills.Snapshot())
	}
	r.Directory.Expire(time.Now())
	r.Sites.Redescribe(r.Directory.SetComplete())
	r.recalled.Store(true)
	r.ReadToEnd()
	r.CBCs.Replayed(ctx)
}

func (r *Reader) isNew(entry *queue.Entry[queue.Batch]) bool {
	batch := &entry.Record
	last, known := r.runs[batch.Replica.Run]
	if !known {
		maps.DeleteFunc(r.runs, func(_ queue.ID, old checkpoint.LastBatch) bool { return entry.Stamp.Sub(old.Stamp) > lookBack })
	}
	if batch.Number <= last.Number {
		return false
	}
	r.runs[batch.Replica.Run] = checkpoint.LastBatch{Replica: batch.Replica, Number: batch.Number, Stamp: entry.Stamp}
	return true
}

// isEarlier reports whether a batch that was stored at some time is of an earlier run of this replica.
func (r *Reader) isEarlier(from queue.Replica, stamp time.Time) bool {
	return from != r.Replica && from.Node == r.Replica.Node && stamp.Sub(r.Started) < ledger.ClockSkew
}

func (r *Reader) read(ctx context.Context, batch *queue.Batch, stamp time.Time) {
	own := batch.Replica == r.Replica
	if !own {
		over := r.isEarlier(batch.Replica, stamp) || slices.ContainsFunc(batch.Events, func(e queue.Event) bool { return e.Shutdown })
		r.Directory.Heard(batch.Replica.Run, stamp, over)
	}
	if !own && batch.Replica.Node == r.Replica.Node && stamp.Sub(r.Started) > queue.HeartbeatInterval {
		r.twin.Do(func() {
			r.Logger.WarnContext(ctx, "another replica has this --node-id, which confuses the history", "node", r.Replica.Node)
		})
	}

	for _, event := range batch.Events {
		if own && event.Link != nil {
			continue // the directory had it first
		}
		switch {
		case event.Outcome != nil:
			r.CBCs.Outcome(event.Outcome, event.At)
			r.noteKills(batch.Replica.Node, event.Outcome, event.At)
		case event.Link != nil:
			r.Directory.Learn(event.Link, event.At, batch.Replica.Run)
		case event.PWS != nil:
			if r.CBCs.Report(ctx, event.PWS, event.At, stamp, batch.Replica.Node); !own && event.PWS.Via.Bits != 0 {
				r.Directory.LearnBehind(event.PWS)
			}
		case event.Forwarded != queue.ID{}:
			r.CBCs.Forwarded(event.Forwarded)
		}
	}
}

// noteKills keeps every node's, since any replica may write the checkpoint that a node starts from.
func (r *Reader) noteKills(node string, outcome *queue.Outcome, at time.Time) {
	if kill, done := checkpoint.KillOf(outcome.Subject, outcome.Result); done && outcome.Procedure == queue.ProcedureKill {
		kills := r.killsOf(node)
		for _, answer := range outcome.Sites {
			kills.AddAt(kill, answer.Site, answer.Address, at)
		}
	}
}

func (r *Reader) killsOf(node string) *siteset.Table[checkpoint.Kill] {
	if r.kills[node] == nil {
		r.kills[node] = &siteset.Table[checkpoint.Kill]{}
	}
	return r.kills[node]
}
