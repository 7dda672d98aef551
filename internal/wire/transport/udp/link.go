package udp

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/logging"
	pion "github.com/pion/sctp"

	"cbgw/internal/wire/transport/link"
)

const (
	// sendBuffer is how much may be unacknowledged before the link is full.
	// The library itself would buffer without limit.
	sendBuffer = 256 << 10
	// largestSend replaces the library's 64 KiB.
	largestSend = 2 << 20
	// windowSlack is the receive window beyond MaxMessage. The library has no
	// partial delivery, so a message must fit the window even to be discarded.
	windowSlack = 1 << 20
	// heldChunks bounds the memory that a window full of tiny chunks can take.
	heldChunks = 1 << 14
	// unreadMessages is how far a peer may run ahead of Receive on one stream.
	unreadMessages = 1 << 12
)

// silentLog keeps the library from printing a line for each bad packet.
type silentLog struct{ logging.LeveledLogger }

func (s silentLog) NewLogger(string) logging.LeveledLogger { return s.LeveledLogger }

var pionLog = silentLog{logging.NewDefaultLeveledLoggerForScope("", logging.LogLevelDisabled, io.Discard)}

func pionConfig(p *path, opts *Options) (pion.Config, pion.AssociationOption) {
	return pion.Config{
		NetConn:              p,
		LoggerFactory:        pionLog,
		MaxMessageSize:       largestSend,
		MaxReceiveBufferSize: uint32(opts.MaxMessage + windowSlack),
		RTOMax:               float64(link.RTOCeiling.Milliseconds()),
	}, pion.WithMaxReassemblyQueueEntries(heldChunks)
}

// Link is an established pion/sctp association.
type Link struct {
	Local, Remote netip.AddrPort

	path        *path
	association *pion.Association
	out         *pion.Stream
	opts        *Options

	written  atomic.Uint64 // octets
	waiting  atomic.Bool   // read has found no whole message
	readable chan struct{}
	room     chan struct{}

	mu      sync.Mutex
	streams []*pion.Stream // only ever appended to
	opened  streamSet
	drained bool // the peer will send no more
	stopped bool
}

// newLink aborts the path if it fails.
func newLink(p *path, association *pion.Association, opts *Options) (*Link, error) {
	l := &Link{path: p, association: association, opts: opts, readable: make(chan struct{}, 1), room: make(chan struct{}, 1)}
	if l.open(1); len(l.streams) == 0 {
		p.abort(link.ErrShutDown)
		return nil, link.ErrShutDown
	}
	l.out = l.streams[0]
	l.out.SetBufferedAmountLowThreshold(sendBuffer / 2)
	l.out.OnBufferedAmountLow(func() { link.Signal(l.room) })
	p.link = l
	close(p.established)
	return l, nil
}

func (l *Link) open(wanted streamSet) {
	for id := uint16(0); wanted&^l.opened != 0; id++ {
		if (wanted&^l.opened)>>id&1 == 0 {
			continue
		}
		stream, err := l.association.OpenStream(id, pion.PayloadProtocolIdentifier(l.opts.PPID))
		if err != nil {
			return // shutting down
		}
		// Past its deadline, a stream gives what it has and never waits.
		_ = stream.SetReadDeadline(time.Unix(1, 0))
		l.streams, l.opened = append(l.streams, stream), l.opened|1<<id
	}
}

// arrived wakes read after the library has handled a packet.
func (l *Link) arrived(found contents) {
	if found.streams == 0 && !found.shutdown {
		return
	}
	l.mu.Lock()
	l.open(found.streams)
	l.drained = l.drained || found.shutdown
	l.mu.Unlock()
	link.Signal(l.readable)
}

func (l *Link) Read() (link.Message, error) {
	defer l.waiting.Store(false)
	for {
		// The state is taken first, so that no message that came before the end is missed.
		ended := context.Cause(l.path.ctx)
		l.mu.Lock()
		streams, drained, stopped := l.streams, l.drained, l.stopped
		l.mu.Unlock()
		if stopped {
			return link.Message{}, net.ErrClosed
		}
		for _, stream := range streams {
			if size, _, err := stream.ReadSCTP(nil); errors.Is(err, io.ErrShortBuffer) {
				return l.take(stream, size)
			}
		}
		switch {
		case drained:
			return link.Message{}, io.EOF
		case ended != nil:
			return link.Message{}, ended
		}
		l.waiting.Store(true)
		select {
		case <-l.readable:
		case <-l.path.ctx.Done():
		}
	}
}

func (l *Link) take(stream *pion.Stream, size int) (link.Message, error) {
	defer l.path.taken[stream.StreamIdentifier()].Add(1)
	defer l.path.windowClosed.Store(false)
	for {
		msg := make([]byte, size)
		n, ppid, err := stream.ReadSCTP(msg)
		switch {
		case errors.Is(err, io.ErrShortBuffer): // an unordered message has overtaken it
			size = n
		case err != nil:
			return link.Message{}, fmt.Errorf("%w: %w", link.ErrLost, err)
		case n > l.opts.MaxMessage:
			return link.Message{}, link.TooLarge(n, l.opts.MaxMessage)
		default:
			return link.Message{Data: msg[:n], PPID: link.PPID(ppid)}, nil
		}
	}
}

func (l *Link) StopReading() {
	l.mu.Lock()
	l.stopped = true
	l.mu.Unlock()
	link.Signal(l.readable)
}

func (l *Link) Fit(size int) error {
	if size > largestSend {
		return fmt.Errorf("%w: %d octets, and SCTP over UDP carries %d", link.ErrTooLarge, size, largestSend)
	}
	return nil
}

func (l *Link) Write(msg []byte) error {
	if l.path.ctx.Err() != nil {
		return context.Cause(l.path.ctx)
	}
	if l.out.BufferedAmount() >= sendBuffer {
		return link.ErrFull
	}
	if _, err := l.out.WriteSCTP(msg, pion.PayloadProtocolIdentifier(l.opts.PPID)); err != nil {
		return link.ErrShutDown
	}
	l.written.Add(uint64(len(msg)))
	return nil
}

func (l *Link) WriteWhenRoom(msg []byte) error {
	for {
		if err := l.Write(msg); !errors.Is(err, link.ErrFull) {
			return err
		}
		select {
		case <-l.room:
		case <-l.path.ctx.Done():
		}
	}
}

func (l *Link) Progress() (uint64, bool) {
	outstanding := l.out.BufferedAmount()
	return l.written.Load() - outstanding, outstanding > 0
}

func (l *Link) Shutdown(deadline time.Time) bool {
	ctx, cancel := context.WithDeadline(l.path.ctx, deadline)
	defer cancel()
	_ = l.association.Shutdown(ctx) // fails at once if the peer began it
	<-ctx.Done()
	return l.path.ctx.Err() != nil
}

func (l *Link) Release() {
	l.StopReading()
	l.path.abort(net.ErrClosed)
}
