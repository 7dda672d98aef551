package transport

import (
	"encoding/binary"
	"net"
	"net/netip"

	"golang.org/x/sys/unix"
)

// controlSize holds both kinds of packet information.
const controlSize = 128

// tuneListener does what it can: the socket works without any of it.
func tuneListener(socket *net.UDPConn) {
	growBuffers(socket)
	raw, err := socket.SyscallConn()
	if err != nil {
		return
	}
	wildcard := socket.LocalAddr().(*net.UDPAddr).IP.IsUnspecified()
	_ = raw.Control(func(fd uintptr) {
		// With CAP_NET_ADMIN, net.core.rmem_max does not cap the buffer.
		_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, listenerBuffer)
		if wildcard {
			_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_PKTINFO, 1)
			_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IPV6, unix.IPV6_RECVPKTINFO, 1)
		}
	})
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
