package station

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"time"

	"cbgw/internal/wire/transport"
)

// setupTimeout bounds dialling, and then the wait for an answer to the Setup Request.
const setupTimeout = 10 * time.Second

var errOffline = errors.New("the site ended the association")

// A refusalError is a Setup Failure.
type refusalError struct {
	setup, cause string
	wait         time.Duration
}

func (e refusalError) Error() string { return e.setup + " was refused: " + e.cause }

func (r *Runner) keepConnected(ctx context.Context, gateway transport.Address) {
	for r.await(ctx, func() bool { return !r.offline }) == nil {
		pause := r.opts.Retry
		if err := r.associate(ctx, gateway); err != nil && ctx.Err() == nil {
			r.opts.OnRetry(gateway, err)
			if refusal, ok := errors.AsType[refusalError](err); ok {
				pause = max(pause, refusal.wait) // 8.7.3.3
			}
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
		}
	}
}

// associate runs one association to its end. It returns an error if the site was not set up.
func (r *Runner) associate(ctx context.Context, gateway transport.Address) error {
	dialCtx, cancel := context.WithTimeout(ctx, setupTimeout)
	conn, err := transport.Dial(dialCtx, gateway, transport.Options{PPID: r.station.protocol.ppid(), Tap: r.opts.Tap})
	cancel()
	if err != nil {
		return err
	}
	// Closing unblocks Receive before it sends the SHUTDOWN, and a second Close
	// does not wait for the first. So there is one Close, and it is waited for:
	// a process that exited sooner would stay connected in the gateway's eyes.
	shutDown := sync.OnceFunc(func() { _ = conn.Close() })
	defer shutDown()
	defer context.AfterFunc(ctx, shutDown)()
	defer r.update(func() { delete(r.links, conn) })

	if err := r.setUp(conn); err != nil {
		return err
	}
	r.opts.OnConnect(gateway)
	err = r.serve(ctx, gateway, conn)
	if errors.Is(err, net.ErrClosed) || ctx.Err() != nil {
		err = errOffline
	}
	r.opts.OnDisconnect(gateway, err)
	return nil
}

func (r *Runner) setUp(conn transport.Conn) error {
	// Sent under the lock, so that a change of cells is in it or announced after it.
	err := errOffline
	r.update(func() {
		if !r.offline {
			r.links[conn] = false
			var request []byte
			if request, err = r.station.SetupRequest(); err == nil {
				err = conn.Send(request)
			}
		}
	})
	if err != nil {
		return err
	}

	deadline := time.AfterFunc(setupTimeout, conn.Abort)
	defer deadline.Stop()
	setup := r.station.protocol.setupName()
	pdu, err := r.receive(conn)
	if err != nil {
		return fmt.Errorf("no answer to %s: %w", setup, err)
	}
	switch m, _, fault := r.station.protocol.decode(pdu); {
	case m.Kind == SetupAccepted:
		r.update(func() { r.links[conn] = !r.offline })
		return nil
	case m.Kind == SetupRefused:
		return refusalError{setup, m.Cause, m.wait}
	case fault != nil:
		return fmt.Errorf("the answer to %s is faulty: %w", setup, fault)
	default:
		return fmt.Errorf("%s was answered with another message", setup)
	}
}

func (r *Runner) serve(ctx context.Context, gateway transport.Address, conn transport.Conn) error {
	for {
		pdu, err := r.receive(conn)
		if err != nil {
			return err
		}
		var open, muted bool
		err = r.await(ctx, func() bool {
			open, muted = r.links[conn], r.muted
			return !r.paused || !open
		})
		if err != nil {
			return err
		}
		if !open {
			return errOffline
		}
		if muted {
			continue
		}

		m, reply, err := r.station.Handle(time.Now(), pdu)
		if err != nil {
			r.opts.Logger.WarnContext(ctx, "faulty message", "gateway", gateway, "error", err)
		}
		select {
		case r.scheduled <- struct{}{}:
		default:
		}
		if reply != nil {
			if err := conn.Send(reply); err != nil {
				return err
			}
		}
		if r.opts.OnMessage != nil {
			r.opts.OnMessage(gateway, m)
		}
	}
}

// receive returns the next PDU that the transport does not discard.
func (r *Runner) receive(conn transport.Conn) ([]byte, error) {
	for {
		pdu, err := conn.Receive()
		if !errors.Is(err, transport.ErrTooLarge) && !errors.Is(err, transport.ErrWrongPPID) {
			return pdu, err
		}
		r.opts.Logger.Warn("message discarded", "gateway", conn.RemoteAddr(), "error", err)
	}
}
