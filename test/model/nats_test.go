package model

import (
	"context"
	"errors"
	"sync"
	"time"

	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/queue/joblog"
)

var (
	errCut      = errors.New("not connected")
	errNoLeader = errors.New("no leader")
)

// gate holds goroutines while it is shut. The zero value is open.
type gate struct {
	mu     sync.Mutex
	opened chan struct{} // nil while it is open
}

func (g *gate) set(shut bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case shut && g.opened == nil:
		g.opened = make(chan struct{})
	case !shut && g.opened != nil:
		close(g.opened)
		g.opened = nil
	}
}

func (g *gate) pass(ctx context.Context) {
	g.mu.Lock()
	opened := g.opened
	g.mu.Unlock()
	if opened != nil {
		select {
		case <-opened:
		case <-ctx.Done():
		}
	}
}

// server is NATS: one stream, and one subject.
type server struct {
	latency time.Duration

	mu         sync.Mutex
	leaderless bool
	records    []record
	ids        map[string]bool
	clients    []*client
}

type record struct {
	data  []byte
	stamp time.Time
}

// client is one run's connection. What it sends and is sent keeps its order, and takes the server's latency.
type client struct {
	*server
	ctx      context.Context
	wall     func(time.Time) time.Time
	frozen   *gate // the process
	stalled  gate  // the link
	up, down chan transit
	hear     func(queue.PeerMessage)
	appended wait.Signal

	// The server's lock guards these.
	cut        bool
	reconnects uint64
	fault      error
	head       queue.Head
}

type transit struct {
	due        time.Time
	connection uint64
	arrive     func()
}

func (s *server) connect(ctx context.Context, running *sync.WaitGroup, frozen *gate, wall func(time.Time) time.Time) *client {
	const room = 1 << 12
	c := &client{server: s, ctx: ctx, wall: wall, frozen: frozen, up: make(chan transit, room), down: make(chan transit, room), appended: wait.NewSignal()}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.clients = append(s.clients, c)
	running.Go(func() { c.carry(c.up, &gate{}) })
	running.Go(func() { c.carry(c.down, frozen) })
	return c
}

func (c *client) carry(way chan transit, receiver *gate) {
	for {
		select {
		case t := <-way:
			wait.For(c.ctx, time.Until(t.due))
			c.stalled.pass(c.ctx)
			receiver.pass(c.ctx)
			if connection, err := c.connection(); err == nil && connection == t.connection {
				t.arrive()
			}
		case <-c.ctx.Done():
			return
		}
	}
}

func (c *client) connection() (uint64, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cut || c.ctx.Err() != nil {
		return 0, errCut
	}
	return c.reconnects, nil
}

func (c *client) setCut(cut bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cut && !cut {
		c.reconnects++
	}
	c.cut = cut
}

func (c *client) send(way chan transit, arrive func()) error {
	connection, err := c.connection()
	if err == nil {
		way <- transit{time.Now().Add(c.latency / 2), connection, arrive}
	}
	return err
}

// ask has the server do something under its lock, and returns a function that waits for the result.
func (c *client) ask(do func() error) func(context.Context) error {
	c.frozen.pass(c.ctx)
	result := make(chan error, 1)
	timeout := time.After(time.Second)
	if err := c.send(c.up, func() {
		c.mu.Lock()
		err := do()
		c.mu.Unlock()
		_ = c.send(c.down, func() { result <- err })
	}); err != nil {
		result <- err
	}
	return func(ctx context.Context) error {
		defer c.frozen.pass(c.ctx)
		select {
		case err := <-result:
			return err
		case <-timeout:
			return context.DeadlineExceeded
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

func (c *client) Listen(hear func(queue.PeerMessage)) { c.hear = hear }

func (c *client) Say(m queue.PeerMessage) error {
	c.frozen.pass(c.ctx)
	return c.send(c.up, func() {
		c.mu.Lock()
		clients := c.clients
		c.mu.Unlock()
		for _, other := range clients {
			if other != c {
				_ = other.send(other.down, func() { other.hear(m) })
			}
		}
	})
}

func (c *client) Ping(ctx context.Context) (uint64, error) {
	if err := c.ask(func() error { return nil })(ctx); err != nil {
		return 0, err
	}
	return c.connection()
}

func (c *client) Jobs(ctx context.Context) (joblog.Stream, error) {
	for _, err := c.Head(ctx); err != nil; _, err = c.Head(ctx) {
		if !wait.For(ctx, queue.WatchInterval) {
			return nil, ctx.Err()
		}
	}
	return c, nil
}

func (c *client) Fault(time.Duration) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.fault
}

func (c *client) Check(ctx context.Context) error { return c.Verify(ctx, queue.Bookmark{}) }

func (c *client) Epoch() string { return "first" }

func (c *client) Verify(ctx context.Context, _ queue.Bookmark) error {
	_, err := c.Head(ctx)
	return err
}

func (c *client) Head(ctx context.Context) (queue.Head, error) {
	head := queue.Head{First: 1, Asked: time.Now()}
	err := c.ask(func() error {
		if c.leaderless {
			return errNoLeader
		}
		if head.Last = queue.Sequence(len(c.records)); head.Last > 0 {
			head.LastStamp = c.records[head.Last-1].stamp
		}
		return nil
	})(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.fault = err; err != nil {
		return queue.Head{}, err
	}
	c.head = head
	return head, nil
}

func (c *client) RecentHead() queue.Head {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.head
}

func (c *client) Append(id string, data []byte) func(context.Context) error {
	return c.ask(func() error {
		if c.leaderless {
			return errNoLeader
		}
		if !c.ids[id] {
			c.ids[id], c.records = true, append(c.records, record{data, c.wall(time.Now())})
		}
		for _, other := range c.clients {
			other.appended.Raise()
		}
		return nil
	})
}

func (c *client) Follow(ctx context.Context, after queue.Sequence, handle func(queue.Entry[queue.Job])) error {
	for ctx.Err() == nil {
		var all []record
		err := c.ask(func() error {
			if all = c.records; c.leaderless {
				return errNoLeader
			}
			return nil
		})(ctx)
		if err != nil {
			wait.For(ctx, queue.WatchInterval)
			continue
		}
		for _, next := range all[after:] {
			after++
			entry := queue.Entry[queue.Job]{Sequence: after, Stamp: next.stamp}
			entry.Err = entry.Record.UnmarshalBinary(next.data)
			handle(entry)
		}
		c.appended.Wait(ctx)
	}
	return ctx.Err()
}
