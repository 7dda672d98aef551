package gateway

import (
	"context"
	"errors"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	ledger "cbgw/internal/oldledger"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/ran"
)

// runningFor is how long a replica counts as running after its last batch.
const runningFor = 3 * queue.HeartbeatInterval

// eventReader follows the events of every replica, this one's too.
type eventReader struct {
	*core
	cbcs     *cbcSide
	position atomic.Uint64
	replayed atomic.Bool // what was there at the start has been read

	start queue.Head
	runs  map[queue.ID]lastBatch
	links map[ran.ENBID][]queue.ID // the runs that each eNodeB is connected to
	twin  sync.Once
}

type lastBatch struct {
	number uint64
	at     time.Time
}

func newEventReader(c *core, cbcs *cbcSide) *eventReader {
	return &eventReader{core: c, cbcs: cbcs, runs: map[queue.ID]lastBatch{}, links: map[ran.ENBID][]queue.ID{}}
}

// run starts as far back as an eNodeB stays known, since the roll call names each that is connected.
func (r *eventReader) run(ctx context.Context) error {
	after, err := r.queue.Events.Before(ctx, time.Now().Add(-ledger.KnownFor))
	for ; err != nil; after, err = r.queue.Events.Before(ctx, time.Now().Add(-ledger.KnownFor)) {
		if errors.Is(err, queue.ErrReplaced) || !wait.For(ctx, monitorInterval) {
			return err
		}
	}
	r.start = r.queue.Events.RecentHead()
	r.advance(after)
	return r.queue.Events.Follow(ctx, after, func(entry queue.Entry[queue.Batch]) {
		if entry.Err != nil {
			r.log.ErrorContext(ctx, "skipped events that cannot be read", "sequence", entry.Sequence, "error", entry.Err)
		} else if r.isNew(&entry) {
			r.read(ctx, &entry.Record)
		}
		r.advance(entry.Sequence)
	})
}

func (r *eventReader) advance(position queue.Sequence) {
	r.position.Store(uint64(position))
	if r.start.Behind(position) == 0 {
		r.replayed.Store(true)
	}
}

func (r *eventReader) isNew(entry *queue.Entry[queue.Batch]) bool {
	replica := entry.Record.Replica
	last, known := r.runs[replica.Run]
	if !known {
		maps.DeleteFunc(r.runs, func(_ queue.ID, old lastBatch) bool { return entry.Stamp.Sub(old.at) > ledger.KnownFor })
		maps.DeleteFunc(r.links, func(_ ran.ENBID, runs []queue.ID) bool { return !slices.ContainsFunc(runs, r.remembers) })
	}
	if entry.Record.Number <= last.number {
		return false
	}
	r.runs[replica.Run] = lastBatch{entry.Record.Number, entry.Stamp}
	if r.isPeer(replica, entry.Stamp) {
		r.directory.peerHeard.Store(new(entry.Stamp))
		if replica.Node == r.replica.Node && entry.Stamp.Sub(r.started) > queue.HeartbeatInterval {
			r.twin.Do(func() {
				r.log.Warn("another replica has this --node-id, which confuses the history", "node", replica.Node)
			})
		}
	}
	return true
}

func (r *eventReader) read(ctx context.Context, batch *queue.Batch) {
	now := time.Now()
	for _, event := range batch.Events {
		switch {
		case event.Outcome != nil:
			r.cbcs.indications.add(event.Outcome, now, r.countLinks)
		case event.ENodeB != nil:
			r.noteLink(event.ENodeB, batch.Replica.Run)
			if batch.Replica != r.replica {
				r.directory.learn(event.ENodeB, event.At)
			}
		case event.PWS != nil:
			r.cbcs.reports.add(ctx, event.PWS, event.At)
		case event.Forwarded != queue.ID{}:
			r.cbcs.reports.forwarded(event.Forwarded)
		}
	}
	r.cbcs.indications.sweep(now)
}

func (r *eventReader) remembers(run queue.ID) bool {
	_, ok := r.runs[run]
	return ok
}

func (r *eventReader) noteLink(enb *queue.ENodeB, run queue.ID) {
	runs := slices.DeleteFunc(r.links[enb.ID], func(other queue.ID) bool { return other == run || !r.remembers(other) })
	if enb.Change != queue.Disconnected {
		runs = append(runs, run)
	}
	if r.links[enb.ID] = runs; len(runs) == 0 {
		delete(r.links, enb.ID)
	}
}

// countLinks returns how many running replicas an eNodeB is connected to.
func (r *eventReader) countLinks(enb ran.ENBID, now time.Time) (links int) {
	for _, run := range r.links[enb] {
		if now.Sub(r.runs[run].at) < runningFor {
			links++
		}
	}
	return links
}
