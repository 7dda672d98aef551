package udp

import (
	"context"
	"encoding/binary"
	"net"
	"net/netip"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// controlSize holds both kinds of packet information, and a timestamp.
const controlSize = 128

// maxListenerSockets reach listenerBuffer, nearly, at the stock net.core.rmem_max.
const maxListenerSockets = 32

// widen returns the sockets that a listener reads, first among them. Where
// net.core.rmem_max caps a buffer, more sockets join the port, and the kernel
// keeps each peer to one. The first was bound alone, so the port was free.
func widen(network string, first *net.UDPConn) []*net.UDPConn {
	local := first.LocalAddr().(*net.UDPAddr)
	size := listenerBuffer
	prepare := func(_, _ string, raw syscall.RawConn) error {
		return raw.Control(func(socket uintptr) {
			// The listener works without any of these.
			fd := int(socket)
			_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_REUSEPORT, 1)
			_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_TIMESTAMP, 1)
			_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUF, listenerBuffer)
			_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, listenerBuffer)
			if granted, err := unix.GetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF); err == nil {
				size = granted
			}
			if local.IP.IsUnspecified() {
				_ = unix.SetsockoptInt(fd, unix.IPPROTO_IP, unix.IP_PKTINFO, 1)
				_ = unix.SetsockoptInt(fd, unix.IPPROTO_IPV6, unix.IPV6_RECVPKTINFO, 1)
			}
		})
	}
	sockets := []*net.UDPConn{first}
	if raw, err := first.SyscallConn(); err != nil || prepare("", "", raw) != nil {
		return sockets
	}
	config := net.ListenConfig{Control: prepare}
	for len(sockets)*size < listenerBuffer && len(sockets) < maxListenerSockets {
		socket, err := config.ListenPacket(context.Background(), network, local.String())
		if err != nil {
			break
		}
		sockets = append(sockets, socket.(*net.UDPConn))
	}
	return sockets
}

// arrivalAddr returns the address at which a wildcard socket received a
// datagram, and the control message that answers from it. A peer would ignore
// an answer from any other.
func arrivalAddr(control []byte) (local netip.Addr, source []byte) {
	messages, _ := unix.ParseSocketControlMessage(control)
	for _, m := range messages {
		switch {
		case m.Header.Level == unix.IPPROTO_IP && m.Header.Type == unix.IP_PKTINFO:
			var info unix.Inet4Pktinfo
			if _, err := binary.Decode(m.Data, binary.NativeEndian, &info); err == nil {
				return netip.AddrFrom4(info.Spec_dst), unix.PktInfo4(&unix.Inet4Pktinfo{Spec_dst: info.Spec_dst})
			}
		case m.Header.Level == unix.IPPROTO_IPV6 && m.Header.Type == unix.IPV6_PKTINFO:
			var info unix.Inet6Pktinfo
			if _, err := binary.Decode(m.Data, binary.NativeEndian, &info); err == nil {
				local, source = netip.AddrFrom16(info.Addr), unix.PktInfo6(&unix.Inet6Pktinfo{Addr: info.Addr})
			}
		}
	}
	return local, source
}

// arrivalTime returns when the kernel received a datagram, or the zero time if it does not say.
func arrivalTime(control []byte) time.Time {
	for len(control) >= unix.SizeofCmsghdr {
		header, data, rest, err := unix.ParseOneSocketControlMessage(control)
		if err != nil {
			break
		}
		if header.Level == unix.SOL_SOCKET && header.Type == unix.SCM_TIMESTAMP && len(data) >= int(unsafe.Sizeof(unix.Timeval{})) {
			return time.Unix((*unix.Timeval)(unsafe.Pointer(&data[0])).Unix())
		}
		control = rest
	}
	return time.Time{}
}

// sendTo sends a datagram or loses it. It goes round the socket's write lock,
// where thousands of associations would queue behind one that was descheduled.
func sendTo(socket *net.UDPConn, p packet, source []byte, to netip.AddrPort) {
	raw, err := socket.SyscallConn()
	if err != nil || to.Addr().Zone() != "" {
		_, _, _ = socket.WriteMsgUDPAddrPort(p, source, to)
		return
	}
	var peer unix.Sockaddr
	if to.Addr().Is4() { // which a dual-stack socket takes too
		peer = &unix.SockaddrInet4{Addr: to.Addr().As4(), Port: int(to.Port())}
	} else {
		peer = &unix.SockaddrInet6{Addr: to.Addr().As16(), Port: int(to.Port())}
	}
	_ = raw.Control(func(fd uintptr) { _ = unix.Sendmsg(int(fd), p, source, peer, 0) })
}
