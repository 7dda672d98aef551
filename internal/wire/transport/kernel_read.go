//go:build linux && !386

package transport

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"cbgw/internal/wire/transport/link"
)

// received is one part of a message, or its parts so far.
type received struct {
	link.Message
	size  int // counts on where data has been given up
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

func (l *kernelLink) Read() (link.Message, error) {
	for l.got.size == 0 && l.got.err == nil {
		l.readPart()
	}
	if !l.got.whole && l.got.err == nil {
		l.readRest()
	}
	got := l.got
	l.got = received{}
	switch {
	case got.err != nil:
		return link.Message{}, got.err
	case got.size > l.opts.MaxMessage:
		return link.Message{}, link.TooLarge(got.size, l.opts.MaxMessage)
	}
	return got.Message, nil
}

func (l *kernelLink) readPart() {
	if err := l.await(); err != nil {
		l.got.err = fmt.Errorf("%w: %w", ErrLost, err)
	}
}

// readRest finishes a message that comes in parts, within the stall timeout.
// Until the last part the kernel holds back everything else, even the news that
// the peer has restarted. A peer that died part-way and came back from the same
// port would be acknowledged for ever, and never heard.
func (l *kernelLink) readRest() {
	timeout := time.AfterFunc(l.opts.StallTimeout, l.StopReading)
	for !l.got.whole && l.got.err == nil {
		l.readPart()
	}
	if !timeout.Stop() {
		l.got.err = fmt.Errorf("%w: it left a message unfinished for %v", ErrStalled, l.opts.StallTimeout)
	}
}

// readBuffer is what one recvmsg needs. It is borrowed for that call alone.
type readBuffer struct {
	header  unix.Msghdr
	vector  unix.Iovec
	control [128]byte // a timestamp and a struct sctp_sndrcvinfo, each with its header
	data    [32 << 10]byte
}

// ancillary returns what the kernel said about the part that was just read.
func (b *readBuffer) ancillary() (info sctp.SndRcvInfo, stamp time.Time) {
	for rest := b.control[:b.header.Controllen]; len(rest) >= unix.SizeofCmsghdr; {
		header, data, next, err := unix.ParseOneSocketControlMessage(rest)
		switch {
		case err != nil:
			return info, stamp
		case header.Level == unix.IPPROTO_SCTP && header.Type == sctp.SCTP_CMSG_SNDRCV:
			info = *(*sctp.SndRcvInfo)(unsafe.Pointer(&data[0]))
		case header.Level == unix.SOL_SOCKET && header.Type == unix.SCM_TIMESTAMPNS:
			stamp = time.Unix((*unix.Timespec)(unsafe.Pointer(&data[0])).Unix())
		}
		rest = next
	}
	return info, stamp
}

var readBuffers = sync.Pool{New: func() any {
	b := new(readBuffer)
	b.vector.Base = &b.data[0]
	b.vector.SetLen(len(b.data))
	b.header.Iov, b.header.Iovlen = &b.vector, 1
	b.header.Control = &b.control[0]
	return b
}}

// receive adds one part or notification to l.got, and reports false if there is none yet.
func (l *kernelLink) receive(fd uintptr) (ok bool) {
	b := readBuffers.Get().(*readBuffer)
	defer readBuffers.Put(b)
	var p received
	l.receiving.Lock()
	if ok = len(l.ahead) > 0; ok {
		p = l.ahead[0]
		l.ahead = slices.Delete(l.ahead, 0, 1)
	} else {
		p, ok = l.takePart(fd, b)
	}
	l.receiving.Unlock()

	got := &l.got
	if got.size == 0 {
		got.Arrived = p.Arrived
	}
	if got.size += len(p.Data); got.size <= l.opts.MaxMessage {
		got.Data = append(got.Data, p.Data...)
	}
	got.PPID, got.Stream, got.whole, got.err = p.PPID, p.Stream, p.whole, p.err
	return ok
}

// takePart reads once. The part's data lies in b. The caller holds l.receiving.
func (l *kernelLink) takePart(fd uintptr, b *readBuffer) (p received, ok bool) {
	if l.restarted.Load() {
		return received{err: ErrRestarted}, true // what follows is the next link's
	}
	b.header.SetControllen(len(b.control))
	before := l.opts.now()
	switch n, _, errno := unix.RawSyscall(unix.SYS_RECVMSG, fd, uintptr(unsafe.Pointer(&b.header)), 0); {
	case errno == unix.EAGAIN:
		l.emptyAt = before
		return p, false
	case errno != 0:
		p.err = fmt.Errorf("%w: %w", ErrLost, errno)
	case n == 0:
		p.err = io.EOF
	case b.header.Flags&sctp.MSG_NOTIFICATION != 0:
		p.err = associationChange(b.data[:n])
		l.restarted.Store(errors.Is(p.err, ErrRestarted))
	default:
		info, stamp := b.ancillary()
		p.Message = link.Message{Data: b.data[:n], PPID: PPID(swapToWire(info.PPID)), Stream: info.Stream}
		p.whole = b.header.Flags&unix.MSG_EOR != 0
		if !stamp.IsZero() {
			p.Arrived = arrival(stamp, l.emptyAt)
		}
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

func (l *kernelLink) StopReading() { _ = l.file.SetReadDeadline(longAgo) }
