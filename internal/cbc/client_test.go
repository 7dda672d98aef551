package cbc

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"go.uber.org/goleak"

	"cbgw/cbs"
	"cbgw/internal/wire/transport"
	"cbgw/sbcap"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

var ours, theirs = cbs.Reference{MessageID: 4380, SerialNumber: 1}, cbs.Reference{MessageID: 4380, SerialNumber: 2}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// An mme is the far end of a client's association, scripted by the test.
type mme struct{ transport.Conn }

func connect(t *testing.T) (*Client, mme) {
	listener := must(transport.Listen(must(transport.ParseAddress("mem://"+t.Name())), transport.Options{PPID: transport.SBcAP}))
	defer listener.Close()
	accepted := make(chan transport.Conn)
	go func() { accepted <- must(listener.Accept()) }()
	client := must(Dial(t.Context(), listener.Addr(), Options{}))
	conn := <-accepted
	t.Cleanup(func() {
		conn.Abort()
		client.Close()
	})
	return client, mme{conn}
}

func (m mme) send(messages ...sbcap.Message) {
	for _, message := range messages {
		if err := m.Send(must(sbcap.Append(nil, message))); err != nil {
			panic(err)
		}
	}
}

func TestResponsesFindTheirCalls(t *testing.T) {
	client, peer := connect(t)
	abandoned, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := client.Write(abandoned, &sbcap.WriteReplaceWarningRequest{Reference: ours}); !errors.Is(err, context.Canceled) {
		t.Fatalf("abandoned call: %v", err)
	}

	var got [3]sbcap.Cause
	var wg sync.WaitGroup
	wg.Go(func() {
		got[0] = must(client.Write(t.Context(), &sbcap.WriteReplaceWarningRequest{Reference: ours})).Cause
	})
	wg.Go(func() {
		got[1] = must(client.Write(t.Context(), &sbcap.WriteReplaceWarningRequest{Reference: theirs})).Cause
	})
	wg.Go(func() { got[2] = must(client.Stop(t.Context(), &sbcap.StopWarningRequest{Reference: ours})).Cause })
	for range 4 {
		must(peer.Receive())
	}
	for range indicationBacklog + 5 {
		peer.send(&sbcap.StopWarningIndication{Reference: ours})
	}
	peer.send(
		&sbcap.StopWarningResponse{Reference: ours, Cause: 3},
		&sbcap.WriteReplaceWarningResponse{Reference: theirs, Cause: 2},
		&sbcap.WriteReplaceWarningResponse{Reference: ours, Cause: 10}, // the abandoned call's
		&sbcap.WriteReplaceWarningResponse{Reference: ours, Cause: 1},
	)
	wg.Wait()
	if got != [3]sbcap.Cause{1, 2, 3} || client.Missed() != 5 {
		t.Errorf("causes %d with %d Indications missed, want 1, 2, 3 with 5", got, client.Missed())
	}
}

func TestACallEndsWithTheAssociation(t *testing.T) {
	for want, end := range map[string]func(mme) error{
		io.EOF.Error(): mme.Close,
		"faulty PDU":   func(peer mme) error { return peer.Send([]byte{0x20, 0x00, 0x00, 0x7f}) },
	} {
		client, peer := connect(t)
		go func() {
			must(peer.Receive())
			_ = end(peer)
		}()
		if _, err := client.Stop(t.Context(), &sbcap.StopWarningRequest{Reference: ours}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Stop: %v, want %q", err, want)
		}
		if m, open := <-client.Indications(); open {
			t.Errorf("Indications gave %v, want it closed", m)
		}
	}
}

func TestFollow(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		client, peer := connect(t)
		go func() {
			peer.send(&sbcap.WriteReplaceWarningIndication{Reference: theirs})
			time.Sleep(3 * time.Second)
			peer.send(&sbcap.WriteReplaceWarningIndication{Reference: ours})
			time.Sleep(900 * time.Millisecond)
			peer.send(&sbcap.ErrorIndication{}, &sbcap.WriteReplaceWarningIndication{Reference: ours})
		}()
		start := time.Now()
		got := slices.Collect(client.Follow(t.Context(), ours, time.Second))
		if len(got) != 3 || time.Since(start) != 4900*time.Millisecond {
			t.Errorf("followed %d messages for %v, want 3 for 4.9s", len(got), time.Since(start))
		}
	})
}
