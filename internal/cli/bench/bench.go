// Package bench times a nationwide warning through a whole gateway, and through
// a bare write loop on the same transport. Both ends run in this process.
package bench

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

const (
	patience = time.Minute
	warmUps  = 2
	// testClass is the required monthly test.
	testClass cbs.MessageID = 4380
)

// Options describe a run.
type Options struct {
	ENodeBs int
	Rounds  int
	Network transport.Network
	// History runs the embedded Postgres.
	History bool
	// AnswerAtOnce has eNodeBs answer while the fan-out is still going, on the
	// same processors. Otherwise they answer when it is over.
	AnswerAtOnce bool
	// DataDir is where the temporary streams go; the system's temporary folder unless set.
	DataDir  string
	Logger   *slog.Logger
	Progress func(string)
}

// Samples are durations in ascending order.
type Samples []time.Duration

func sorted(durations []time.Duration) Samples { return slices.Sorted(slices.Values(durations)) }

// Percentile returns the least sample that p percent of them do not exceed.
func (s Samples) Percentile(p float64) time.Duration {
	return s[max(int(math.Ceil(p/100*float64(len(s))))-1, 0)]
}

// Timings are measured from the start of each round.
type Timings struct {
	Last Samples // to the last eNodeB, one a round
	Each Samples // to each eNodeB, of all rounds
}

// Result is what a run measured.
type Result struct {
	Gateway, Bare Timings
	Response      Samples // to the CBC
}

// Ratio is the gateway's median time to the last eNodeB over the bare loop's.
func (r Result) Ratio() float64 {
	return float64(r.Gateway.Last.Percentile(50)) / float64(r.Bare.Last.Percentile(50))
}

// Run times the bare loop and then the gateway. Each has the process to itself.
func Run(ctx context.Context, o Options) (result Result, err error) {
	if o.Progress == nil {
		o.Progress = func(string) {}
	}
	bare, err := startBareRelay(loopback(o.Network))
	if err != nil {
		return result, err
	}
	if result.Bare, err = measure(ctx, o, "bare loop", bare); err != nil {
		return result, err
	}

	o.Progress("gateway: starting")
	g, err := startGateway(ctx, o)
	if err != nil {
		return result, err
	}
	if result.Gateway, err = measure(ctx, o, "gateway", g); err != nil {
		return result, err
	}
	result.Response = sorted(g.responses[warmUps:])
	return result, nil
}

// sender is the gateway or the bare loop.
type sender interface {
	s1ap() transport.Address
	send(context.Context, warning) error
	close() error
}

func measure(ctx context.Context, o Options, name string, s sender) (timings Timings, err error) {
	defer func() { err = errors.Join(err, s.close()) }()
	f, err := dialFleet(ctx, s.s1ap(), 1, o.ENodeBs, func(n int) {
		if n == o.ENodeBs || n%max(o.ENodeBs/4, 1000) == 0 {
			o.Progress(fmt.Sprintf("%s: %d of %d eNodeBs connected", name, n, o.ENodeBs))
		}
	})
	if err != nil {
		return timings, err
	}
	defer f.close()

	var last, each []time.Duration
	for round := -warmUps; round < o.Rounds; round++ {
		if err := rest(ctx, o.ENodeBs); err != nil {
			return timings, err
		}
		w, err := newWarning(round + warmUps)
		if err != nil {
			return timings, err
		}
		arrivals, err := f.run(ctx, &race{warning: w.request.Reference, pdu: w.s1, hold: !o.AnswerAtOnce}, func() error { return s.send(ctx, w) })
		if err != nil {
			return timings, err
		}
		if !o.AnswerAtOnce {
			f.answer(w.request.Reference)
		}
		if round >= 0 {
			last, each = append(last, slices.Max(arrivals)), append(each, arrivals...)
			o.Progress(fmt.Sprintf("%s: warning %d of %d took %v", name, round+1, o.Rounds, last[round].Round(100*time.Microsecond)))
		}
	}
	return Timings{sorted(last), sorted(each)}, nil
}

// rest lets the last round's answers, acknowledgements and history be dealt with.
func rest(ctx context.Context, enbs int) error {
	select {
	case <-time.After(300*time.Millisecond + min(time.Duration(enbs)*120*time.Microsecond, 3*time.Second)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// warning is a request, and the S1AP PDU that it becomes.
type warning struct {
	request *sbcap.WriteReplaceWarningRequest
	s1      []byte
}

// newWarning returns a one-page test alert for everywhere, broadcast once.
func newWarning(n int) (w warning, err error) {
	w.request, err = cbc.Warning{
		Reference: cbs.Reference{MessageID: testClass, SerialNumber: cbs.SerialNumber(0x4000 | n&0x3fff)},
		Text:      "This is a test of the warning system. No action is needed.", Count: 1,
	}.Request()
	if err == nil {
		w.s1, err = s1ap.Append(nil, translate.WriteReplace(w.request))
	}
	return w, err
}

func loopback(network transport.Network) transport.Address {
	text := map[transport.Network]string{
		transport.Kernel: "127.0.0.1:0", transport.UDP: "udp://127.0.0.1:0", transport.Memory: "mem://" + queue.NewID().String(),
	}[network]
	address, err := transport.ParseAddress(text)
	if err != nil {
		panic(fmt.Sprintf("no loopback address on network %d: %v", network, err))
	}
	return address
}
