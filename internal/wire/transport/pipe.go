package transport

import (
	"cmp"
	"net"
	"sync"
)

// A pipe holds whole messages for one reader.
type pipe struct {
	mu       sync.Mutex
	changed  sync.Cond
	messages []message
	octets   int
	capacity int   // the last message taken in may overshoot it
	err      error // fails writes at once, and reads when no message is left
}

func newPipe(capacity int) *pipe {
	p := &pipe{capacity: capacity}
	p.changed.L = &p.mu
	return p
}

func (p *pipe) put(m message, wait bool) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.err == nil && p.octets >= p.capacity {
		if !wait {
			return errFull
		}
		p.changed.Wait()
	}
	if p.err != nil {
		return errShutDown
	}
	p.messages, p.octets = append(p.messages, m), p.octets+len(m.data)
	p.changed.Broadcast()
	return nil
}

func (p *pipe) take() (message, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.messages) == 0 {
		if p.err != nil {
			return message{}, p.err
		}
		p.changed.Wait()
	}
	m := p.messages[0]
	p.messages[0] = message{}
	if len(p.messages) == 1 {
		p.messages = p.messages[:0] // keeps the slot, so that the next put allocates nothing
	} else {
		p.messages = p.messages[1:]
	}
	p.octets -= len(m.data)
	p.changed.Broadcast()
	return m, nil
}

// end refuses further messages. Those already held can still be taken.
func (p *pipe) end(err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.err = cmp.Or(p.err, err)
	p.changed.Broadcast()
}

// discard ends the pipe and drops what it holds.
func (p *pipe) discard() {
	p.end(net.ErrClosed)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.messages, p.octets = nil, 0
}
