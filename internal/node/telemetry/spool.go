package telemetry

import (
	"io"
	"sync"
	"time"

	"cbgw/internal/text/printable"
)

// maxBacklog holds a line for each of some 20,000 eNodeBs that reconnect at once.
const maxBacklog = 4 << 20

// A spool is a writer that never waits. A goroutine passes its backlog on, and
// lives only while there is one.
type spool struct {
	w      io.Writer
	report func(dropped int) // called between writes to w

	mu      sync.Mutex
	backlog []byte
	dropped int
	drained chan struct{} // closed when the goroutine ends; nil while there is none
}

// Write keeps or drops one whole record.
func (s *spool) Write(record []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.backlog)+len(record) > maxBacklog {
		s.dropped++
	} else {
		s.backlog = append(s.backlog, record...)
	}
	if s.drained == nil {
		s.drained = make(chan struct{})
		go s.drain()
	}
	return len(record), nil
}

func (s *spool) drain() {
	for {
		records, dropped := s.take()
		if records == nil && dropped == 0 {
			return
		}
		// The JSON handler leaves some controls raw, as in a site's name. The text handler leaves none.
		_, _ = s.w.Write(printable.JSON(records)) // a log that fails has nowhere to say so
		if dropped > 0 {
			s.report(dropped)
		}
	}
}

// take empties the backlog. If it was empty already, the goroutine is retired.
func (s *spool) take() (records []byte, dropped int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	records, dropped = s.backlog, s.dropped
	s.backlog, s.dropped = nil, 0
	if records == nil && dropped == 0 {
		close(s.drained)
		s.drained = nil
	}
	return records, dropped
}

func (s *spool) wait(limit time.Duration) {
	s.mu.Lock()
	drained := s.drained
	s.mu.Unlock()
	if drained == nil {
		return
	}
	select {
	case <-drained:
	case <-time.After(limit):
	}
}
