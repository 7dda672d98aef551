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
}

func onlyIPv4(addr *sctp.SCTPAddr) bool {
	return len(addr.IPAddrs) > 0 && !slices.ContainsFunc(addr.IPAddrs, func(a net.IPAddr) bool { return a.IP.To4() == nil })
}

func listenKernel(addr Address, opts *Options) (Listener, error) {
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
	config := sctp.SocketConfig{InitMsg: kernelInit, Control: func(_, _ string, raw syscall.RawConn) error {
		if err := raw.Control(func(socket uintptr) { fd = int(socket) }); err != nil {
			return err
		}
		return configure(fd, opts.PPID)
	}}
	// The library's listener is dropped unclosed: from here on the file owns the descriptor.
	if _, err := config.Listen(network, resolved); err != nil {
		return nil, err
	}
	l := &kernelListener{file: os.NewFile(uintptr(fd), "sctp"), local: localAddrOf(fd), opts: opts, closed: make(chan struct{})}
	l.addr = addr.withPort(l.local.Port())
	l.raw, err = l.file.SyscallConn()
	// Listening again lifts the library's backlog of 128 to net.core.somaxconn.
	if err := errors.Join(err, os.NewSyscallError("listen", unix.Listen(fd, math.MaxUint16))); err != nil {
		return nil, errors.Join(err, l.file.Close())
	}
	return l, nil
}

func (l *kernelListener) Addr() Address { return l.addr }

func (l *kernelListener) Close() (err error) {
	l.closing.Do(func() {
		close(l.closed)
		err = l.file.Close()
	})
	return err
}

func (l *kernelListener) Accept() (Conn, error) {
	for {
		fd, peer, err := l.accept()
		switch {
		case err == nil && l.opts.admits(peer):
			if link, err := newKernelLink(fd, l.opts); err == nil {
				return newConn(link, l.local, peer, l.opts), nil
			}
		case err == nil:
			_ = unix.Close(fd)
		case errors.Is(err, unix.ECONNABORTED), errors.Is(err, unix.EINTR):
		default:
			select {
			case <-l.closed:
				return nil, net.ErrClosed
			case <-time.After(acceptPause):
			}
		}
	}
}

func (l *kernelListener) accept() (fd int, peer netip.AddrPort, err error) {
	var sa unix.Sockaddr
	if pollErr := l.raw.Read(func(listener uintptr) bool {
		fd, sa, err = unix.Accept4(int(listener), unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC)
		return !errors.Is(err, unix.EAGAIN)
	}); pollErr != nil {
		return 0, peer, pollErr
	}
	return fd, addrPortOf(sa), err
}

func dialKernel(ctx context.Context, addr Address, opts *Options) (*conn, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	resolved, err := sctp.ResolveSCTPAddr("sctp", addr.dialable().hostPort())
	if err != nil {
		return nil, err
	}
	family := unix.AF_INET6
	if onlyIPv4(resolved) {
		family = unix.AF_INET
	}
	fd, err := newSocket(family)
	if err != nil {
		return nil, err
	}
	if err = configure(fd, opts.PPID); err == nil {
		_, err = sctp.SCTPConnect(fd, resolved)
	}
	if err != nil && !errors.Is(err, unix.EINPROGRESS) {
		return nil, errors.Join(err, unix.Close(fd))
	}
	link, err := newKernelLink(fd, opts)
	if err != nil {
		return nil, err
	}
	if err := link.awaitConnected(ctx); err != nil {
		link.release()
		return nil, err
	}
	primary, _ := netip.AddrFromSlice(resolved.IPAddrs[0].IP)
	return newConn(link, localAddrOf(fd), netip.AddrPortFrom(primary, addr.port), opts), nil
}

// awaitConnected reads the first notification, which tells how the handshake ended.
func (l *kernelLink) awaitConnected(ctx context.Context) error {
	stop := context.AfterFunc(ctx, l.stopReading)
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
