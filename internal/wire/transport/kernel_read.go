//go:build linux && !386

package transport

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

// received is one part of a message, or its parts so far.
type received struct {
	data  []byte
	size  int // counts on where data has been given up
	ppid  PPID
	whole bool
	err   error
}

// await waits for one part or notification.
func (l *kernelLink) await() error {
	if l.bell != nil {
		return l.bell.await(l)
	}
	defer giveCBCsATurn()
	return l.raw.Read(l.receiveOnce)
}

func (l *kernelLink) read() ([]byte, PPID, error) {
	for !l.got.whole && l.got.err == nil {
		if err := l.await(); err != nil {
			l.got.err = fmt.Errorf("%w: %w", ErrLost, err)
		}
	}
	got := l.got
	l.got = received{}
	switch {
	case got.err != nil:
		return nil, 0, got.err
	case got.size > l.opts.MaxMessage:
		return nil, 0, l.opts.tooLarge(got.size)
	}
	return got.data, got.ppid, nil
}

// readBuffer is what one recvmsg needs. It is borrowed for that call alone.
type readBuffer struct {
	header  unix.Msghdr
	vector  unix.Iovec
	control struct {
		header unix.Cmsghdr
		info   sctp.SndRcvInfo
	}
	data [32 << 10]byte
}

var readBuffers = sync.Pool{New: func() any {
	b := new(readBuffer)
	b.vector.Base = &b.data[0]
	b.vector.SetLen(len(b.data))
	b.header.Iov, b.header.Iovlen = &b.vector, 1
	b.header.Control = (*byte)(unsafe.Pointer(&b.control))
	return b
}}

// receive adds one part or notification to l.got, and reports false if there is none yet.
func (l *kernelLink) receive(fd uintptr) (ok bool) {
	b := readBuffers.Get().(*readBuffer)
	defer readBuffers.Put(b)
	var p received
	l.receiving.Lock()
	if ok = len(l.ahead) > 0; ok {
		p, l.ahead = l.ahead[0], slices.Delete(l.ahead, 0, 1)
	} else {
		p, ok = l.takePart(fd, b)
	}
	l.receiving.Unlock()

	got := &l.got
	if got.size += len(p.data); got.size <= l.opts.MaxMessage {
		got.data = append(got.data, p.data...)
	}
	got.ppid, got.whole, got.err = p.ppid, p.whole, p.err
	return ok
}

// takePart reads once. The part's data lies in b. The caller holds l.receiving.
func (l *kernelLink) takePart(fd uintptr, b *readBuffer) (p received, ok bool) {
	if l.restarted.Load() {
		return received{err: ErrRestarted}, true // what follows is the next link's
	}
	b.header.SetControllen(int(unsafe.Sizeof(b.control)))
	switch n, _, errno := unix.RawSyscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&b.header)), 0); {
	case errno == unix.EAGAIN:
		return p, false
	case errno != 0:
		p.err = fmt.Errorf("%w: %w", ErrLost, errno)
	case n == 0:
		p.err = io.EOF
	case b.header.Flags&sctp.MSG_NOTIFICATION != 0:
		p.err = associationChange(b.data[:n])
		l.restarted.Store(errors.Is(p.err, ErrRestarted))
	default:
		p.data, p.ppid, p.whole = b.data[:n], PPID(swapToWire(b.control.info.PPID)), b.header.Flags&unix.MSG_EOR != 0
	}
	return p, true
}

// associationChange reads a struct sctp_assoc_change (RFC 6458 section 6.1.1).
func associationChange(notification []byte) error {
	const stateOffset = 8
	if len(notification) < stateOffset+2 || sctp.SCTPNotificationType(binary.NativeEndian.Uint16(notification)) != sctp.SCTP_ASSOC_CHANGE {
		return nil
	}
	switch sctp.SCTPState(binary.NativeEndian.Uint16(notification[stateOffset:])) {
	case sctp.SCTP_COMM_UP:
		return nil
	case sctp.SCTP_RESTART:
		return ErrRestarted
	case sctp.SCTP_SHUTDOWN_COMP:
		return io.EOF
	default:
		return fmt.Errorf("%w: the peer aborted it or stopped answering", ErrLost)
	}
}

func (l *kernelLink) stopReading() { _ = l.file.SetReadDeadline(longAgo) }
