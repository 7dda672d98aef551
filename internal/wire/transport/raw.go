package transport

import (
	"context"
	"errors"
	"fmt"
	"net/netip"

	"cbgw/internal/wire/transport/link"
)

// Message is one whole message of a [RawConn], with its stream and PPID.
type Message = link.Message

// Streams counts an association's streams, as one end sees them.
type Streams struct{ In, Out uint16 }

// RawConn is a kernel association for a program that carries other nodes'
// messages. Where a [Conn] has one stream, drops other PPIDs and aborts a slow
// peer, a RawConn has every stream, passes any PPID and waits for a slow peer.
type RawConn interface {
	// Receive waits for one whole message. Only one goroutine may call it. Its
	// errors are those of [Conn.Receive], and the caller must then call Close.
	Receive() (Message, error)
	// Send waits until the kernel has taken the message. It is safe for
	// concurrent use. After an error the association ends, as Receive will tell.
	Send(Message) error
	// HasRoom reports whether a message of this size would leave for the peer
	// now, and not wait in the kernel for as long as the peer does not read.
	HasRoom(size int) bool
	// Streams is what the two ends agreed on.
	Streams() Streams
	// RemoteAddr is the peer's primary address.
	RemoteAddr() netip.AddrPort
	// Close unblocks Receive and Send, and returns at once. The kernel goes on
	// to deliver what was sent, and then sends a SHUTDOWN.
	Close()
}

// RawListener is a [Listener] of raw associations.
type RawListener interface {
	Accept() (RawConn, error)
	Addr() Address
	Close() error
}

// RawOptions configure raw associations.
type RawOptions struct {
	// Streams is the most that this end offers.
	Streams Streams
	// Admit is as in [Options]. A peer that it refuses gets an ABORT.
	Admit func(netip.AddrPort) bool
	// Source, if set, is this end's address in an association that is dialled.
	Source Address
}

func (o RawOptions) options() *Options {
	return Options{Admit: o.Admit, streams: o.Streams, source: o.Source}.withDefaults()
}

var errNotKernel = errors.New("a raw association needs kernel SCTP")

// ListenRaw binds a kernel address.
func ListenRaw(addr Address, opts RawOptions) (l RawListener, err error) {
	if err = errNotKernel; addr.network == Kernel {
		l, err = listenRaw(addr, opts.options())
	}
	if err != nil {
		return nil, fmt.Errorf("listen on %s: %w", addr, err)
	}
	return l, nil
}

// DialRaw opens an association to a kernel address. The context bounds the handshake only.
func DialRaw(ctx context.Context, addr Address, opts RawOptions) (c RawConn, err error) {
	if err = errNotKernel; addr.network == Kernel {
		c, err = dialRaw(ctx, addr, opts.options())
	}
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w", addr, err)
	}
	return c, nil
}
