package bench

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"cbgw/internal/each"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

const (
	reloadedWarnings = 3
	stormPatience    = 10 * time.Minute
)

var errRefused = errors.New("the new warning was refused")

func restartOf(t testing.TB, id ran.SiteID) []byte {
	enb, _ := id.ENB()
	return must(s1ap.Append(nil, &s1ap.PWSRestartIndication{
		ENB: enb, Cells: each.Of(cellsOf(id), ran.CGI.ECGI), TAIs: []ran.TAI{{PLMN: plmn, TAC: tacOf(id)}},
	}))(t)
}

// reloader is a CBC that sends its live warnings to each eNodeB that restarts.
type reloader struct {
	conn     transport.Conn
	live     []*sbcap.WriteReplaceWarningRequest
	restarts chan *sbcap.PWSRestartIndication
	window   chan struct{} // has an element for each reload that is not answered yet
	verdicts chan sbcap.Cause
	done     chan struct{} // closed when every reload is answered
	refused  atomic.Int64
}

func (r *reloader) send(request *sbcap.WriteReplaceWarningRequest) error {
	pdu, err := sbcap.Append(nil, request)
	if err != nil {
		return err
	}
	return r.conn.Send(pdu)
}

func (r *reloader) read(reloads int) {
	defer close(r.restarts)
	for pdu, err := r.conn.Receive(); err == nil; pdu, err = r.conn.Receive() {
		switch message, _ := sbcap.Unmarshal(pdu); message := message.(type) {
		case *sbcap.PWSRestartIndication:
			r.restarts <- message
		case *sbcap.WriteReplaceWarningResponse:
			if !slices.ContainsFunc(r.live, func(w *sbcap.WriteReplaceWarningRequest) bool { return w.Reference == message.Reference }) {
				r.verdicts <- message.Cause
				continue
			}
			if <-r.window; message.Cause != sbcap.CauseMessageAccepted {
				r.refused.Add(1)
			}
			if reloads--; reloads == 0 {
				close(r.done)
			}
		}
	}
}

func (r *reloader) reload(ctx context.Context) error {
	for restart := range r.restarts {
		for _, live := range r.live {
			select {
			case r.window <- struct{}{}:
			case <-ctx.Done():
				return nil
			}
			request := *live
			request.ENB, request.Area = optional.Of(restart.ENB), ran.Area{Cells: each.Of(restart.Cells, ran.ECGI.CGI)}
			if err := r.send(&request); err != nil {
				return err
			}
		}
	}
	return nil
}

// warn sends a new warning among the reloads, and waits for its response.
func (r *reloader) warn(ctx context.Context, w warning) (sbcap.Cause, error) {
	if err := r.send(w.request); err != nil {
		return 0, err
	}
	select {
	case cause := <-r.verdicts:
		return cause, nil
	case <-ctx.Done():
		return 0, context.Cause(ctx)
	}
}

// BenchmarkReloadStorm has 10,000 eNodeBs restart and a CBC reload three warnings at each, at the default limits.
// It times new warnings for as long as that lasts, against calm ones before and after.
func BenchmarkReloadStorm(b *testing.B) {
	for name, network := range networks {
		for _, habit := range []string{"waiting", "hasty"} {
			for _, association := range []string{"same", "other"} {
				b.Run(fmt.Sprintf("%s/%s CBC/%s association", name, habit, association), func(b *testing.B) {
					reloadStorm(b, network, scaled(national), habit == "waiting", association == "same")
				})
			}
		}
	}
}

// BenchmarkReloadStormOnKernelSCTP is the storm with 1,000 eNodeBs, and new warnings on the association that reloads.
// It fails if a request is refused, or a new warning takes more than a second to the last site.
func BenchmarkReloadStormOnKernelSCTP(b *testing.B) {
	if !transport.KernelAvailable() {
		b.Skip(transport.ErrNoKernelSCTP)
	}
	for _, habit := range []string{"waiting", "hasty"} {
		b.Run(habit+" CBC", func(b *testing.B) {
			if refused, slowest := reloadStorm(b, transport.Kernel, scaled(1000), habit == "waiting", true); refused > 0 || slowest > time.Second {
				b.Errorf("%d requests were refused, and the slowest new warning took %v", refused, slowest)
			}
		})
	}
}

