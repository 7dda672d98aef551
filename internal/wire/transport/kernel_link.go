//go:build linux && !386

package transport

import (
	"errors"
	"fmt"
	"net/netip"
	"os"
	"sync"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"cbgw/internal/wire/transport/link"
)

// leastSendBuffer is a size that fits any socket (SOCK_MIN_SNDBUF).
const leastSendBuffer = 4096

// Deadlines.
var longAgo, never = time.Unix(1, 0), time.Time{}

// kernelLink is a non-blocking one-to-one SCTP socket on Go's poller.
//
// Its reads and writes are raw system calls. They cannot block, and telling the
// scheduler of each would have it hand the processor to another thread in the
// middle of a fan-out.
type kernelLink struct {
	file       *os.File // owns the descriptor
	raw        syscall.RawConn
	fd         int // for calls under the conn's lock, which release cannot overtake
	opts       *Options
	sendBuffer int

	local, remote netip.AddrPort

	receiveOnce func(fd uintptr) bool // l.receive, bound once to spare an allocation
	got         received
	bell        *bell // for a CBC's association

	receiving sync.Mutex // held to read the socket, and guards ahead and emptyAt
	emptyAt   time.Time  // with Options.Timestamps: whatever is unread arrived after this
	ahead     []received // parts that the reader has yet to take
	restarted atomic.Bool
	readmit   func(fd int, emptyAt time.Time) // nil if this end dialled
}

// newKernelLink takes over fd, even if it fails.
func newKernelLink(fd int, emptyAt time.Time, opts *Options) (*kernelLink, error) {
	l := &kernelLink{file: os.NewFile(uintptr(fd), "sctp"), fd: fd, emptyAt: emptyAt, opts: opts, sendBuffer: leastSendBuffer}
	l.receiveOnce = l.receive
	var err error
	if l.raw, err = l.file.SyscallConn(); err == nil {
		err = l.file.SetDeadline(never) // fails if the poller had no room for it
	}
	if err != nil {
		return nil, errors.Join(err, l.file.Close())
	}
	return l, nil
}

func (l *kernelLink) open() *conn {
	if l.opts.PPID == SBcAP {
		l.bell = newBell(l)
	}
	return newConn(l, l.local, l.remote, l.opts)
}

// Fit raises the send buffer, since the kernel refuses a message larger than it.
func (l *kernelLink) Fit(size int) error {
	if size <= l.sendBuffer || size <= l.measureSendBuffer() {
		return nil
	}
	// The kernel doubles the value, after capping it in silence.
	if unix.SetsockoptInt(l.fd, unix.SOL_SOCKET, unix.SO_SNDBUF, size) == nil && size <= l.measureSendBuffer() {
		return nil
	}
	return fmt.Errorf("%w: %d octets do not fit the socket's send buffer of %d: raise net.core.wmem_max to at least %d",
		ErrTooLarge, size, l.sendBuffer, size)
}

func (l *kernelLink) measureSendBuffer() int {
	if size, err := unix.GetsockoptInt(l.fd, unix.SOL_SOCKET, unix.SO_SNDBUF); err == nil {
		l.sendBuffer = size
	}
	return l.sendBuffer
}

func (l *kernelLink) Write(msg []byte) error {
	if l.restarted.Load() {
		return ErrRestarted
	}
	switch _, _, errno := unix.RawSyscall(unix.SYS_WRITE, uintptr(l.fd), uintptr(unsafe.Pointer(&msg[0])), uintptr(len(msg))); errno {
	case 0:
		return nil
	case unix.EAGAIN:
		return link.ErrFull
	default:
		// Later messages must not go out past the gap that this one leaves.
		_ = unix.Shutdown(l.fd, unix.SHUT_WR)
		return fmt.Errorf("%w: %w", ErrLost, errno)
	}
}

func (l *kernelLink) WriteWhenRoom(msg []byte) (err error) {
	if pollErr := l.raw.Write(func(fd uintptr) bool {
		// The room may be what a restart has made, and the reader may not know yet.
		l.receiving.Lock()
		defer l.receiving.Unlock()
		l.readAhead(fd)
		if l.bell != nil {
			// The poller has seen nothing of what was read. A site's reader is woken by the answer to msg.
			link.Signal(l.bell.rung)
		}
		err = l.Write(msg)
		return !errors.Is(err, link.ErrFull)
	}); pollErr != nil {
		return fmt.Errorf("%w: %w", ErrLost, pollErr)
	}
	return err
}

// assocStats is Linux's struct sctp_assoc_stats, up to the field that is wanted.
type assocStats struct {
	_                 uintptr // the association's identifier, padded to a word
	_                 [128]byte
	_                 [11]uint64
	orderedChunksSent uint64
}

const getAssocStats = 112 // SCTP_GET_ASSOC_STATS

func getOption[T any](fd, option int) (value T, ok bool) {
	size := uint32(unsafe.Sizeof(value))
	_, _, errno := unix.RawSyscall6(unix.SYS_GETSOCKOPT, uintptr(fd), sctp.SOL_SCTP, uintptr(option),
		uintptr(unsafe.Pointer(&value)), uintptr(unsafe.Pointer(&size)), 0)
	return value, errno == 0
}

// Progress counts chunks. A closed window shows too, as its probe stays unacknowledged.
func (l *kernelLink) Progress() (uint64, bool) {
	status, ok := getOption[sctp.Status](l.fd, sctp.SCTP_STATUS)
	if !ok || status.Unackdata == 0 {
		return 0, false
	}
	stats, _ := getOption[assocStats](l.fd, getAssocStats)
	return stats.orderedChunksSent - uint64(status.Unackdata), true
}

func (l *kernelLink) Shutdown(deadline time.Time) bool {
	_ = l.file.SetWriteDeadline(deadline)
	// The notification that ends the association wakes writers as well as readers.
	err := l.raw.Write(func(fd uintptr) bool {
		if l.restarted.Load() {
			return true // the association is another now
		}
		_ = unix.Shutdown(int(fd), unix.SHUT_WR)
		status, ok := getOption[sctp.Status](int(fd), sctp.SCTP_STATUS)
		return !ok || status.State == stateClosed
	})
	return !errors.Is(err, os.ErrDeadlineExceeded)
}

// stateClosed is the kernel's SCTP_CLOSED. The library's constant of that name differs.
const stateClosed sctp.StatusState = 1

func (l *kernelLink) Release() {
	l.handBack()
	_ = l.file.Close()
}
