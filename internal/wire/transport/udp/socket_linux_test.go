package udp

import (
	"net"
	"net/netip"
	"testing"
	"time"
)

// A wildcard socket's IPv4 datagram has the most control messages, and all must fit.
func TestAListenerKnowsWhenAndWhereADatagramArrived(t *testing.T) {
	first, err := net.ListenUDP("udp", &net.UDPAddr{})
	if err != nil {
		t.Fatal(err)
	}
	for _, further := range widen("udp", first)[1:] {
		_ = further.Close()
	}
	defer first.Close()
	loopback := netip.MustParseAddr("127.0.0.1")

	sent := time.Now().Truncate(time.Microsecond)
	sendTo(first, packet("hello"), nil, netip.AddrPortFrom(loopback, first.LocalAddr().(*net.UDPAddr).AddrPort().Port()))
	control := make([]byte, controlSize)
	_, n, _, _, err := first.ReadMsgUDPAddrPort(make([]byte, 16), control)
	if err != nil {
		t.Fatal(err)
	}
	if at := arrivalTime(control[:n]); at.Before(sent) || at.After(time.Now()) {
		t.Errorf("sent at %v, it arrived at %v", sent, at)
	}
	if local, _ := arrivalAddr(control[:n]); local.Unmap() != loopback {
		t.Errorf("it arrived at %v", local)
	}
	if at := arrivalTime(nil); !at.IsZero() {
		t.Errorf("with no timestamp it arrived at %v", at)
	}
}
