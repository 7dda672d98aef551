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
	up, down := newPipe(memoryWindow), newPipe(memoryWindow)
	if !l.offer(newConn(&memoryLink{up, down, l.opts}, l.local, local, l.opts)) {
		return nil, syscall.ECONNREFUSED
	}
	return newConn(&memoryLink{down, up, opts}, local, l.local, opts), nil
}

// memoryLink is one end of two pipes. What a pipe has taken counts as acknowledged.
type memoryLink struct {
	in, out *pipe
	opts    *Options
}

func (l *memoryLink) read() (message, error) {
	m, err := l.in.take()
	if len(m.data) > l.opts.MaxMessage {
		return message{}, l.opts.tooLarge(len(m.data))
	}
	m.data = bytes.Clone(m.data)
	return m, err
}

func (l *memoryLink) stopReading()  { l.in.discard() }
func (l *memoryLink) fit(int) error { return nil }

func (l *memoryLink) write(msg []byte) error {
	return l.out.put(message{data: msg, ppid: l.opts.PPID}, false)
}

func (l *memoryLink) writeWhenRoom(msg []byte) error {
	return l.out.put(message{data: msg, ppid: l.opts.PPID}, true)
}

func (l *memoryLink) progress() (uint64, bool) { return 0, false }

func (l *memoryLink) shutdown(time.Time) bool {
	l.out.end(io.EOF)
	return true
}

func (l *memoryLink) release() {
	l.out.end(errPeerAborted)
	l.in.discard()
}
