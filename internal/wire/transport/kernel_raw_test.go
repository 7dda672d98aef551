//go:build linux && !386

package transport

import (
	"bytes"
	"io"
	"net"
	"testing"
	"time"

	"cbgw/internal/testenv"
)

func rawPair(t *testing.T) (server, client RawConn) {
	l := must(ListenRaw(anyAddress(Kernel), RawOptions{Streams: Streams{In: 5, Out: 30}}))(t)
	defer l.Close()
	source := Address{network: Kernel, hosts: "127.0.0.7"}
	client = must(DialRaw(t.Context(), l.Addr(), RawOptions{Streams: Streams{In: 20, Out: 10}, Source: source}))(t)
	server = must(l.Accept())(t)
	for _, c := range []RawConn{server, client} {
		timer := time.AfterFunc(testenv.Patience, c.Close)
		t.Cleanup(func() {
			timer.Stop()
			c.Close()
		})
	}
	return server, client
}

func testRawMessages(t *testing.T) {
	server, client := rawPair(t)
	if got := server.Streams(); got != (Streams{In: 5, Out: 20}) {
		t.Errorf("the server has %+v streams", got)
	}
	if got := server.RemoteAddr().Addr().String(); got != "127.0.0.7" {
		t.Errorf("the client came from %s", got)
	}
	for _, want := range []Message{{Data: payload(1), PPID: NGAP, Stream: 19}, {Data: payload(100_000), PPID: 0x01020304, Stream: 3}, {Data: payload(2)}} {
		check(t, server.Send(want))
		got := must(client.Receive())(t)
		if !bytes.Equal(got.Data, want.Data) || got.PPID != want.PPID || got.Stream != want.Stream {
			t.Errorf("got %d octets with PPID %d on stream %d, want %d, %d and %d", len(got.Data), got.PPID, got.Stream, len(want.Data), want.PPID, want.Stream)
		}
	}
}

// stall sends until the peer's window is closed. The sender's last error comes on the channel.
func stall(t *testing.T, c RawConn, count int) <-chan error {
	done := make(chan error, 1)
	go func() {
		var err error
		for i := 0; i < count && err == nil; i++ {
			err = c.Send(Message{Data: payload(30_000 + i)})
		}
		done <- err
	}()
	testenv.Eventually(t, "the window to close", func() bool { return !c.HasRoom(30_000) })
	return done
}

func testRawBackPressure(t *testing.T) {
	const count = 100
	server, client := rawPair(t)
	done := stall(t, server, count)
	for i := range count {
		if got := must(client.Receive())(t); !bytes.Equal(got.Data, payload(30_000+i)) {
			t.Fatalf("message %d has %d octets", i, len(got.Data))
		}
	}
	check(t, <-done)
	testenv.Eventually(t, "the window to open", func() bool { return server.HasRoom(30_000) })
}

// Something is unread at each end, and a sender is waiting.
func testRawClose(t *testing.T) {
	server, client := rawPair(t)
	check(t, client.Send(Message{Data: []byte("unread")}))
	done := stall(t, server, 1000)
	server.Close()
	wantError(t, <-done, ErrLost)
	_, err := server.Receive()
	wantError(t, err, net.ErrClosed)
	for err = nil; err == nil; {
		_, err = client.Receive()
	}
	wantError(t, err, io.EOF)
}

func testRawRestart(t *testing.T) {
	l := must(ListenRaw(anyAddress(Kernel), RawOptions{}))(t).(rawListener)
	defer l.Close()
	client := connectFrom(t, 0, l.kernelListener)
	former := must(l.Accept())(t)
	restore := deafen(t, former.(*rawConn).link.fd)
	client.Abort()
	restore()
	client = connectFrom(t, former.RemoteAddr().Port(), l.kernelListener)
	check(t, client.Send([]byte("setup")))

	_, err := former.Receive()
	wantError(t, err, ErrRestarted)
	wantError(t, former.Send(Message{Data: []byte("too late")}), ErrRestarted)
	former.Close()
	server := must(l.Accept())(t)
	defer server.Close()
	if got := must(server.Receive())(t); string(got.Data) != "setup" {
		t.Errorf("the new association began with %q", got.Data)
	}
	check(t, server.Send(Message{Data: []byte("welcome")}))
	expect(t, client, []byte("welcome"))
}
