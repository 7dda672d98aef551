// Package events follows the events of every replica, this one's too, and hands each to the part that it is news for.
package events

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/internal/gateway/directory"
	"cbgw/internal/ledger"
	"cbgw/internal/wait"
	"cbgw/queue"
)

const (
	// RollCallInterval is how often a replica says again which sites it has. The
	// first release looks back a day for them, and forgets one that it has not heard of for as long.
	RollCallInterval = 20 * time.Hour
	// lookBack finds a site that was connected a day ago, by the roll call before that.
	lookBack = ledger.KnownFor + RollCallInterval

	retryPause = 250 * time.Millisecond
)

// CBCs is the side that tells CBCs what sites have said.
type CBCs interface {
	Outcome(outcome *queue.SiteOutcome, at time.Time)
	Report(ctx context.Context, report *queue.SitePWS, at time.Time, node string)
	Forwarded(report queue.ID)
	// Replayed says that the events from before this run have been read.
	Replayed(ctx context.Context)
}

// Sites is the side that sends to sites.
type Sites interface {
	// Recall is given the outcomes of this replica's earlier runs.
	Recall(outcome *queue.SiteOutcome, at time.Time)
	// RollCall has the replica say again which sites it has.
	RollCall()
}

// Options are what a Reader uses.
type Options struct {
	Replica   queue.Replica
	Started   time.Time
	Queue     func(context.Context) (*queue.Queue, error)
	Directory *directory.Directory
	CBCs      CBCs
	Sites     Sites
	Logger    *slog.Logger
}

// Reader's state belongs to the goroutine that runs it.
type Reader struct {
	Options
	stream   atomic.Pointer[queue.Stream[queue.Batch]]
	position atomic.Uint64

	runs map[queue.ID]lastBatch
	twin sync.Once
}

type lastBatch struct {
	number uint64
	at     time.Time
}

func NewReader(options Options) *Reader {
	return &Reader{Options: options, runs: map[queue.ID]lastBatch{}}
}

// Lag returns how many records are yet to be read.
func (r *Reader) Lag() uint64 {
	if stream := r.stream.Load(); stream != nil {
		return stream.RecentHead().Behind(queue.Sequence(r.position.Load()))
	}
	return 0
}

// Run reads until ctx ends, from each stream that takes the last one's place.
func (r *Reader) Run(ctx context.Context) {
	for epoch := ""; ctx.Err() == nil; wait.For(ctx, retryPause) {
		q, err := r.Queue(ctx)
		if err != nil {
			return
		}
		if epoch != "" && epoch != q.Events.Epoch() {
			r.Sites.RollCall()
		}
		epoch = q.Events.Epoch()
		r.Logger.DebugContext(ctx, "reading the events again", "error", r.follow(ctx, q.Events))
	}
}

func (r *Reader) follow(ctx context.Context, stream *queue.Stream[queue.Batch]) error {
	after, err := stream.Before(ctx, time.Now().Add(-lookBack))
	if err != nil {
		return err
	}
	start := stream.RecentHead()
	advance := func(position queue.Sequence) {
		r.position.Store(uint64(position))
		if start.Behind(position) == 0 && !r.Directory.Complete() {
			r.Directory.SetComplete()
			r.CBCs.Replayed(ctx)
		}
	}
	advance(after)
	r.stream.Store(stream)
	return stream.Follow(ctx, after, func(entry queue.Entry[queue.Batch]) {
		if entry.Err != nil {
			r.Logger.ErrorContext(ctx, "skipped events that cannot be read", "sequence", entry.Sequence, "error", entry.Err)
		} else if r.isNew(&entry) {
			r.read(ctx, &entry.Record, entry.Stamp)
		}
		advance(entry.Sequence)
	})
}

func (r *Reader) isNew(entry *queue.Entry[queue.Batch]) bool {
	run := entry.Record.Replica.Run
	last, known := r.runs[run]
	if !known {
		maps.DeleteFunc(r.runs, func(_ queue.ID, old lastBatch) bool { return entry.Stamp.Sub(old.at) > lookBack })
	}
	if entry.Record.Number <= last.number {
		return false
	}
	r.runs[run] = lastBatch{entry.Record.Number, entry.Stamp}
	return true
}

func (r *Reader) read(ctx context.Context, batch *queue.Batch, stamp time.Time) {
	own, namesake := batch.Replica == r.Replica, batch.Replica.Node == r.Replica.Node
	earlier := !own && namesake && stamp.Sub(r.Started) < ledger.ClockSkew
	if !own {
		r.Directory.Heard(batch.Replica.Run, stamp, earlier || slices.ContainsFunc(batch.Events, func(e queue.Event) bool { return e.Shutdown }))
	}
	if !own && namesake && stamp.Sub(r.Started) > queue.HeartbeatInterval {
		r.twin.Do(func() {
			r.Logger.WarnContext(ctx, "another replica has this --node-id, which confuses the history", "node", r.Replica.Node)
		})
	}

	for _, event := range batch.Events {
		if own && (event.ENodeB != nil || event.SiteLink != nil) {
			continue // the directory had it first
		}
		switch event = event.Neutral(); {
		case event.SiteOutcome != nil:
			if r.CBCs.Outcome(event.SiteOutcome, event.At); earlier {
				r.Sites.Recall(event.SiteOutcome, event.At)
			}
		case event.SiteLink != nil:
			r.Directory.Learn(event.SiteLink, event.At, batch.Replica.Run)
		case event.SitePWS != nil:
			if r.CBCs.Report(ctx, event.SitePWS, event.At, batch.Replica.Node); !own && event.SitePWS.Via.Bits != 0 {
				r.Directory.LearnBehind(event.SitePWS)
			}
		case event.Forwarded != queue.ID{}:
			r.CBCs.Forwarded(event.Forwarded)
		}
	}
}
