//go:build !linux

package transport

import (
	"net"
	"net/netip"
)

const controlSize = 0

func tuneListener(socket *net.UDPConn) { growBuffers(socket) }

// arrivalAddr leaves the source address of an answer to the routing table.
func arrivalAddr([]byte) (local netip.Addr, source []byte) { return netip.Addr{}, nil }
