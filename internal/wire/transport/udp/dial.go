package udp

import (
	"cmp"
	"context"
	"errors"
	"net"
	"syscall"
	"time"

	pion "github.com/pion/sctp"

	"cbgw/internal/wire/transport/link"
)

const (
	// pionPort is the SCTP port at both ends of an association that pion/sctp dials.
	pionPort = 5000
	// dialerBuffer holds a burst as large as the receive window.
	dialerBuffer = 2 << 20
)

// dialTurns paces a process that dials thousands of associations. Left alone,
// their packets would overflow a listener's socket, and then be repeated in step.
var dialTurns = make(chan struct{}, 128)

// awaitDialTurn holds a turn until done is called, or for a second, so that a
// dead listener does not hold up the way to a live one.
func awaitDialTurn(ctx context.Context) (done func(), err error) {
	select {
	case dialTurns <- struct{}{}:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	turn, done := context.WithTimeout(ctx, time.Second)
	context.AfterFunc(turn, func() { <-dialTurns })
	return done, nil
}

// Dial opens an association. The context bounds the handshake only.
func Dial(ctx context.Context, hostPort string, options Options) (*Link, error) {
	opts := options.withDefaults()
	done, err := awaitDialTurn(ctx)
	if err != nil {
		return nil, err
	}
	defer done()
	generic, err := new(net.Dialer).DialContext(ctx, "udp", hostPort)
	if err != nil {
		return nil, err
	}
	socket := dialerSocket{generic.(*net.UDPConn)}
	_ = socket.SetReadBuffer(dialerBuffer) // a smaller one only costs retransmissions
	dialed.Add(1)

	p := newPath(socket, portPair{pionPort, pionPort})
	stop := context.AfterFunc(ctx, func() { p.abort(ctx.Err()) })
	config, limit := pionConfig(p, opts)
	association, err := pion.ClientWithOptions(config, limit)
	if !stop() {
		return nil, ctx.Err()
	}
	if err != nil {
		cause := cmp.Or(context.Cause(p.ctx), error(syscall.ETIMEDOUT))
		p.abort(cause)
		if errors.Is(cause, link.ErrPeerAborted) || errors.Is(cause, syscall.ECONNREFUSED) {
			return nil, syscall.ECONNREFUSED
		}
		return nil, cause
	}
	l, err := newLink(p, association, opts)
	if err != nil {
		return nil, err
	}
	startHeartbeat(l, true)
	l.Local, l.Remote = socket.LocalAddr().(*net.UDPAddr).AddrPort(), socket.RemoteAddr().(*net.UDPAddr).AddrPort()
	return l, nil
}

// dialerSocket is connected, so that the kernel reports a closed port.
type dialerSocket struct{ *net.UDPConn }

func (s dialerSocket) receive(buf []byte) (int, error) {
	for {
		if n, err := s.Read(buf); err != nil || packet(buf[:n]).valid() {
			return n, err
		}
	}
}

func (s dialerSocket) send(p packet) error {
	if _, err := s.Write(p); errors.Is(err, syscall.ECONNREFUSED) {
		return err
	}
	return nil
}

func (s dialerSocket) close() {
	dialed.Add(-1)
	_ = s.Close()
}
