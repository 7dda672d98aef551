package bench

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"cbgw/cbs"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	cellsPerSite = 3
	sitesPerTA   = 100
	// dialWidth is how many sites connect at a time.
	dialWidth = 64
)

var plmn = ran.PLMN{0x00, 0xf1, 0x10} // 001-01, the test network

// fleet is many sites that do as little as they can, so that the time measured is the gateway's.
type fleet struct {
	kind    ran.SiteKind
	sites   []*site
	race    atomic.Pointer[race]
	readers sync.WaitGroup

	whole context.Context // ends, with the reason, when the first association does
	lose  context.CancelCauseFunc
}

type site struct {
	id     ran.SiteID
	speaks protocol
	conn   transport.Conn
}

// race is one warning on its way to the fleet.
type race struct {
	warning  cbs.Reference
	pdu      []byte        // what every site is to get; nil if each gets its own
	hold     bool          // answers wait for fleet.answer
	patience time.Duration // if not the usual
	start    time.Time
	arrivals []time.Duration // by site
	missing  atomic.Int64
	done     chan struct{}
}

// siteID returns a macro eNodeB's ID, or a gNodeB's that leaves as many bits for its cells.
func siteID(kind ran.SiteKind, number int) ran.SiteID {
	return ran.SiteID{PLMN: plmn, Kind: kind, Bits: uint8(kind.CellBits() - 8), Number: uint32(number)}
}

func nameOf(id ran.SiteID) string { return fmt.Sprintf("bench-site-%06d", id.Number) }

func tacOf(id ran.SiteID) ran.TAC { return ran.TAC(id.Number/sitesPerTA + 1) }

func cellsOf(id ran.SiteID) []ran.CGI {
	cells := make([]ran.CGI, cellsPerSite)
	first, _ := id.Cells()
	for i := range cells {
		cells[i] = ran.CGI{PLMN: plmn, NR: id.Kind == ran.GNodeB, Cell: first + ran.CellIdentity(i) + 1}
	}
	return cells
}

// dialFleet connects and sets up count sites, numbered from first. It deals them out to the addresses.
func dialFleet(ctx context.Context, kind ran.SiteKind, first, count int, connected func(int), addresses ...transport.Address) (*fleet, error) {
	f := &fleet{kind: kind, sites: make([]*site, count)}
	f.whole, f.lose = context.WithCancelCause(context.WithoutCancel(ctx))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(dialWidth)
	var done atomic.Int64
	for i := 0; i < count && ctx.Err() == nil; i++ {
		group.Go(func() error {
			s := &site{id: siteID(kind, first+i), speaks: protocolOf(kind)}
			if err := s.setUp(ctx, addresses[i%len(addresses)]); err != nil {
				return fmt.Errorf("%s %d of %d: %w", noun(kind), i+1, count, err)
			}
			f.sites[i] = s
			f.readers.Go(func() { f.read(i) })
			connected(int(done.Add(1)))
			return nil
		})
	}
	if err := cmp.Or(group.Wait(), incomplete(int(done.Load()), count)); err != nil {
		f.close()
		return nil, err
	}
	return f, nil
}

func incomplete(done, count int) error {
	if done < count {
		return context.Canceled
	}
	return nil
}

func (s *site) setUp(ctx context.Context, address transport.Address) error {
	request, err := s.speaks.setup(s.id, tacOf(s.id))
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if s.conn, err = transport.Dial(ctx, address, s.speaks.options()); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, s.conn.Abort)()
	var reply []byte
	if err = s.conn.Send(request); err == nil {
		reply, err = s.conn.Receive()
	}
	if err == nil && !s.speaks.isWelcome(reply) {
		err = errors.New("its Setup was refused")
	}
	if err != nil {
		s.conn.Abort()
	}
	return err
}

// confirm ignores a failure, which shows as a missing answer.
func (s *site) confirm(procedure queue.Procedure, warning cbs.Reference) {
	if pdu, err := s.speaks.answer(procedure, warning, cellsOf(s.id)); err == nil {
		_ = s.conn.Send(pdu)
	}
}

func (f *fleet) read(i int) {
	for s := f.sites[i]; ; {
		pdu, err := s.conn.Receive()
		if err != nil {
			f.lose(fmt.Errorf("%s %v is gone: %w", noun(f.kind), s.id, err))
			return
		}
		r := f.race.Load()
		if r != nil && bytes.Equal(pdu, r.pdu) {
			r.arrive(s, i)
			continue
		}
		switch procedure, warning := s.speaks.read(pdu); {
		case procedure == queue.ProcedureWrite && r != nil && warning == r.warning:
			r.arrive(s, i)
		case procedure != "":
			s.confirm(procedure, warning)
		}
	}
}

func (r *race) arrive(s *site, i int) {
	first := r.arrivals[i] == 0
	if first {
		r.arrivals[i] = max(time.Since(r.start), 1)
	}
	if !r.hold || !first {
		s.confirm(queue.ProcedureWrite, r.warning)
	}
	if first && r.missing.Add(-1) == 0 {
		close(r.done)
	}
}

// run calls start, and returns how long after that each site had the warning.
func (f *fleet) run(ctx context.Context, r *race, start func() error) ([]time.Duration, error) {
	r.arrivals, r.done = make([]time.Duration, len(f.sites)), make(chan struct{})
	r.missing.Store(int64(len(f.sites)))
	r.start = time.Now()
	f.race.Store(r)
	if err := start(); err != nil {
		return nil, err
	}
	limit := cmp.Or(r.patience, patience)
	select {
	case <-r.done:
		return r.arrivals, nil
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	case <-f.whole.Done():
		return nil, context.Cause(f.whole)
	case <-time.After(limit):
		return nil, fmt.Errorf("%d of %d %ss did not get the warning in %v", r.missing.Load(), len(f.sites), noun(f.kind), limit)
	}
}

// answer has every site confirm a warning.
func (f *fleet) answer(warning cbs.Reference) {
	for _, s := range f.sites {
		s.confirm(queue.ProcedureWrite, warning)
	}
}

func (f *fleet) close() {
	for _, s := range f.sites {
		if s != nil {
			s.conn.Abort()
		}
	}
	f.readers.Wait()
}
