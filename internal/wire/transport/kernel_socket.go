//go:build linux && !386

package transport

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"time"

	"github.com/ishidawataru/sctp"
	"golang.org/x/sys/unix"

	"cbgw/internal/wire/transport/link"
)

// The kernel's defaults take over ten minutes to give up on a peer. These take
// about half a minute.
const (
	rtoInitial          = time.Second
	rtoFloor            = 500 * time.Millisecond // above a peer's delayed SACK
	kernelHeartbeat     = 4 * time.Second
	pathRetransmissions = 2
	peerRetransmissions = 6
	initAttempts        = 4

	// The default window holds one packet of loopback's size, so that each
	// would wait for a delayed SACK.
	receiveWindow = 256 << 10
)

func (o *Options) initMessage() sctp.InitMsg {
	return sctp.InitMsg{
		NumOstreams: o.streams.Out, MaxInstreams: o.streams.In,
		MaxAttempts: initAttempts, MaxInitTimeout: uint16(link.RTOCeiling / time.Millisecond),
	}
}

// The structures of RFC 6458 section 8.1 that the library lacks, as Linux lays them out.
type (
	rtoInfo struct {
		_                 sctp.SCTPAssocID
		Initial, Max, Min uint32
	}
	assocParams struct {
		_          sctp.SCTPAssocID
		MaxRetrans uint16
		_          [14]byte
	}
	peerAddrParams struct {
		_          sctp.SCTPAssocID
		_          [128]byte // no address: every path
		Heartbeat  uint32
		MaxRetrans uint16
		_          [8]byte
		Flags      uint32
		_          [2]byte
	}
)

const heartbeatEnable = 1 // SPP_HB_ENABLE

func milliseconds(d time.Duration) uint32 { return uint32(d / time.Millisecond) }

// KernelAvailable reports whether this kernel has SCTP.
func KernelAvailable() bool {
	fd, err := newSocket(unix.AF_INET)
	if err == nil {
		_ = unix.Close(fd)
	}
	return !errors.Is(err, ErrNoKernelSCTP)
}

func newSocket(family int) (int, error) {
	fd, err := unix.Socket(family, unix.SOCK_STREAM|unix.SOCK_NONBLOCK|unix.SOCK_CLOEXEC, unix.IPPROTO_SCTP)
	switch {
	case errors.Is(err, unix.EPROTONOSUPPORT), errors.Is(err, unix.ESOCKTNOSUPPORT):
		return 0, ErrNoKernelSCTP
	case errors.Is(err, unix.EPERM), errors.Is(err, unix.EACCES): // a sandbox forbids it
		return 0, fmt.Errorf("%w (socket: %w)", ErrNoKernelSCTP, err)
	}
	return fd, os.NewSyscallError("socket", err)
}

// configure sets every option on a new socket. Accepted sockets inherit them.
func configure(fd int, opts *Options) error {
	if opts.Timestamps {
		// A message is stamped only if this was set when it arrived, which may be before accept.
		if err := unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMPNS, 1); err != nil {
			return os.NewSyscallError("setsockopt", err)
		}
	}
	return os.NewSyscallError("setsockopt", errors.Join(
		unix.SetNonblock(fd, true),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEADDR, 1),
		unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, receiveWindow),
		// Closing aborts, so a process that dies leaves nothing to be delivered later.
		unix.SetsockoptLinger(fd, unix.SOL_SOCKET, unix.SO_LINGER, &unix.Linger{Onoff: 1}),
		setOption(fd, sctp.SCTP_NODELAY, int32(1)),
		setOption(fd, sctp.SCTP_INITMSG, opts.initMessage()),
		// With a default PPID, a plain write will do.
		setOption(fd, sctp.SCTP_DEFAULT_SENT_PARAM, sctp.SndRcvInfo{PPID: swapToWire(uint32(opts.PPID))}),
		setOption(fd, sctp.SCTP_EVENTS, sctp.EventSubscribe{DataIO: 1, Association: 1}),
		setOption(fd, sctp.SCTP_RTOINFO, rtoInfo{Initial: milliseconds(rtoInitial), Max: milliseconds(link.RTOCeiling), Min: milliseconds(rtoFloor)}),
		setOption(fd, sctp.SCTP_ASSOCINFO, assocParams{MaxRetrans: peerRetransmissions}),
		setOption(fd, sctp.SCTP_PEER_ADDR_PARAMS, peerAddrParams{
			Heartbeat: milliseconds(kernelHeartbeat), MaxRetrans: pathRetransmissions, Flags: heartbeatEnable,
		}),
	))
}

// swapToWire converts a PPID to or from network order, which the kernel leaves to its user.
func swapToWire(v uint32) uint32 {
	var octets [4]byte
	binary.BigEndian.PutUint32(octets[:], v)
	return binary.NativeEndian.Uint32(octets[:])
}

func setOption[T any](fd, option int, value T) error {
	packed, err := binary.Append(nil, binary.NativeEndian, value)
	if err != nil {
		return err
	}
	return unix.SetsockoptString(fd, sctp.SOL_SCTP, option, string(packed))
}

func addrPortOf(sa unix.Sockaddr) netip.AddrPort {
	switch sa := sa.(type) {
	case *unix.SockaddrInet4:
		return netip.AddrPortFrom(netip.AddrFrom4(sa.Addr), uint16(sa.Port))
	case *unix.SockaddrInet6:
		return netip.AddrPortFrom(netip.AddrFrom16(sa.Addr).Unmap(), uint16(sa.Port))
	}
	return netip.AddrPort{}
}

func localAddrOf(fd int) netip.AddrPort {
	sa, _ := unix.Getsockname(fd) // cannot fail on an open socket
	return addrPortOf(sa)
}
