package transport

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/pion/logging"
	pion "github.com/pion/sctp"
)

const (
	// udpSendBuffer is how much may be unacknowledged before the link is full.
	// The library itself would buffer without limit.
	udpSendBuffer = 256 << 10
	// udpLargestSend replaces the library's 64 KiB.
	udpLargestSend = 2 << 20
	// udpWindowSlack is the receive window beyond MaxMessage. The library has no
	// partial delivery, so a message must fit the window even to be discarded.
	udpWindowSlack = 1 << 20
	// udpHeldChunks bounds the memory that a window full of tiny chunks can take.
	udpHeldChunks = 1 << 14
	// udpUnreadMessages is how far a peer may run ahead of Receive on one stream.
	udpUnreadMessages = 1 << 12
)

// silentLog keeps the library from printing a line for each bad packet.
type silentLog struct{ logging.LeveledLogger }

func (s silentLog) NewLogger(string) logging.LeveledLogger { return s.LeveledLogger }

var pionLog = silentLog{logging.NewDefaultLeveledLoggerForScope("", logging.LogLevelDisabled, io.Discard)}

func pionConfig(p *path, opts *Options) (pion.Config, pion.AssociationOption) {
	return pion.Config{
		NetConn:              p,
		LoggerFactory:        pionLog,
		MaxMessageSize:       udpLargestSend,
		MaxReceiveBufferSize: uint32(opts.MaxMessage + udpWindowSlack),
		RTOMax:               float64(rtoCeiling.Milliseconds()),
	}, pion.WithMaxReassemblyQueueEntries(udpHeldChunks)
}

// udpLink is an established pion/sctp association.
type udpLink struct {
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

// newUDPLink aborts the path if it fails.
func newUDPLink(p *path, association *pion.Association, opts *Options) (*udpLink, error) {
	l := &udpLink{path: p, association: association, opts: opts, readable: make(chan struct{}, 1), room: make(chan struct{}, 1)}
	if l.open(1); len(l.streams) == 0 {
		p.abort(errShutDown)
		return nil, errShutDown
	}
	l.out = l.streams[0]
	l.out.SetBufferedAmountLowThreshold(udpSendBuffer / 2)
	l.out.OnBufferedAmountLow(func() { signal(l.room) })
	p.link = l
	close(p.established)
	return l, nil
}

func signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (l *udpLink) open(wanted streamSet) {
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
func (l *udpLink) arrived(found contents) {
	if found.streams == 0 && !found.shutdown {
		return
	}
	l.mu.Lock()
	l.open(found.streams)
	l.drained = l.drained || found.shutdown
	l.mu.Unlock()
	signal(l.readable)
}

func (l *udpLink) read() (message, error) {
	defer l.waiting.Store(false)
	for {
		// The state is taken first, so that no message that came before the end is missed.
		ended := context.Cause(l.path.ctx)
		l.mu.Lock()
		streams, drained, stopped := l.streams, l.drained, l.stopped
		l.mu.Unlock()
		if stopped {
			return message{}, net.ErrClosed
		}
		for _, stream := range streams {
			if size, _, err := stream.ReadSCTP(nil); errors.Is(err, io.ErrShortBuffer) {
				return l.take(stream, size)
			}
		}
		switch {
		case drained:
			return message{}, io.EOF
		case ended != nil:
			return message{}, ended
		}
		l.waiting.Store(true)
		select {
		case <-l.readable:
		case <-l.path.ctx.Done():
		}
	}
}

func (l *udpLink) take(stream *pion.Stream, size int) (message, error) {
	defer l.path.taken[stream.StreamIdentifier()].Add(1)
	defer l.path.windowClosed.Store(false)
	for {
		msg := make([]byte, size)
		n, ppid, err := stream.ReadSCTP(msg)
		switch {
		case errors.Is(err, io.ErrShortBuffer): // an unordered message has overtaken it
			size = n
		case err != nil:
			return message{}, fmt.Errorf("%w: %w", ErrLost, err)
		case n > l.opts.MaxMessage:
			return message{}, l.opts.tooLarge(n)
		default:
			return message{data: msg[:n], ppid: PPID(ppid)}, nil
		}
	}
}

func (l *udpLink) stopReading() {
	l.mu.Lock()
	l.stopped = true
	l.mu.Unlock()
	signal(l.readable)
}

func (l *udpLink) fit(size int) error {
	if size > udpLargestSend {
		return fmt.Errorf("%w: %d octets, and SCTP over UDP carries %d", ErrTooLarge, size, udpLargestSend)
	}
	return nil
}

func (l *udpLink) write(msg []byte) error {
	if l.path.ctx.Err() != nil {
		return context.Cause(l.path.ctx)
	}
	if l.out.BufferedAmount() >= udpSendBuffer {
		return errFull
	}
	if _, err := l.out.WriteSCTP(msg, pion.PayloadProtocolIdentifier(l.opts.PPID)); err != nil {
		return errShutDown
	}
	l.written.Add(uint64(len(msg)))
	return nil
}

func (l *udpLink) writeWhenRoom(msg []byte) error {
	for {
		if err := l.write(msg); !errors.Is(err, errFull) {
			return err
		}
		select {
		case <-l.room:
		case <-l.path.ctx.Done():
		}
	}
}

func (l *udpLink) progress() (uint64, bool) {
	outstanding := l.out.BufferedAmount()
	return l.written.Load() - outstanding, outstanding > 0
}

func (l *udpLink) shutdown(deadline time.Time) bool {
	ctx, cancel := context.WithDeadline(l.path.ctx, deadline)
	defer cancel()
	_ = l.association.Shutdown(ctx) // fails at once if the peer began it
	<-ctx.Done()
	return l.path.ctx.Err() != nil
}

func (l *udpLink) release() {
	l.stopReading()
	l.path.abort(net.ErrClosed)
}
