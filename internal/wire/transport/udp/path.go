package udp

import (
	"context"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"cbgw/internal/wire/transport/link"
)

// carrier moves one association's datagrams.
type carrier interface {
	// receive waits for a valid packet, and returns its size even if buf is too short.
	receive(buf []byte) (int, error)
	// send returns an error only if the peer is known to be gone. Other losses are SCTP's to repair.
	send(p packet) error
	close()
}

// path is the net.Conn that pion/sctp runs over. It watches the packets go by
// to do what that library, made to run inside DTLS, leaves out: it checks
// verification tags, filters INITs, and tells how the association ended.
type path struct {
	carrier carrier
	ports   portPair // of outgoing packets

	ownTag, peerTag atomic.Uint32
	heard           atomic.Bool                    // since the last heartbeat tick
	windowClosed    atomic.Bool                    // in this end's latest SACK, and nothing has been read since
	taken           [link.MaxStreams]atomic.Uint32 // messages read from each stream

	// The context ends with the association, and its cause says why.
	ctx    context.Context
	cancel context.CancelCauseFunc
	ending sync.Once

	link        *Link         // set before established is closed
	established chan struct{} // closed once the library has finished the handshake
	handed      contents      // of the packet that the library is handling
}

// contents is what a packet asks of the link once the library has handled it.
type contents struct {
	streams  streamSet // with DATA
	cookie   bool
	shutdown bool
}

type streamSet uint16

func newPath(c carrier, ports portPair) *path {
	p := &path{carrier: c, ports: ports, established: make(chan struct{})}
	p.ctx, p.cancel = context.WithCancelCause(context.Background())
	return p
}

// owns applies RFC 9260 section 8.5. Of INITs, it owns the one that opened the path.
func (p *path) owns(in packet) bool {
	got, want := in.tag(), &p.ownTag
	if first := in.first(); first.kind() == chunkInit {
		got, want = first.initiateTag(), &p.peerTag
	} else if first.reflectsTag() {
		want = &p.peerTag
	}
	return got != 0 && uint32(got) == want.Load() && in.ports() == p.ports.reversed()
}

// Read gives the library its next packet.
func (p *path) Read(buf []byte) (int, error) {
	p.settle()
	for p.ctx.Err() == nil {
		n, err := p.carrier.receive(buf)
		switch {
		case err != nil:
			p.end(fmt.Errorf("%w: %w", link.ErrLost, err))
		case n > len(buf):
			p.abort(fmt.Errorf("%w: the peer sent a packet of %d octets, and SCTP over UDP takes %d: lower its MTU", link.ErrLost, n, len(buf)))
		default:
			if in := p.inspect(buf[:n]); in != nil {
				return copy(buf, in), nil
			}
		}
	}
	return 0, context.Cause(p.ctx)
}

// settle acts on the previous packet. The library has handled it, or it would
// not be reading again, and this spares a goroutine waiting on each stream.
func (p *path) settle() {
	handed := p.handed
	p.handed = contents{}
	if handed.cookie { // so that the link exists before anything more happens
		select {
		case <-p.established:
		case <-p.ctx.Done():
		}
	}
	select {
	case <-p.established:
		p.link.arrived(handed)
	default:
	}
}

// inspect returns the packet as the library should see it, or nil.
func (p *path) inspect(in packet) packet {
	if !p.owns(in) || p.absorbsHeartbeat(in) {
		return nil
	}
	if in.first().isInit() {
		if in = filterInit(in); in != nil {
			p.peerTag.CompareAndSwap(0, uint32(in.first().initiateTag()))
		}
		return in
	}
	p.heard.Store(true)
	var found contents
	for c := range in.chunks() {
		switch c.kind() {
		case chunkData:
			if c.stream() >= link.MaxStreams {
				p.abort(fmt.Errorf("%w: the peer sent on stream %d, and has only %d", link.ErrLost, c.stream(), link.MaxStreams))
				return nil
			}
			if found.streams == 0 && p.tooFarAhead(c) {
				return nil
			}
			found.streams |= 1 << c.stream()
		case chunkCookieEcho, chunkCookieAck:
			found.cookie = true
		case chunkShutdown:
			found.shutdown = true
		case chunkAbort:
			p.end(link.ErrPeerAborted)
			return nil
		default:
			if c.kind() > chunkShutdownComplete { // an extension, and none was agreed
				return nil
			}
		}
	}
	p.handed = found
	return in
}

// tooFarAhead holds back a peer whose small messages go unread. The library's
// window counts octets only, and once its 16-bit sequence numbers wrap it
// acknowledges messages and loses them.
func (p *path) tooFarAhead(data chunk) bool {
	ssn, ordered := data.sequence()
	return ordered && int16(ssn-uint16(p.taken[data.stream()].Load())) >= unreadMessages
}

// Write sends the library's packet.
func (p *path) Write(raw []byte) (int, error) {
	if p.ctx.Err() != nil {
		return 0, context.Cause(p.ctx)
	}
	out := packet(raw)
	switch first := out.first(); {
	case first.isInit():
		p.ownTag.Store(uint32(first.initiateTag()))
		out = filterInit(out)
	case first.kind() == chunkHeartbeat:
		// The library now and then times the path with a HEARTBEAT that lacks its
		// mandatory parameter, and Linux answers that with an ABORT.
		return len(raw), nil
	case first.kind() == chunkSack:
		p.windowClosed.Store(first.window() == 0)
	case first.kind() == chunkAbort:
		defer p.end(fmt.Errorf("%w: the peer broke SCTP's rules", link.ErrLost))
	}
	p.send(out)
	return len(raw), nil
}

func (p *path) send(out packet) {
	if err := p.carrier.send(out); err != nil {
		p.end(fmt.Errorf("%w: %w", link.ErrLost, err))
	}
}

// control builds a packet for the peer.
func (p *path) control(kind chunkType, value ...byte) packet {
	return newPacket(p.ports, verificationTag(p.peerTag.Load()), kind, 0, value...)
}

// abort tells the peer and ends the path. The library's own Abort waits on its goroutines.
func (p *path) abort(cause error) { p.finish(cause, p.peerTag.Load() != 0) }

// end stops the library, whose next Read or Write fails.
func (p *path) end(cause error) { p.finish(cause, false) }

func (p *path) finish(cause error, tellPeer bool) {
	p.ending.Do(func() {
		p.cancel(cause)
		if tellPeer {
			_ = p.carrier.send(p.control(chunkAbort))
		}
		p.carrier.close()
	})
}

// Close is how the library reports a completed shutdown. Every other end has come before it.
func (p *path) Close() error {
	p.end(io.EOF)
	return nil
}

// The library sets deadlines only to interrupt itself before Close, and asks for no address.

func (*path) LocalAddr() net.Addr              { return nil }
func (*path) RemoteAddr() net.Addr             { return nil }
func (*path) SetDeadline(time.Time) error      { return nil }
func (*path) SetReadDeadline(time.Time) error  { return nil }
func (*path) SetWriteDeadline(time.Time) error { return nil }
