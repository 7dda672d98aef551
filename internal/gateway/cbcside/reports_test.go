package cbcside

import (
	"log/slog"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/request/oneoff"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

func TestAReportIsHeldFromWhenItCouldFirstBeTold(t *testing.T) {
	now, long := time.Now(), time.Now().Add(-2*holdTime)
	for stored, want := range map[time.Time]int{now: 1, long: 0} {
		r := newReports(Options{}, &links{})
		if r.add(t.Context(), &queue.PWSReport{ID: queue.NewID()}, long, stored, "gw"); len(r.held) != want {
			t.Errorf("stored %v ago: %d held, want %d", now.Sub(stored), len(r.held), want)
		}
	}
}

// A countingConn counts the messages that it is sent.
type countingConn struct {
	transport.Conn
	sent atomic.Int64
}

func (c *countingConn) Send([]byte) error {
	c.sent.Add(1)
	return nil
}

func TestOnlyACBCUsesUpAHeldReport(t *testing.T) {
	marked := &sbcap.StopWarningRequest{OMCID: []byte(oneoff.OMCID)}
	unmarked := &sbcap.StopWarningRequest{OMCID: []byte("a real OMC")}
	for name, c := range map[string]struct {
		says      []sbcap.Message
		stays     time.Duration
		leaves    bool
		stillHeld bool
	}{
		"a command":                  {[]sbcap.Message{marked}, 0, true, true},
		"a command that waits long":  {[]sbcap.Message{marked}, holdTime / 2, true, true},
		"a command with a PDU":       {[]sbcap.Message{unmarked, oneoff.Notice()}, 2 * markTime, true, true},
		"one that may yet be either": {nil, markTime / 2, false, true},
		"a CBC that says nothing":    {nil, 2 * markTime, false, false},
		"a CBC that soon leaves":     {[]sbcap.Message{unmarked}, 0, true, false},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx, conn := t.Context(), &countingConn{}
			l := &link{conn: conn}
			r := newReports(Options{IndicationSize: 1400, Outbox: outbox.New(slog.New(slog.DiscardHandler), metrics.Outbox{})}, &links{})
			r.replayed(ctx)
			site := ran.ENBID{Number: 1}.Site()
			r.add(ctx, &queue.PWSReport{ID: queue.NewID(), Kind: queue.PWSFailure, Site: site, Cells: []ran.CGI{{Cell: 0x101}}}, time.Now(), time.Now(), "gw")

			r.links.all = []*link{l}
			ended := r.watch(ctx, l)
			defer ended()
			r.release(ctx)
			for _, message := range c.says {
				l.hear(message)
			}
			time.Sleep(c.stays)
			synctest.Wait()
			if c.leaves {
				ended()
			}
			if held := len(r.held) == 1; held != c.stillHeld || conn.sent.Load() != 1 {
				t.Errorf("%s: it was sent %d reports, and %d are held", name, conn.sent.Load(), len(r.held))
			}
		})
	}
}
