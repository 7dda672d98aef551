package station

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/s1ap"
)

// An mme is the far end of a runner's association, scripted by the test.
type mme struct {
	t        *testing.T
	listener transport.Listener
	conn     transport.Conn
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func listen(t *testing.T, name string) *mme {
	listener := must(transport.Listen(must(transport.ParseAddress("mem://"+t.Name()+name)), transport.Options{PPID: transport.S1AP}))
	t.Cleanup(func() { listener.Close() })
	return &mme{t: t, listener: listener}
}

func (m *mme) accept(answer s1ap.Message) {
	m.t.Helper()
	m.conn = must(m.listener.Accept())
	m.t.Cleanup(m.conn.Abort)
	equal(m.t, "eNodeB in the S1 Setup", m.read().(*s1ap.S1SetupRequest).ENB, id)
	if answer != nil {
		m.send(answer)
	}
}

func (m *mme) read() s1ap.Message { return must(s1ap.Unmarshal(must(m.conn.Receive()))) }

func (m *mme) send(message s1ap.Message) {
	m.t.Helper()
	if err := m.conn.Send(must(s1ap.Append(nil, message))); err != nil {
		m.t.Fatal(err)
	}
}

var welcome = &s1ap.S1SetupResponse{ServedGUMMEIs: []s1ap.ServedGUMMEI{{PLMNs: []ran.PLMN{home}, Groups: []s1ap.MMEGroup{2}, Codes: []s1ap.MMECode{1}}}}

func run(t *testing.T, e *Station, pool ...*mme) *Runner {
	var opts Options
	for _, m := range pool {
		opts.Gateways = append(opts.Gateways, m.listener.Addr())
	}
	r := NewRunner(e, opts)
	ctx, cancel := context.WithCancel(t.Context())
	var wg sync.WaitGroup
	wg.Go(func() { r.Run(ctx) })
	t.Cleanup(wg.Wait)
	t.Cleanup(cancel)
	return r
}

func TestRunnerServesAPool(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var sibs atomic.Int32
		e := New(Config{ID: id.Site(), Cells: threeCells[:1], OnAir: func(sent Transmission) {
			if sent.Channel == rrc.BCCH {
				sibs.Add(1)
			}
		}})
		pool := []*mme{listen(t, "1"), listen(t, "2")}
		r := run(t, e, pool...)
		for _, m := range pool {
			m.accept(welcome)
		}
		equal(t, "WaitConnected", r.WaitConnected(t.Context()), nil)

		for _, m := range pool {
			m.send(cmas(1, 10, 0))
			equal(t, "completed", m.read().(*s1ap.WriteReplaceWarningResponse).Completed.Cells, listing(0, a))
		}
		time.Sleep(25 * time.Second)
		equal(t, "transmissions in 25 s", sibs.Load(), 3)

		equal(t, "errors", errors.Join(r.Fail(), r.Restart(), r.Reconfigure(threeCells)), nil)
		for _, m := range pool {
			equal(t, "failed", m.read().(*s1ap.PWSFailureIndication).Cells, []ran.ECGI{a})
			equal(t, "restarted", m.read().(*s1ap.PWSRestartIndication).Cells, []ran.ECGI{a})
			equal(t, "tracking areas", len(m.read().(*s1ap.ENBConfigurationUpdate).SupportedTAs), 2)
		}
	})
}

func TestRunnerReconnects(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		m := listen(t, "")
		r := run(t, New(Config{ID: id.Site(), Cells: threeCells}), m)
		returnsAfter := func(what string, want time.Duration, answer s1ap.Message) {
			t.Helper()
			start := time.Now()
			m.accept(answer)
			equal(t, "wait after "+what, time.Since(start), want)
		}

		m.accept(nil)
		returnsAfter("silence", 11*time.Second, &s1ap.S1SetupFailure{Cause: s1ap.CauseUnknownPLMN, TimeToWait: optional.Of(s1ap.TimeToWait20s)})
		returnsAfter("a refusal", 20*time.Second, welcome)
		equal(t, "WaitConnected", r.WaitConnected(t.Context()), nil)
		m.conn.Abort()
		returnsAfter("an abort", time.Second, welcome)
		equal(t, "WaitConnected", r.WaitConnected(t.Context()), nil)

		r.Disconnect()
		time.Sleep(time.Minute)
		equal(t, "connected", r.Connected(), 0)
		equal(t, "Restart", r.Restart(), ErrNotConnected)
		r.Reconnect()
		returnsAfter("Reconnect", 0, welcome)
	})
}

func TestRunnerPauses(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		e, m := New(Config{ID: id.Site(), Cells: threeCells}), listen(t, "")
		r := run(t, e, m)
		m.accept(welcome)
		sendWhilePaused := func(req *request) {
			r.Pause()
			m.send(req)
			synctest.Wait()
		}

		sendWhilePaused(cmas(1, 10, 0))
		equal(t, "on air while paused", e.OnAir(time.Now(), a.CGI()), nil)
		r.Resume()
		equal(t, "answer", m.read().(*s1ap.WriteReplaceWarningResponse).Reference, ref(1))

		sendWhilePaused(cmas(2, 10, 0))
		r.Disconnect()
		r.Resume()
		synctest.Wait()
		equal(t, "on air after the association went", e.OnAir(time.Now(), a.CGI()), refs(1))
	})
}

func TestRunnerAnswersAFaultyPDU(t *testing.T) {
	m := listen(t, "")
	run(t, New(Config{ID: id.Site(), Cells: threeCells}), m)
	m.accept(welcome)
	equal(t, "Send", m.conn.Send([]byte{0x00, 0x24, 0x00, 0x7f}), nil)
	equal(t, "cause", m.read().(*s1ap.ErrorIndication).Cause, optional.Of(s1ap.CauseTransferSyntaxError))
	m.send(&s1ap.KillRequest{Reference: ref(1)})
	equal(t, "next answer", m.read().(*s1ap.KillResponse).Reference, ref(1))
}

// A process exits as soon as Run returns, so by then the SHUTDOWN must have been exchanged.
func TestRunReturnsOnlyAfterTheShutdown(t *testing.T) {
	listener := must(transport.Listen(must(transport.ParseAddress("udp://127.0.0.1:0")), transport.Options{PPID: transport.S1AP}))
	defer listener.Close()
	m := &mme{t: t, listener: listener}
	for range 24 {
		r := NewRunner(New(Config{ID: id.Site(), Cells: threeCells}), Options{Gateways: []transport.Address{listener.Addr()}})
		ctx, cancel := context.WithCancel(t.Context())
		var running sync.WaitGroup
		running.Go(func() { r.Run(ctx) })
		m.accept(welcome)
		equal(t, "WaitConnected", r.WaitConnected(t.Context()), nil)
		cancel()
		running.Wait()
		if err := m.conn.Send(must(s1ap.Append(nil, welcome))); err == nil {
			t.Fatal("Run returned while the gateway still had the association")
		}
	}
}
