package events

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
)

const (
	// RollCallInterval is how often a replica says again which sites it has. The
	// first release looks back a day for them, and forgets one that it has not heard of for as long.
	RollCallInterval = 20 * time.Hour
	// mendPause keeps a stream that is too small for a roll call from being sent one after another.
	mendPause = 10 * time.Minute
)

// roll sees to it that the last day of the stream names each of this replica's sites,
// which is all that the first release and a new history go by.
type roll struct {
	call func(context.Context)
	log  *slog.Logger
	lost atomic.Uint64 // the last record that could not be read

	// The records of stream from first on name every site, and are none older than called.
	stream *queue.Stream[queue.Batch]
	first  queue.Sequence
	called time.Time
	mended time.Time
}

func newRoll(o Options) *roll { return &roll{call: o.Sites.RollCall, log: o.Logger, called: o.Started} }

func (r *roll) lose(record queue.Sequence) { r.lost.Store(uint64(record)) }

// keep calls the roll whenever that is due, until ctx ends.
func (r *roll) keep(ctx context.Context, stream *queue.Stream[queue.Batch]) {
	if r.stream != stream {
		replaced := r.stream != nil // or restored: it may lack any record
		r.stream, r.first = stream, stream.RecentHead().Last+1
		if r.lost.Store(0); replaced {
			r.called = time.Time{}
		}
	}
	for wait.For(ctx, retryPause) {
		if r.due(ctx, stream.RecentHead(), time.Now()) {
			r.call(ctx)
		}
	}
}

// due reports whether to call the roll now, and if so takes it as called.
func (r *roll) due(ctx context.Context, head queue.Head, now time.Time) bool {
	switch gone := max(head.First, queue.Sequence(r.lost.Load())+1) > r.first; {
	case now.Sub(head.Asked) > queue.HeartbeatInterval: // it would crowd the answers out of the outbox
		return false
	case now.Sub(r.called) >= RollCallInterval:
	case gone && now.Sub(r.mended) >= mendPause:
		r.mended = now
		r.log.InfoContext(ctx, "listing this replica's sites again, as the events stream has dropped or lost part of the last list", "listed", r.called)
	default:
		return false
	}
	r.first, r.called = head.Last+1, now
	return true
}
