//go:build linux && !386

package transport

import (
	"context"
	"errors"
	"math"
	"net"
	"net/netip"
	"os"
	"slices"
	"sync"
	"syscall"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"cbgw/internal/wire/transport/link"
)

// acceptPause is the wait after accept fails for want of descriptors or memory.
const acceptPause = 50 * time.Millisecond

// kernelListener accepts on Go's poller. The library's own Accept and Read
// would each hold a thread.
type kernelListener struct {
	file    *os.File
	raw     syscall.RawConn
	addr    Address
	local   netip.AddrPort
	opts    *Options
	closed  chan struct{}
	closing sync.Once

	accepting sync.Mutex // guards pace and emptyAt
	emptyAt   time.Time  // with Options.Timestamps: when no association was waiting
	pace      *link.Pacer

	mu        sync.Mutex
	restarted []socket // while there are any, file's read deadline has passed
}

// socket is an association that has yet to be admitted.
type socket struct {
	fd      int
	peer    netip.AddrPort
	emptyAt time.Time // nothing in it arrived before this
}

func onlyIPv4(addr *sctp.SCTPAddr) bool {
	return len(addr.IPAddrs) > 0 && !slices.ContainsFunc(addr.IPAddrs, func(a net.IPAddr) bool { return a.IP.To4() == nil })
}

func listenKernel(addr Address, opts *Options) (*kernelListener, error) {
	if !KernelAvailable() {
		return nil, ErrNoKernelSCTP
	}
	resolved, err := sctp.ResolveSCTPAddr("sctp", addr.hostPort())
	if err != nil {
		return nil, err
	}
	network := "sctp" // a wildcard takes both families where the host has both
	if onlyIPv4(resolved) {
		network = "sctp4"
	}
	var fd int
	unbound := opts.now()
	config := sctp.SocketConfig{InitMsg: opts.initMessage(), Control: func(_, _ string, raw syscall.RawConn) error {
		if err := raw.Control(func(created uintptr) { fd = int(created) }); err != nil {
			return err
		}
		return configure(fd, opts)
	}}
	// The library's listener is dropped unclosed: from here on the file owns the descriptor.
	if _, err := config.Listen(network, resolved); err != nil {
		return nil, err
	}
	l := &kernelListener{file: os.NewFile(uintptr(fd), "sctp"), local: localAddrOf(fd), opts: opts, emptyAt: unbound, closed: make(chan struct{})}
	l.addr = addr.withPort(l.local.Port())
	l.raw, err = l.file.SyscallConn()
	// Listening again lifts the library's backlog of 128 to net.core.somaxconn.
	if err := errors.Join(err, os.NewSyscallError("listen", unix.Listen(fd, math.MaxUint16))); err != nil {
		return nil, errors.Join(err, l.file.Close())
	}
	l.pace = link.NewPacer()
	return l, nil
}

func (l *kernelListener) Addr() Address { return l.addr }

func (l *kernelListener) Close() (err error) {
	l.closing.Do(func() {
		close(l.closed)
		l.pace.Close()
		l.mu.Lock()
		defer l.mu.Unlock()
		err = l.file.Close()
		for _, s := range l.restarted {
			_ = unix.Close(s.fd)
		}
		l.restarted = nil
	})
	return err
}

func (l *kernelListener) Accept() (Conn, error) {
	k, err := l.acceptLink()
	if err != nil {
		return nil, err
	}
	return k.open(), nil
}

func (l *kernelListener) acceptLink() (*kernelLink, error) {
	l.accepting.Lock()
	defer l.accepting.Unlock()
	for {
		l.pace.Step()
		s, err := l.accept()
		switch {
		case err == nil && l.opts.admits(s.peer):
			if k, err := newKernelLink(s.fd, s.emptyAt, l.opts); err == nil {
				k.readmit = func(fd int, emptyAt time.Time) { l.readmit(socket{fd, s.peer, emptyAt}) }
				k.local, k.remote = l.local, s.peer
				return k, nil
			}
		case err == nil:
			_ = unix.Close(s.fd)
		case errors.Is(err, unix.ECONNABORTED), errors.Is(err, unix.EINTR), errors.Is(err, os.ErrDeadlineExceeded):
		default:
			select {
			case <-l.closed:
				return nil, net.ErrClosed
			case <-time.After(acceptPause):
			}
		}
	}
}

func (l *kernelListener) accept() (s socket, err error) {
	if s, ok := l.nextRestarted(); ok {
		return s, nil
	}
	var peer unix.Sockaddr
	if pollErr := l.raw.Read(func(listener uintptr) bool {
		before := l.opts.now()
		s.fd, peer, err = unix.Accept4(int(listener), unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
		if errors.Is(err, unix.EAGAIN) {
			l.emptyAt = before
			return false
		}
		return true
	}); pollErr != nil {
		return socket{}, pollErr
	}
	s.peer, s.emptyAt = addrPortOf(peer), l.emptyAt
	return s, err
}

func dialKernel(ctx context.Context, addr Address, opts *Options) (*conn, error) {
	k, err := dialKernelLink(ctx, addr, opts)
	if err != nil {
		return nil, err
	}
	return k.open(), nil
}

func dialKernelLink(ctx context.Context, addr Address, opts *Options) (*kernelLink, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	resolved, err := sctp.ResolveSCTPAddr("sctp", addr.dialable().hostPort())
	if err != nil {
		return nil, err
	}
	var source *sctp.SCTPAddr
	if opts.source != (Address{}) {
		if source, err = sctp.ResolveSCTPAddr("sctp", opts.source.hostPort()); err != nil {
			return nil, err
		}
	}
	family := unix.AF_INET6
	if onlyIPv4(resolved) && (source == nil || onlyIPv4(source)) {
		family = unix.AF_INET
	}
	unconnected := opts.now()
	fd, err := newSocket(family)
	if err != nil {
		return nil, err
	}
	if err = configure(fd, opts); err == nil && source != nil {
		err = os.NewSyscallError("bind", sctp.SCTPBind(fd, source, sctp.SCTP_BINDX_ADD_ADDR))
	}
	if err == nil {
		_, err = sctp.SCTPConnect(fd, resolved)
	}
	if err != nil && !errors.Is(err, unix.EINPROGRESS) {
		return nil, errors.Join(err, unix.Close(fd))
	}
	k, err := newKernelLink(fd, unconnected, opts)
	if err != nil {
		return nil, err
	}
	if err := k.awaitConnected(ctx); err != nil {
		k.Release()
		return nil, err
	}
	primary, _ := netip.AddrFromSlice(resolved.IPAddrs[0].IP)
	k.local, k.remote = localAddrOf(fd), netip.AddrPortFrom(primary.Unmap(), addr.port)
	return k, nil
}

// awaitConnected reads the first notification, which tells how the handshake ended.
func (l *kernelLink) awaitConnected(ctx context.Context) error {
	stop := context.AfterFunc(ctx, l.StopReading)
	err := l.raw.Read(l.receiveOnce)
	if !stop() {
		return ctx.Err()
	}
	if err != nil {
		return err
	}
	got := l.got
	l.got = received{}
	if got.err == nil {
		return nil
	}
	if errno, err := unix.GetsockoptInt(l.fd, unix.SOL_SOCKET, unix.SO_ERROR); err == nil && errno != 0 {
		return syscall.Errno(errno)
	}
	return got.err
}
