//go:build !linux

package udp

import (
	"net"
	"net/netip"
	"time"
)

const controlSize = 0

// widen asks for smaller and smaller buffers, since some systems refuse what Linux would cap.
func widen(_ string, socket *net.UDPConn) []*net.UDPConn {
	for size := listenerBuffer; size > 0; size /= 2 {
		if socket.SetReadBuffer(size) == nil && socket.SetWriteBuffer(size) == nil {
			break
		}
	}
	return []*net.UDPConn{socket}
}

// arrivalAddr leaves the source address of an answer to the routing table.
func arrivalAddr([]byte) (local netip.Addr, source []byte) { return netip.Addr{}, nil }

// arrivalTime is not known, so no packet is paced.
func arrivalTime([]byte) time.Time { return time.Time{} }

func sendTo(socket *net.UDPConn, p packet, _ []byte, to netip.AddrPort) {
	_, _ = socket.WriteToUDPAddrPort(p, to)
}
