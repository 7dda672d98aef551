// Package cbc is the Cell Broadcast Centre's end of SBc-AP (TS 29.168): it
// composes warnings, sends them, and reads what comes back. It is the client
// behind "cbgw send" and "cbgw stop", so what it sends may be a real warning.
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
	return roundTrip[*sbcap.WriteReplaceWarningResponse](ctx, c, req)
}

// Stop is like [Client.Write], for a Stop Warning Request.
func (c *Client) Stop(ctx context.Context, req *sbcap.StopWarningRequest) (*sbcap.StopWarningResponse, error) {
	return roundTrip[*sbcap.StopWarningResponse](ctx, c, req)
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

// Tell sends a message that has no response.
func (c *Client) Tell(m sbcap.Message) error {
	pdu, err := sbcap.Append(nil, m)
	if err != nil {
		return err
	}
	return c.conn.Send(pdu)
}

// A Request is a Write-Replace or Stop Warning Request with its octets.
type Request struct {
	Message sbcap.Message
	PDU     []byte
}

// A Call is a request whose response may be yet to come.
type Call struct {
	client *Client
	answer <-chan sbcap.Message
	err    error // why it was not sent
}

// Start sends a request's octets as they are, and does not wait.
func (c *Client) Start(req Request) Call {
	var key exchange
	switch m := req.Message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		key = exchange{ref: m.Reference}
	case *sbcap.StopWarningRequest:
		key = exchange{stop: true, ref: m.Reference}
	default:
		return Call{err: fmt.Errorf("a %T is not a request", m)}
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.conn.Send(req.PDU); err != nil {
		return Call{err: fmt.Errorf("send the request: %w", err)}
	}
	answer := make(chan sbcap.Message, 1)
	c.waiting[key] = append(c.waiting[key], answer)
	return Call{client: c, answer: answer}
}

// response waits for the response. A call that gives up keeps its place in line,
// so that a late response is not taken for that of a retry.
func (c Call) response(ctx context.Context) (sbcap.Message, error) {
	if c.err != nil {
		return nil, c.err
	}
	var why error
	select {
	case m := <-c.answer:
		return m, nil
	case <-ctx.Done():
		why = context.Cause(ctx)
	case <-c.client.done:
		why = c.client.Err()
	}
	if len(c.answer) > 0 {
		return <-c.answer, nil
	}
	return nil, fmt.Errorf("no response: %w", why)
}

func (c *Client) encodeAndStart(req sbcap.Message) Call {
	pdu, err := sbcap.Append(nil, req)
	if err != nil {
		return Call{err: err}
	}
	return c.Start(Request{req, pdu})
}

func roundTrip[Response sbcap.Message](ctx context.Context, c *Client, req sbcap.Message) (Response, error) {
	m, err := c.encodeAndStart(req).response(ctx)
	response, _ := m.(Response)
	return response, err
}

// receive ends at a PDU that it cannot read, so that the fault is not hidden.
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
