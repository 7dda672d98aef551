package gateway

import (
	"context"
	"slices"
	"sync/atomic"
	"time"

	ledger "cbgw/internal/oldledger"
	"cbgw/queue"
	"cbgw/ran"
)

// dispatcher sends to eNodeBs. One goroutine owns the ledger and the links, so
// jobs, S1 Setups and catch-ups happen in one order without locks. A new job
// always goes first.
type dispatcher struct {
	*core
	records  chan *record
	calls    chan func()
	rollCall signal

	ledger *ledger.Ledger
	recent []*job  // those not yet stale, oldest first
	links  []*link // in the order they joined, roughly
	byID   map[ran.ENBID]*link
	catchUp

	read       atomic.Uint64 // the last job decoded
	folded     atomic.Uint64 // the last job in the ledger
	dispatched atomic.Uint64 // the last job sent
	settles    atomic.Pointer[time.Time]
	connected  atomic.Int64
	unfinished atomic.Int64 // open rounds, and links that wait for catch-up
}

func newDispatcher(c *core) *dispatcher {
	d := &dispatcher{
		core:     c,
		records:  make(chan *record, 32),
		calls:    make(chan func()),
		rollCall: newSignal(),
		ledger:   ledger.New(c.config.CatchUpWindow),
		byID:     map[ran.ENBID]*link{},
		catchUp:  newCatchUp(),
	}
	d.settles.Store(new(time.Time))
	return d
}

func (d *dispatcher) position() queue.Sequence { return queue.Sequence(d.folded.Load()) }

// next returns the sequence of the first job that is not folded yet.
func (d *dispatcher) next() uint64 { return d.folded.Load() + 1 }

// idle reports whether every job that is known of has been sent and answered.
func (d *dispatcher) idle() bool {
	dispatched := d.dispatched.Load()
	return d.read.Load() == dispatched && d.queue.Jobs.RecentHead().Behind(queue.Sequence(dispatched)) == 0 &&
		d.unfinished.Load() == 0
}

// do runs call on the dispatcher's goroutine, which outlives every link, and waits for it.
func (d *dispatcher) do(call func()) {
	done := make(chan struct{})
	d.calls <- func() {
		defer close(done)
		call()
	}
	<-done
}

// always is a channel that is always ready.
var always = func() signal { s := newSignal(); close(s); return s }()

func (d *dispatcher) run(ctx context.Context) {
	tick := time.NewTicker(monitorInterval)
	defer tick.Stop()
	defer d.sealLateRounds(ctx, time.Time{})
	for {
		select {
		case r := <-d.records:
			d.apply(ctx, r)
			continue
		default:
		}

		var due signal
		if d.catchUpDue() {
			due = always
		}
		select {
		case r := <-d.records:
			d.apply(ctx, r)
		case call := <-d.calls:
			call()
		case <-due:
			d.catchUpNext(ctx)
		case d.proof = <-d.proofs:
			d.probing = false
		case now := <-tick.C:
			d.sealLateRounds(ctx, now)
			d.review(now)
			for l := range d.deferred {
				d.oweSoon(l)
			}
		case <-d.rollCall:
			for _, l := range d.links {
				d.announce(l, queue.Present, "")
			}
		case <-ctx.Done():
			return
		}
	}
}

// apply folds a record into the ledger, and sends what follows from it.
func (d *dispatcher) apply(ctx context.Context, r *record) {
	sequence := uint64(r.Sequence)
	defer d.dispatched.Store(sequence)
	var ended []*ledger.Job
	if r.job != nil {
		r.job.repeats = d.ledger.Repeats(&r.job.Job)
		ended = d.ledger.Apply(&r.job.Job)
	} else if r.Err == nil && r.Record.Kind == queue.JobWithdraw {
		d.withdraw(ctx, r)
	}
	d.folded.Store(sequence)

	now := time.Now()
	if j := r.job; j != nil {
		for _, earlier := range d.recent {
			earlier.ended = earlier.ended || earlier.Write != nil && slices.ContainsFunc(ended, func(e *ledger.Job) bool { return e.Reference() == earlier.Reference() })
		}
		d.recent = append(d.recent, j)
		d.dispatch(ctx, j, ended, now)
	}
	d.review(now)
}

func (d *dispatcher) withdraw(ctx context.Context, r *record) {
	reference, _ := r.Record.Reference.Get()
	withdrawn := d.ledger.Withdraw(reference, r.Record.ID, uint64(r.Sequence), r.Stamp)
	if withdrawn == nil {
		return
	}
	for _, j := range d.recent {
		if j.ID == withdrawn.ID {
			j.deadline = time.Time{}
		}
	}
	for _, l := range d.links {
		if withdrawn.Scope.Routes(l.site) {
			d.owe(l, uint64(r.Sequence))
		}
	}
	if len(d.links) > 0 {
		d.log.WarnContext(resume(ctx, withdrawn.TraceParent), "withdrew a warning that was stored but refused", referenceFacts(reference), "request", withdrawn.ID)
	}
}

// review drops stale jobs, and publishes the load that new warnings are judged against.
func (d *dispatcher) review(now time.Time) {
	for len(d.recent) > 0 && d.recent[0].stale(now) {
		d.recent[0], d.recent = nil, d.recent[1:]
	}
	current := &load{Load: d.ledger.Load(now)}
	if current.Warnings >= d.config.MaxLiveWarnings {
		current.live = slices.Collect(d.ledger.Live(now))
	}
	d.load.Store(current)
	d.metrics.liveWarnings.Set(float64(current.Warnings))
}
