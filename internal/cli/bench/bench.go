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
	"syscall"
	"time"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	patience = time.Minute
	warmUps  = 2
	// testClass is the required monthly test.
	testClass cbs.MessageID = 4380
)

// Options describe a run.
type Options struct {
	Sites   int
	Kind    ran.SiteKind // eNodeBs or gNodeBs
	Rounds  int
	Network transport.Network
	// History runs the embedded Postgres.
	History bool
	// AnswerAtOnce has sites answer while the fan-out is still going, on the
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
	Last Samples // to the last site, one a round
	Each Samples // to each site, of all rounds
}

// Result is what a run measured.
type Result struct {
	Kind          ran.SiteKind
	Gateway, Bare Timings
	Response      Samples // to the CBC
}

// Ratio is the gateway's median time to the last site over the bare loop's.
func (r Result) Ratio() float64 {
	return float64(r.Gateway.Last.Percentile(50)) / float64(r.Bare.Last.Percentile(50))
}

// SlowestRatio is the gateway's longest time to the last site over the bare loop's median.
func (r Result) SlowestRatio() float64 {
	return float64(r.Gateway.Last.Percentile(100)) / float64(r.Bare.Last.Percentile(50))
}

// Run times the bare loop and the gateway. They take turns, since a machine's
// speed drifts, unless there is no room for the sites of both at once.
func Run(ctx context.Context, o Options) (Result, error) {
	if o.Progress == nil {
		o.Progress = func(string) {}
	}
	var g *gateway
	bare := &contender{name: "bare loop", start: func() (sender, error) { return startBareRelay(o.Kind, loopback(o.Network)) }}
	whole := &contender{name: "gateway", start: func() (_ sender, err error) {
		o.Progress("gateway: starting")
		g, err = startGateway(ctx, o)
		return g, err
	}}
	heats := [][]*contender{{bare, whole}}
	if room := roomForTwo(o.Network); o.Sites > room {
		o.Progress(fmt.Sprintf("timing one after the other: memory and `ulimit -n` let them take turns with up to %d sites", room))
		heats = [][]*contender{{bare}, {whole}}
	}
	for _, heat := range heats {
		if err := measure(ctx, o, heat); err != nil {
			return Result{}, err
		}
	}
	return Result{Kind: o.Kind, Gateway: whole.timings(), Bare: bare.timings(), Response: sorted(g.responses[warmUps:])}, nil
}

// roomForTwo returns how large two fleets can be at once.
func roomForTwo(network transport.Network) int {
	const maxSites, spareFiles = 25_000, 200 // two such fleets take 4 GB over UDP
	filesEach := map[transport.Network]int{transport.Kernel: 2, transport.UDP: 1}[network]
	var files syscall.Rlimit
	if filesEach == 0 || syscall.Getrlimit(syscall.RLIMIT_NOFILE, &files) != nil {
		return maxSites
	}
	return min(maxSites, (int(min(files.Cur, math.MaxInt32))-spareFiles)/(2*filesEach))
}

// sender is the gateway or the bare loop.
type sender interface {
	address(ran.SiteKind) transport.Address
	send(context.Context, warning) error
	close() error
}

// contender is a sender with a fleet of its own, and its times so far.
type contender struct {
	name       string
	start      func() (sender, error)
	sender     sender
	fleet      *fleet
	last, each []time.Duration
}

func (c *contender) timings() Timings { return Timings{sorted(c.last), sorted(c.each)} }

func measure(ctx context.Context, o Options, heat []*contender) (err error) {
	for _, c := range heat {
		if c.sender, err = c.start(); err != nil {
			return err
		}
		defer func() {
			err = errors.Join(err, c.sender.close())
			c.sender, c.fleet = nil, nil // or the next heat's collector would work through them
		}()
		c.fleet, err = dialFleet(ctx, o.Kind, 1, o.Sites, func(n int) {
			if n == o.Sites || n%max(o.Sites/4, 1000) == 0 {
				o.Progress(fmt.Sprintf("%s: %d of %d %ss connected", c.name, n, o.Sites, noun(o.Kind)))
			}
		}, c.sender.address(o.Kind))
		if err != nil {
			return err
		}
		defer c.fleet.close()
	}
	for round := -warmUps; round < o.Rounds; round++ {
		for _, c := range heat {
			if err := c.runRound(ctx, o, round); err != nil {
				return err
			}
		}
	}
	return nil
}

// runRound sends one warning. Rounds below zero are not counted.
func (c *contender) runRound(ctx context.Context, o Options, round int) error {
	if err := rest(ctx, o.Sites); err != nil {
		return err
	}
	w, err := newWarning(o.Kind, round+warmUps)
	if err != nil {
		return err
	}
	arrivals, err := c.fleet.run(ctx, &race{warning: w.request.Reference, pdu: w.pdu, hold: !o.AnswerAtOnce}, func() error { return c.sender.send(ctx, w) })
	if err != nil {
		return err
	}
	if !o.AnswerAtOnce {
		c.fleet.answer(w.request.Reference)
	}
	if round >= 0 {
		c.last, c.each = append(c.last, slices.Max(arrivals)), append(c.each, arrivals...)
		o.Progress(fmt.Sprintf("%s: warning %d of %d took %v", c.name, round+1, o.Rounds, c.last[round].Round(100*time.Microsecond)))
	}
	return nil
}

// rest lets the last round's answers, acknowledgements and history be dealt with.
func rest(ctx context.Context, sites int) error {
	select {
	case <-time.After(300*time.Millisecond + min(time.Duration(sites)*120*time.Microsecond, 3*time.Second)):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}

// warning is a request, and the PDU that it becomes for a site.
type warning struct {
	request *sbcap.WriteReplaceWarningRequest
	pdu     []byte
}

// newWarning returns a one-page test alert for every site of a kind, broadcast once.
func newWarning(kind ran.SiteKind, n int) (warning, error) {
	requests, err := cbc.Audience{Kind: kind}.Writes(cbc.Warning{
		Reference: cbs.Reference{MessageID: testClass, SerialNumber: cbs.SerialNumber(0x4000 | n&0x3fff)},
		Text:      "This is a test of the warning system. No action is needed.", Count: 1,
	})
	if err != nil {
		return warning{}, err
	}
	pdu, err := protocolOf(kind).write(requests[0])
	return warning{requests[0], pdu}, err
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
