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
	// ListInterval is how often a replica lists its sites again. A reader with no
	// checkpoint, such as a new history, looks back only so far for them.
	ListInterval = 20 * time.Hour
	// relistPause keeps a stream that is too small for the list from being sent one after another.
	relistPause = 10 * time.Minute
)

// siteList sees to it that the last day of the events stream names each of this replica's sites.
type siteList struct {
	list func(context.Context)
	log  *slog.Logger
	lost atomic.Uint64 // the last record that could not be read

	stream   *queue.Stream[queue.Batch]
	first    queue.Sequence // the records from this one on name every site
	listed   time.Time      // when that list began
	relisted time.Time      // when a list was last repeated because part of it had gone
}

func newSiteList(o Options) *siteList {
	return &siteList{list: o.Sites.ListSites, log: o.Logger, listed: o.Started}
}

func (s *siteList) lose(record queue.Sequence) { s.lost.Store(uint64(record)) }

// keep lists the sites whenever that is due, until ctx ends.
func (s *siteList) keep(ctx context.Context, stream *queue.Stream[queue.Batch]) {
	if s.stream != stream {
		replaced := s.stream != nil // or restored: it may lack any record
		s.stream, s.first = stream, stream.RecentHead().Last+1
		if s.lost.Store(0); replaced {
			s.listed = time.Time{}
		}
	}
	for wait.For(ctx, queue.WatchInterval) {
		if s.due(ctx, stream.RecentHead(), time.Now()) {
			s.list(ctx)
		}
	}
}

// due reports whether to list the sites now, and if so takes that as done.
func (s *siteList) due(ctx context.Context, head queue.Head, now time.Time) bool {
	switch gone := max(head.First, queue.Sequence(s.lost.Load())+1) > s.first; {
	case now.Sub(head.Asked) > queue.HeartbeatInterval: // NATS is away, and the list would crowd the answers out of the outbox
		return false
	case now.Sub(s.listed) >= ListInterval:
	case gone && now.Sub(s.relisted) >= relistPause:
		s.relisted = now
		s.log.InfoContext(ctx, "listing this replica's sites again, as the events stream has dropped or lost part of the last list", "listed", s.listed)
	default:
		return false
	}
	s.first, s.listed = head.Last+1, now
	return true
}
