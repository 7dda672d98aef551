//go:build linux && !386

package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"sync/atomic"
	"unsafe"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"
)

type rawListener struct{ *kernelListener }

func listenRaw(addr Address, opts *Options) (RawListener, error) {
	l, err := listenKernel(addr, opts)
	return rawListener{l}, err
}

func (l rawListener) Accept() (RawConn, error) {
	k, err := l.acceptLink()
	if err != nil {
		return nil, err
	}
	return newRawConn(k), nil
}

func dialRaw(ctx context.Context, addr Address, opts *Options) (RawConn, error) {
	k, err := dialKernelLink(ctx, addr, opts)
	if err != nil {
		return nil, err
	}
	return newRawConn(k), nil
}

type rawConn struct {
	link    *kernelLink
	streams Streams
	closed  atomic.Bool
}

func newRawConn(k *kernelLink) *rawConn {
	// Without a linger of zero, closing the socket sends a SHUTDOWN, even when the process is killed.
	_ = unix.SetsockoptLinger(k.fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{})
	status, _ := getOption[sctp.Status](k.fd, sctp.SCTP_STATUS) // zero if the association has ended already
	return &rawConn{link: k, streams: Streams{In: status.Instreams, Out: status.Ostreams}}
}

func (c *rawConn) Streams() Streams           { return c.streams }
func (c *rawConn) RemoteAddr() netip.AddrPort { return c.link.remote }

func (c *rawConn) Receive() (Message, error) {
	m, err := c.link.Read()
	if c.closed.Load() { // and Close may have discarded what came before m
		return Message{}, net.ErrClosed
	}
	return m, err
}

// sendInfo is the control message that gives a message its stream and PPID.
type sendInfo struct {
	header unix.Cmsghdr
	info   sctp.SndRcvInfo
}

func (c *rawConn) Send(m Message) (err error) {
	control := sendInfo{
		header: unix.Cmsghdr{Level: unix.IPPROTO_SCTP, Type: sctp.SCTP_CMSG_SNDRCV},
		info:   sctp.SndRcvInfo{Stream: m.Stream, PPID: swapToWire(uint32(m.PPID))},
	}
	control.header.SetLen(int(unsafe.Sizeof(control)))
	octets := unsafe.Slice((*byte)(unsafe.Pointer(&control)), unsafe.Sizeof(control))

	pollErr := c.link.raw.Write(func(fd uintptr) bool {
		if c.link.restarted.Load() {
			err = ErrRestarted
			return true
		}
		if err = c.link.Fit(len(m.Data)); err == nil {
			err = unix.Sendmsg(int(fd), m.Data, octets, nil, unix.MSG_NOSIGNAL)
		}
		if errors.Is(err, unix.EAGAIN) {
			return false
		}
		if err != nil {
			// Later messages must not go out past the gap that this one leaves.
			_ = unix.Shutdown(int(fd), unix.SHUT_WR)
		}
		return true
	})
	if err = cmp.Or(pollErr, err); err != nil {
		return fmt.Errorf("%w: %w", ErrLost, err)
	}
	return nil
}

func (c *rawConn) HasRoom(size int) bool {
	var status sctp.Status // stays zero once the association has ended, so that the caller goes on to learn that from Send
	_ = c.link.raw.Control(func(fd uintptr) { status, _ = getOption[sctp.Status](int(fd), sctp.SCTP_STATUS) })
	// With nothing in flight the window that was last announced may be stale, and only sending finds out.
	return status.Unackdata == 0 || int(status.RWND) >= size
}

func (c *rawConn) Close() {
	if c.closed.Swap(true) {
		return
	}
	if !c.link.restarted.Load() { // or the socket carries a new association, which goes back to the listener
		_ = c.link.raw.Control(func(fd uintptr) {
			// Linux aborts an association whose socket is closed with anything unread.
			_ = unix.Shutdown(int(fd), unix.SHUT_RDWR)
			b := readBuffers.Get().(*readBuffer)
			defer readBuffers.Put(b)
			for n := 1; n > 0; {
				n, _ = unix.Read(int(fd), b.data[:])
			}
		})
	}
	c.link.Release()
}
