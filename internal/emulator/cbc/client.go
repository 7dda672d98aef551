// Package cbc emulates a Cell Broadcast Centre: it composes warnings and sends
// them over SBc-AP (TS 29.168).
package cbc

import (
	"context"
	"fmt"
	"sync"
	"sync/atomic"

	"cbgw/cbs"
	"cbgw/internal/wire/transport"
	"cbgw/sbcap"
)

// indicationBacklog holds the answers of several hundred thousand eNodeBs.
const indicationBacklog = 4096

// Options are a client's optional settings.
type Options struct {
	Tap transport.Tap
}

// A Client is one association to a gateway or MME. It is safe for concurrent
// use, and does not reconnect.
type Client struct {
	conn        transport.Conn
	indications chan sbcap.Message
	missed      atomic.Int64

	done chan struct{} // closed when the association has ended
	err  error         // why; set before done is closed

	mu      sync.Mutex
	waiting map[exchange][]chan<- sbcap.Message // oldest first, as responses come
}

// An exchange is all that ties a response to its request.
type exchange struct {
	stop bool
	ref  cbs.Reference
}

// Dial opens an association. The context bounds only the dialling.
func Dial(ctx context.Context, addr transport.Address, opts Options) (*Client, error) {
	conn, err := transport.Dial(ctx, addr, transport.Options{PPID: transport.SBcAP, Tap: opts.Tap})
	if err != nil {
		return nil, err
	}
	c := &Client{
		conn:        conn,
		indications: make(chan sbcap.Message, indicationBacklog),
		done:        make(chan struct{}),
		waiting:     make(map[exchange][]chan<- sbcap.Message),
	}
	go func() {
		c.err = c.receive()
		conn.Abort()
		close(c.done)
		close(c.indications)
	}()
	return c, nil
}

// Write sends a Write-Replace Warning Request and waits for its response. A
// refusal is a response with a cause, not an error.
func (c *Client) Write(ctx context.Context, req *sbcap.WriteReplaceWarningRequest) (*sbcap.WriteReplaceWarningResponse, error) {
	return call[*sbcap.WriteReplaceWarningResponse](ctx, c, exchange{ref: req.Reference}, req)
}

// Stop is like [Client.Write], for a Stop Warning Request.
func (c *Client) Stop(ctx context.Context, req *sbcap.StopWarningRequest) (*sbcap.StopWarningResponse, error) {
	return call[*sbcap.StopWarningResponse](ctx, c, exchange{stop: true, ref: req.Reference}, req)
}

// Indications delivers, in order, every message that answers no call: the four
// Indications, and Error Indications. It is closed when the association ends.
// Leaving it unread never holds up a response.
func (c *Client) Indications() <-chan sbcap.Message { return c.indications }

// Missed counts the Indications dropped because thousands lay unread.
func (c *Client) Missed() int64 { return c.missed.Load() }

// Err returns why the association ended, or nil while it is up.
func (c *Client) Err() error {
	select {
	case <-c.done:
		return fmt.Errorf("the association ended: %w", c.err)
	default:
		return nil
	}
}

// Close ends the association, and any call that is waiting.
func (c *Client) Close() error {
	err := c.conn.Close()
	<-c.done
	return err
}

func call[Response sbcap.Message](ctx context.Context, c *Client, key exchange, req sbcap.Message) (Response, error) {
	var none Response
	answer, err := c.send(key, req)
	if err != nil {
		return none, err
	}
	select {
	case <-ctx.Done():
		// The call keeps its place in line, so that a late response is not
		// taken for that of a retry.
		return none, fmt.Errorf("no response: %w", context.Cause(ctx))
	case m := <-answer:
		return m.(Response), nil
	case <-c.done:
		if len(answer) > 0 {
			return (<-answer).(Response), nil
		}
		return none, fmt.Errorf("no response: %w", c.Err())
	}
}

func (c *Client) send(key exchange, req sbcap.Message) (<-chan sbcap.Message, error) {
	pdu, err := sbcap.Append(nil, req)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.conn.Send(pdu); err != nil {
		return nil, fmt.Errorf("send the request: %w", err)
	}
	answer := make(chan sbcap.Message, 1)
	c.waiting[key] = append(c.waiting[key], answer)
	return answer, nil
}

// receive ends at a PDU that it cannot read: a test peer must not hide one.
func (c *Client) receive() error {
	for {
		pdu, err := c.conn.Receive()
		if err != nil {
			return err
		}
		m, err := sbcap.Unmarshal5GS(pdu)
		if m == nil {
			return fmt.Errorf("the peer sent a faulty PDU: %w", err)
		}
		if c.answer(m) {
			continue
		}
		select {
		case c.indications <- m:
		default:
			c.missed.Add(1)
		}
	}
}

// answer hands a response to the oldest call that waits for it, if any does.
func (c *Client) answer(m sbcap.Message) bool {
	var key exchange
	switch m := m.(type) {
	case *sbcap.WriteReplaceWarningResponse:
		key = exchange{ref: m.Reference}
	case *sbcap.StopWarningResponse:
		key = exchange{stop: true, ref: m.Reference}
	default:
		return false
	}

	c.mu.Lock()
	defer c.mu.Unlock()
	line := c.waiting[key]
	if len(line) == 0 {
		return false
	}
	line[0] <- m
	if c.waiting[key] = line[1:]; len(line) == 1 {
		delete(c.waiting, key)
	}
	return true
}
