package events

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"cbgw/internal/gateway/checkpoint"
	"cbgw/internal/gateway/siteset"
	"cbgw/internal/ledger"
	"cbgw/internal/wait"
	"cbgw/queue"
)

const (
	// markEvery is about a quarter of a second's reading, in events and the sites that they name.
	markEvery = 25_000
	// recordCost is what fetching a record adds to that.
	recordCost = 3
	// IdleRecords is the fewest heartbeats between two checkpoints.
	IdleRecords = markEvery / recordCost
	// calm is the most work that a second or two may have brought for a checkpoint to be taken then.
	calm = 1000

	// startStopWait is how long the checkpoint may hold up a start or a shutdown.
	startStopWait = 5 * time.Second
	// saveWait is how long a checkpoint waits for calm, how long it may take, and the pause after one fails.
	saveWait = 30 * time.Second
)

// unsaved measures what a start would have to read. It marks the stream at even steps of that
// work, and the pool's checkpoint is recent enough if it is past the mark before the last.
type unsaved struct {
	work         int
	marked       int // the work at the last mark
	last, enough queue.Sequence
	spoilt       bool // the stored checkpoint is of no use, wherever it is
}

func (u *unsaved) add(entry *queue.Entry[queue.Batch]) {
	u.work += recordCost + len(entry.Record.Events)
	for _, event := range entry.Record.Events {
		if event.Outcome != nil {
			u.work += len(event.Outcome.Sites)
		}
	}
	if u.work-u.marked >= markEvery {
		u.marked, u.enough, u.last = u.work, u.last, entry.Sequence
	}
}

// wants returns how far a stored checkpoint must be for no new one to be needed.
func (u *unsaved) wants() queue.Sequence {
	if u.spoilt {
		return math.MaxUint64
	}
	return u.enough
}

// restore hands out the pool's checkpoint, and returns the last record that it stands for. That is 0 if it is of no use.
func (r *Reader) restore(ctx context.Context, q *queue.Queue) queue.Sequence {
	loading, cancel := context.WithTimeout(ctx, startStopWait)
	defer cancel()
	stored, err := q.LoadCheckpoint(loading)
	var state *checkpoint.State
	if err == nil && stored.Sequence != 0 {
		state, err = checkpoint.Unmarshal(stored.State)
	}
	if err != nil && ctx.Err() == nil {
		r.unsaved.spoilt = true
		r.Logger.WarnContext(ctx, "cannot use the checkpoint, so this start reads two days of events and may be slow", "error", err)
	}
	if state == nil {
		return 0
	}

	r.Directory.Restore(state.Directory, r.Replica.Run)
	r.CBCs.Restore(state.CBCs)
	for _, last := range state.Batches {
		if r.runs[last.Replica.Run] = last; r.isEarlier(last.Replica, last.Stamp) {
			r.Directory.Heard(last.Replica.Run, last.Stamp, true)
		}
	}
	for node, kills := range state.Kills {
		r.killsOf(node).Restore(kills)
	}
	r.stamp, r.unsaved.last = stored.Stamp, stored.Sequence
	return stored.Sequence
}

// keepCheckpoint renews the pool's checkpoint when it has fallen behind, until ctx ends and once more then.
// Replicas look at different moments, so that one writes for all.
func (r *Reader) keepCheckpoint(ctx context.Context, q *queue.Queue) {
	lasting, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(startStopWait, stop) })()

	for !r.Directory.Complete() && wait.For(ctx, queue.WatchInterval/5) {
	}
	saved, last := queue.Sequence(0), r.sweep()
	warned := last.spoilt
	// The first look is at once, so that a slow start is not repeated.
	for settled, running, idle := time.Now(), true, time.Duration(0); running; idle = time.Second + rand.N(time.Second) {
		running = wait.For(ctx, idle) && ctx.Err() == nil
		now := r.sweep()
		busy := now.work-last.work > calm
		if last = now; now.wants() == saved || now.work == 0 || !r.Directory.Complete() {
			settled = time.Now()
			continue
		}
		if running && busy && time.Since(settled) < saveWait {
			continue
		}

		err := r.save(lasting, q, now.wants())
		if err == nil {
			saved, settled, warned = now.enough, time.Now(), false
			continue
		}
		if !warned {
			r.Logger.WarnContext(ctx, "cannot store a checkpoint, so starts will read more events and may be slow", "error", err)
		}
		warned = true
		wait.For(ctx, saveWait)
	}
}

func (r *Reader) save(ctx context.Context, q *queue.Queue, enough queue.Sequence) error {
	ctx, cancel := context.WithTimeout(ctx, saveWait)
	defer cancel()
	if err := q.SaveCheckpoint(ctx, enough, r.take); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.unsaved.spoilt = false
	return nil
}

// sweep forgets the Kills that are no longer owed, and returns what no checkpoint has yet.
func (r *Reader) sweep() unsaved {
	r.mu.Lock()
	defer r.mu.Unlock()
	owed := time.Now().Add(-ledger.KillsOwed)
	maps.DeleteFunc(r.kills, func(_ string, kills *siteset.Table[checkpoint.Kill]) bool { return kills.Forget(owed) })
	return r.unsaved
}

// take holds up the reading only while the state is copied.
func (r *Reader) take() (queue.Checkpoint, error) {
	r.mu.Lock()
	taken := queue.Checkpoint{Bookmark: queue.Bookmark{Sequence: queue.Sequence(r.position.Load()), Stamp: r.stamp}}
	state := &checkpoint.State{
		Batches: slices.Collect(maps.Values(r.runs)), Kills: map[string]siteset.Snapshot[checkpoint.Kill]{},
		Directory: r.Directory.Snapshot(r.Replica.Run, r.stamp), CBCs: r.CBCs.Snapshot(r.stamp),
	}
	for node, kills := range r.kills {
		state.Kills[node] = kills.Snapshot()
	}
	r.mu.Unlock()

	// Neighbours are alike, so they pack well.
	slices.SortFunc(state.Directory.Sites, func(a, b checkpoint.Site) int { return cmp.Compare(a.ID.Number, b.ID.Number) })
	var err error
	taken.State, err = checkpoint.Marshal(state)
	return taken, err
}
