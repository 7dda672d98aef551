package transport

import (
	"bytes"
	"context"
	"io"
	"net/netip"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"cbgw/internal/wire/transport/link"
)

// memoryWindow is how many octets a link holds for its reader, like a socket's buffer.
const memoryWindow = 256 << 10

var (
	memoryListeners sync.Map // Address to *memoryListener
	memoryEnds      atomic.Uint32
)

// nextMemoryAddr invents a loopback address, so that allow-lists, logs and captures work as usual.
func nextMemoryAddr() netip.AddrPort {
	const firstPort, ports = 1024, 1<<16 - 1024
	n := memoryEnds.Add(1)
	host := 1 + n/ports
	return netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, byte(host >> 16), byte(host >> 8), byte(host)}), uint16(firstPort+n%ports))
}

type memoryListener struct {
	*backlog
	addr  Address
	local netip.AddrPort
	opts  *Options
}

func listenMemory(addr Address, opts *Options) (Listener, error) {
	l := &memoryListener{backlog: newBacklog(), addr: addr, local: nextMemoryAddr(), opts: opts}
	if _, taken := memoryListeners.LoadOrStore(addr, l); taken {
		return nil, syscall.EADDRINUSE
	}
	return l, nil
}

func (l *memoryListener) Addr() Address { return l.addr }

func (l *memoryListener) Close() error {
	memoryListeners.CompareAndDelete(l.addr, l)
	l.close()
	return nil
}

func dialMemory(ctx context.Context, addr Address, opts *Options) (*conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	found, _ := memoryListeners.Load(addr)
	l, listening := found.(*memoryListener)
	local := nextMemoryAddr()
	if !listening || !l.opts.admits(local) {
		return nil, syscall.ECONNREFUSED
	}
	up, down := link.NewPipe(memoryWindow), link.NewPipe(memoryWindow)
	if !l.offer(newConn(&memoryLink{up, down, l.opts}, l.local, local, l.opts)) {
		return nil, syscall.ECONNREFUSED
	}
	return newConn(&memoryLink{down, up, opts}, local, l.local, opts), nil
}

// memoryLink is one end of two pipes. What a pipe has taken counts as acknowledged.
type memoryLink struct {
	in, out *link.Pipe
	opts    *Options
}

func (l *memoryLink) Read() (link.Message, error) {
	m, err := l.in.Take()
	if len(m.Data) > l.opts.MaxMessage {
		return link.Message{}, link.TooLarge(len(m.Data), l.opts.MaxMessage)
	}
	m.Data = bytes.Clone(m.Data)
	return m, err
}

func (l *memoryLink) StopReading()  { l.in.Discard() }
func (l *memoryLink) Fit(int) error { return nil }

func (l *memoryLink) Write(msg []byte) error {
	return l.out.Put(link.Message{Data: msg, PPID: l.opts.PPID}, false)
}

func (l *memoryLink) WriteWhenRoom(msg []byte) error {
	return l.out.Put(link.Message{Data: msg, PPID: l.opts.PPID}, true)
}

func (l *memoryLink) Progress() (uint64, bool) { return 0, false }

func (l *memoryLink) Shutdown(time.Time) bool {
	l.out.End(io.EOF)
	return true
}

func (l *memoryLink) Release() {
	l.out.End(link.ErrPeerAborted)
	l.in.Discard()
}
