// Package transport carries whole messages over SCTP associations: the
// kernel's, SCTP over UDP (RFC 6951), or links within the process.
//
// All three behave alike as a [Conn]. Send never blocks, an idle association
// holds no buffer, and a peer that stops taking messages is dropped, so that
// nothing reaches it long after it was sent. The proxy, which may drop nobody,
// has [RawConn].
package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/netip"
	"time"

	"cbgw/internal/wire/transport/link"
)

// PPID is an SCTP payload protocol identifier.
type PPID = link.PPID

// The identifiers that TS 29.168, TS 36.412 and TS 38.412 assign.
const (
	S1AP  PPID = 18
	SBcAP PPID = 24
	NGAP  PPID = 60

	// unspecified is accepted beside the expected identifier, since osmo-cbc sends it.
	unspecified PPID = 0
)

// Defaults for the zero values in [Options].
const (
	DefaultMaxMessage   = 1 << 20
	DefaultSendQueue    = 4 << 20
	DefaultStallTimeout = 10 * time.Second
)

// These errors cost one message. The association stays up.
var (
	ErrTooLarge     = link.ErrTooLarge
	ErrWrongPPID    = errors.New("wrong SCTP payload protocol identifier")
	errEmptyMessage = errors.New("SCTP cannot carry an empty message")
)

// These errors end an association.
var (
	ErrStalled   = errors.New("the peer has stalled")
	ErrRestarted = link.ErrRestarted
	ErrLost      = link.ErrLost
)

// ErrNoKernelSCTP is returned for a kernel address where [KernelAvailable] is false.
var ErrNoKernelSCTP = errors.New("this kernel has no SCTP: on Linux, load it with `modprobe sctp`; " +
	"or use udp://host:port addresses for SCTP over UDP")

// Tap sees every message that an association sends or receives. It is called
// from many goroutines, must not block, and must neither change nor keep msg.
type Tap func(from, to netip.AddrPort, ppid PPID, msg []byte)

// Options configure every association of a listener, or one that is dialled.
type Options struct {
	// PPID is sent with each message and expected of the peer.
	PPID PPID
	// MaxMessage is the size in octets above which a received message is discarded.
	MaxMessage int
	// SendQueue is how many octets may wait for room in the socket.
	SendQueue int
	// StallTimeout is how long a message may wait in the queue, how long the
	// peer may acknowledge nothing while something is outstanding, and how long
	// it may leave a message of its own unfinished.
	StallTimeout time.Duration
	// Timestamps makes [Conn.Received] tell when each message arrived.
	Timestamps bool
	// Admit, if set, is asked about a peer's primary address before anything
	// of that peer's is read or kept. It must not block.
	Admit func(netip.AddrPort) bool
	// Tap, if set, sees the traffic.
	Tap Tap

	streams  Streams       // the most that a kernel association offers
	source   Address       // see [RawOptions]
	timeUnit time.Duration // see [udp.Options]
}

func (o Options) withDefaults() *Options {
	o.MaxMessage = cmp.Or(max(o.MaxMessage, 0), DefaultMaxMessage)
	o.SendQueue = cmp.Or(max(o.SendQueue, 0), DefaultSendQueue)
	o.StallTimeout = cmp.Or(max(o.StallTimeout, 0), DefaultStallTimeout)
	// TS 36.412 clause 7 wants a stream for non-UE signalling and at least one more.
	o.streams = cmp.Or(o.streams, Streams{In: link.MaxStreams, Out: 2})
	return &o
}

func (o *Options) admits(peer netip.AddrPort) bool { return o.Admit == nil || o.Admit(peer) }

// Listener accepts associations.
type Listener interface {
	// Accept waits for the next admitted peer. It outlasts passing faults such
	// as a want of descriptors, and returns [net.ErrClosed] after Close.
	Accept() (Conn, error)
	// Addr is the address as bound, with the port filled in.
	Addr() Address
	// Close stops accepting. Associations already accepted stay up.
	Close() error
}

// Conn is one association.
type Conn interface {
	// Receive waits for one whole message, which is the caller's to keep. Only
	// one goroutine may call it at a time, and one should: it is how the end of
	// the association is noticed.
	//
	// [ErrTooLarge] and [ErrWrongPPID] discard one message. Any other error is
	// final: [io.EOF] for the peer's orderly shutdown, [net.ErrClosed] after
	// Close or Abort, else [ErrStalled], [ErrRestarted] or [ErrLost].
	Receive() ([]byte, error)
	// Received is when the message that Receive last returned arrived, dated by
	// its first part. The time has a monotonic reading and is never in the future.
	// Only the goroutine that calls Receive may ask.
	//
	// Kernel SCTP dates a message even while this process is frozen, as far as the
	// receive window holds it. The other networks give the time of reading. Without
	// [Options.Timestamps] no clock is read for a message, and the answer is now.
	Received() time.Time
	// Send writes msg at once, or queues it if the socket is full. It never
	// blocks and is safe for concurrent use. Neither it nor the caller may
	// change msg afterwards, so many associations can share one.
	//
	// [ErrTooLarge] fails this message alone. A full queue or a stalled peer
	// aborts the association with [ErrStalled].
	Send(msg []byte) error
	// RemoteAddr is the peer's primary address. IPv4 is never mapped into IPv6.
	RemoteAddr() netip.AddrPort
	// LocalAddr is this end's first address.
	LocalAddr() netip.AddrPort
	// Close unblocks Receive, delivers what was sent and shuts the association
	// down. If that takes more than two seconds it aborts, and says so.
	// A call made during another returns when that one does.
	Close() error
	// Abort ends the association at once, discarding what is unsent.
	Abort()
}

// Listen binds addr.
func Listen(addr Address, opts Options) (Listener, error) {
	var (
		listener Listener
		err      error
	)
	switch addr.network {
	case Kernel:
		listener, err = listenKernel(addr, opts.withDefaults())
	case UDP:
		listener, err = listenUDP(addr, opts.withDefaults())
	case Memory:
		listener, err = listenMemory(addr, opts.withDefaults())
	default:
		return nil, errNoAddress
	}
	if err != nil {
		return nil, fmt.Errorf("listen on %s: %w", addr, err)
	}
	return listener, nil
}

// Dial opens an association to addr. The context bounds the handshake only.
func Dial(ctx context.Context, addr Address, opts Options) (Conn, error) {
	var (
		c   *conn
		err error
	)
	switch addr.network {
	case Kernel:
		c, err = dialKernel(ctx, addr, opts.withDefaults())
	case UDP:
		c, err = dialUDP(ctx, addr, opts.withDefaults())
	case Memory:
		c, err = dialMemory(ctx, addr, opts.withDefaults())
	default:
		return nil, errNoAddress
	}
	if err != nil {
		return nil, fmt.Errorf("connect to %s: %w", addr, err)
	}
	return c, nil
}