func reloadStorm(b *testing.B, network transport.Network, sites int, waits, sameAssociation bool) (refused int, slowest time.Duration) {
	g := must(startGateway(b.Context(), Options{Network: network}))(b)
	l := newLab(b, g, ran.ENodeB, sites)
	defer l.close()
	reloads := reloadedWarnings * len(l.sites)
	r := &reloader{
		conn:     must(transport.Dial(b.Context(), g.SBcAP()[0], transport.Options{PPID: transport.SBcAP, SendQueue: 64 << 20}))(b),
		restarts: make(chan *sbcap.PWSRestartIndication, len(l.sites)), window: make(chan struct{}, reloads),
		verdicts: make(chan sbcap.Cause, 1), done: make(chan struct{}),
	}
	if waits {
		r.window = make(chan struct{}, 1)
	}
	for range reloadedWarnings {
		w := l.nextWarning()
		w.request.RepetitionPeriod, w.request.Broadcasts, w.pdu = 60, 0, nil
		l.race(w, false)
		r.live = append(r.live, w.request)
	}

	var running sync.WaitGroup
	defer running.Wait()
	defer r.conn.Abort()
	ctx, stop := context.WithTimeout(b.Context(), stormPatience)
	defer stop()
	running.Go(func() { r.read(reloads) })
	running.Go(func() {
		if err := r.reload(ctx); err != nil {
			b.Error(err)
			stop()
		}
	})
	warn := r.warn
	if !sameAssociation {
		warn = func(ctx context.Context, w warning) (sbcap.Cause, error) {
			verdict, err := g.cbc.Ask(ctx, w.request)
			return verdict.Cause, err
		}
	}

	calm := l.times(5)
	l.rest()
	began, lasted := time.Now(), make(chan time.Duration, 1)
	running.Go(func() {
		select {
		case <-r.done:
			lasted <- time.Since(began)
		case <-ctx.Done():
		}
	})
	for _, s := range l.sites {
		if err := s.conn.Send(restartOf(b, s.id)); err != nil {
			b.Fatal(err)
		}
	}
	var stormy []time.Duration
	refusedWarnings := 0
	for more := true; more; more = len(lasted) == 0 {
		w := l.nextWarning()
		arrivals, err := l.run(ctx, &race{warning: w.request.Reference, pdu: w.pdu, hold: true, patience: stormPatience}, func() error {
			cause, err := warn(ctx, w)
			if err == nil && cause != sbcap.CauseMessageAccepted {
				return errRefused
			}
			return err
		})
		switch {
		case errors.Is(err, errRefused):
			refusedWarnings++
		case err != nil:
			b.Fatal(err)
		default:
			stormy = append(stormy, slices.Max(arrivals))
			l.answer(w.request.Reference)
		}
		l.rest()
	}
	calm = append(calm, l.times(4)...)

	b.Logf("calm %v; in the storm %v", calm, stormy)
	b.ReportMetric((<-lasted).Seconds(), "storm-s")
	b.ReportMetric(float64(r.refused.Load()), "refused-reloads")
	b.ReportMetric(float64(refusedWarnings), "refused-warnings")
	b.ReportMetric(milliseconds(median(calm)), "calm-ms")
	if len(stormy) > 0 {
		b.ReportMetric(float64(median(stormy))/float64(median(calm)), "ratio")
		slowest = slices.Max(stormy)
		b.ReportMetric(float64(slowest)/float64(median(calm)), "slowest-ratio")
		b.ReportMetric(milliseconds(slowest), "slowest-ms")
	}
	return int(r.refused.Load()) + refusedWarnings, slowest
}
