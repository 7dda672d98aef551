package link

import (
	"cmp"
	"net"
	"sync"
)

// A Pipe holds whole messages for one reader.
type Pipe struct {
	mu       sync.Mutex
	changed  sync.Cond
	messages []Message
	octets   int
	capacity int   // the last message taken in may overshoot it
	err      error // fails writes at once, and reads when no message is left
}

func NewPipe(capacity int) *Pipe {
	p := &Pipe{capacity: capacity}
	p.changed.L = &p.mu
	return p
}

func (p *Pipe) Put(m Message, wait bool) error {
	p.mu.Lock()
	defer p.mu.Unlock()
	for p.err == nil && p.octets >= p.capacity {
		if !wait {
			return ErrFull
		}
		p.changed.Wait()
	}
	if p.err != nil {
		return ErrShutDown
	}
	p.messages, p.octets = append(p.messages, m), p.octets+len(m.Data)
	p.changed.Broadcast()
	return nil
}

func (p *Pipe) Take() (Message, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for len(p.messages) == 0 {
		if p.err != nil {
			return Message{}, p.err
		}
		p.changed.Wait()
	}
	m := p.messages[0]
	p.messages[0] = Message{}
	if len(p.messages) == 1 {
		p.messages = p.messages[:0] // keeps the slot, so that the next put allocates nothing
	} else {
		p.messages = p.messages[1:]
	}
	p.octets -= len(m.Data)
	p.changed.Broadcast()
	return m, nil
}

// End refuses further messages. Those already held can still be taken.
func (p *Pipe) End(err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.err = cmp.Or(p.err, err)
	p.changed.Broadcast()
}

// Discard ends the pipe and drops what it holds.
func (p *Pipe) Discard() {
	p.End(net.ErrClosed)
	p.mu.Lock()
	defer p.mu.Unlock()
	p.messages, p.octets = nil, 0
}
