//go:build linux && !386

package transport

import (
	"bytes"

	"golang.org/x/sys/unix"
)

// When a peer restarts from the same address and port, the kernel discards what
// was unsent and carries the new association on the old socket (RFC 9260 section
// 5.2.4). The link ends at that notification, and its socket goes back to the
// listener to be accepted afresh.

// maxAhead bounds what readAhead holds, in parts of 32 KiB at most.
const maxAhead = 64

// readAhead empties the socket on the reader's behalf, since the news of a
// restart may lie behind messages that it has not taken. The caller holds l.receiving.
func (l *kernelLink) readAhead(fd uintptr) {
	b := readBuffers.Get().(*readBuffer)
	defer readBuffers.Put(b)
	for len(l.ahead) < maxAhead {
		p, ok := l.takePart(fd, b)
		if !ok {
			return
		}
		p.Data = bytes.Clone(p.Data)
		if l.ahead = append(l.ahead, p); p.err != nil {
			return
		}
	}
}

// handBack gives a restarted association to the listener, under a descriptor of
// its own, so that closing the link's aborts nothing.
func (l *kernelLink) handBack() {
	if l.readmit == nil || !l.restarted.Load() {
		return
	}
	if fd, err := unix.FcntlInt(uintptr(l.fd), unix.F_DUPFD_CLOEXEC, 0); err == nil {
		l.receiving.Lock()
		emptyAt := l.emptyAt
		l.receiving.Unlock()
		l.readmit(fd, emptyAt)
	}
}

// readmit queues an association for Accept, and interrupts its wait.
func (l *kernelListener) readmit(s socket) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.file.SetReadDeadline(longAgo) != nil { // closed
		_ = unix.Close(s.fd)
		return
	}
	l.restarted = append(l.restarted, s)
}

func (l *kernelListener) nextRestarted() (s socket, ok bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.restarted) == 0 {
		return socket{}, false
	}
	s, l.restarted = l.restarted[0], l.restarted[1:]
	if len(l.restarted) == 0 {
		_ = l.file.SetReadDeadline(never)
	}
	return s, true
}
