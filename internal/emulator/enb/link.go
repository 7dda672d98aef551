package enb

import (
	"context"
	"errors"
	"fmt"
	"time"

	"cbgw/internal/wire/transport"
	"cbgw/s1ap"
)

// setupTimeout bounds dialling, and then the wait for an answer to S1 Setup.
const setupTimeout = 10 * time.Second

var errOffline = errors.New("disconnected on request")

// A refusalError is an S1 Setup Failure.
type refusalError struct{ failure *s1ap.S1SetupFailure }

func (e refusalError) Error() string {
	return fmt.Sprintf("S1 Setup was refused: %v", e.failure.Cause)
}

func (r *Runner) keepConnected(ctx context.Context, gateway transport.Address) {
	var lastReason string
	for r.await(ctx, func() bool { return !r.offline }) == nil {
		err := r.associate(ctx, gateway, func() {
			lastReason = ""
			r.opts.Logger.InfoContext(ctx, "connected", "gateway", gateway)
		})
		if ctx.Err() != nil {
			return
		}
		if err.Error() != lastReason { // a gateway that stays down is reported once
			lastReason = err.Error()
			r.opts.Logger.WarnContext(ctx, "not connected; will retry", "gateway", gateway, "error", err)
		}

		pause := r.opts.Retry
		if refusal, ok := errors.AsType[refusalError](err); ok {
			if wait, ok := refusal.failure.TimeToWait.Get(); ok {
				pause = max(pause, wait.Duration()) // 8.7.3.3
			}
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

// associate runs one association, and returns why it ended.
func (r *Runner) associate(ctx context.Context, gateway transport.Address, onSetUp func()) error {
	dialCtx, cancel := context.WithTimeout(ctx, setupTimeout)
	conn, err := transport.Dial(dialCtx, gateway, transport.Options{PPID: transport.S1AP, Tap: r.opts.Tap})
	cancel()
	if err != nil {
		return err
	}
	defer conn.Close()
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	defer r.update(func() { delete(r.links, conn) })

	if err := r.setUp(conn); err != nil {
		return err
	}
	onSetUp()
	return r.serve(ctx, gateway, conn)
}

func (r *Runner) setUp(conn transport.Conn) error {
	// Sent under the lock, so that a change of cells is in it or announced after it.
	err := errOffline
	r.update(func() {
		if !r.offline {
			r.links[conn] = false
			err = send(conn, r.enb.SetupRequest())
		}
	})
	if err != nil {
		return err
	}

	deadline := time.AfterFunc(setupTimeout, conn.Abort)
	defer deadline.Stop()
	m, err := r.receive(conn)
	if err != nil {
		return fmt.Errorf("no answer to S1 Setup: %w", err)
	}
	switch m := m.(type) {
	case *s1ap.S1SetupResponse:
		r.update(func() {
			if _, open := r.links[conn]; open {
				r.links[conn] = true
			}
		})
		return nil
	case *s1ap.S1SetupFailure:
		return refusalError{m}
	default:
		return fmt.Errorf("S1 Setup was answered with %T", m)
	}
}

func (r *Runner) serve(ctx context.Context, gateway transport.Address, conn transport.Conn) error {
	for {
		m, err := r.receive(conn)
		if err != nil {
			return err
		}
		var open bool
		err = r.await(ctx, func() bool {
			open = r.links[conn]
			return !r.paused || !open
		})
		if err != nil {
			return err
		}
		if !open {
			return errOffline
		}

		reply := r.enb.Handle(time.Now(), m)
		select {
		case r.scheduled <- struct{}{}:
		default:
		}
		if reply != nil {
			if err := send(conn, reply); err != nil {
				return err
			}
		}
		if r.opts.OnMessage != nil {
			r.opts.OnMessage(gateway, m)
		}
	}
}

// receive returns the next usable message, answering faulty ones on the way as
// clause 10 asks.
func (r *Runner) receive(conn transport.Conn) (s1ap.Message, error) {
	for {
		pdu, err := conn.Receive()
		if errors.Is(err, transport.ErrTooLarge) || errors.Is(err, transport.ErrWrongPPID) {
			r.opts.Logger.Warn("message discarded", "gateway", conn.RemoteAddr(), "error", err)
			continue
		}
		if err != nil {
			return nil, err
		}
		m, err := s1ap.Unmarshal(pdu)
		if fault, ok := errors.AsType[*s1ap.Error](err); ok {
			r.opts.Logger.Warn("faulty message", "gateway", conn.RemoteAddr(), "error", err)
			if reply := fault.Reply(); reply != nil {
				if err := send(conn, reply); err != nil {
					return nil, err
				}
			}
		}
		if m != nil {
			return m, nil
		}
	}
}

func send(conn transport.Conn, m s1ap.Message) error {
	pdu, err := s1ap.Append(nil, m)
	if err != nil {
		return err
	}
	return conn.Send(pdu)
}
