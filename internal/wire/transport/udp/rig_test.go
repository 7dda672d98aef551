package udp

import (
	"bytes"
	"cmp"
	"errors"
	"math/rand/v2"
	"net/netip"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport/link"
)

// Package transport tests what all networks share. These tests are about what is particular to UDP.
func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must[T any](value T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		check(t, err)
		return value
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	wantError(t, err, nil)
}

func wantError(t *testing.T, got, want error) {
	t.Helper()
	if !errors.Is(got, want) {
		t.Fatalf("got error %v, want %v", got, want)
	}
}

func complete(opts Options) Options {
	opts.MaxMessage = cmp.Or(opts.MaxMessage, 1<<20)
	if opts.Admit == nil {
		opts.Admit = func(netip.AddrPort) bool { return true }
	}
	return opts
}

// acceptor is a listener with the links that it has established.
type acceptor struct {
	*Listener
	links chan *Link
}

func listen(t *testing.T, opts Options) *acceptor {
	links := make(chan *Link, 1000)
	l := must(Listen("127.0.0.1:0", complete(opts), func(l *Link) { links <- l }))(t)
	t.Cleanup(l.Close)
	return &acceptor{l, links}
}

// own releases l when the test ends, or sooner if the test hangs on it.
func own(t *testing.T, l *Link) *Link {
	timer := time.AfterFunc(testenv.Patience, l.Release)
	t.Cleanup(func() {
		timer.Stop()
		l.Release()
	})
	return l
}

func dial(t *testing.T, addr netip.AddrPort, opts Options) *Link {
	return own(t, must(Dial(t.Context(), addr.String(), complete(opts)))(t))
}

func accept(t *testing.T, a *acceptor) *Link {
	select {
	case l := <-a.links:
		return own(t, l)
	case <-time.After(testenv.Patience):
		t.Fatal("no association was established")
		return nil
	}
}

// pair connects two ends. The options are the accepting end's.
func pair(t *testing.T, opts Options) (server, client *Link) {
	l := listen(t, opts)
	client = dial(t, l.Addr(), Options{})
	return accept(t, l), client
}

func payload(size int) []byte {
	b := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{byte(size)}).Read(b)
	return b
}

func expect(t *testing.T, l *Link, want []byte) {
	t.Helper()
	if got := must(l.Read())(t).Data; !bytes.Equal(got, want) {
		t.Fatalf("got %d octets %.16x, want %d octets %.16x", len(got), got, len(want), want)
	}
}

func exchange(t *testing.T, a, b *Link) {
	t.Helper()
	check(t, a.Write([]byte("ping")))
	expect(t, b, []byte("ping"))
	check(t, b.Write([]byte("pong")))
	expect(t, a, []byte("pong"))
}

func wantLost(t *testing.T, l *Link, reason string) {
	t.Helper()
	_, err := l.Read()
	if wantError(t, err, link.ErrLost); !strings.Contains(err.Error(), reason) {
		t.Fatalf("got %q, want it to say %q", err, reason)
	}
}
