package bench

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"cbgw/cbs"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
	"cbgw/s1ap"
)

const (
	cellsPerENodeB = 3
	enbsPerTA      = 100
	// dialWidth is how many eNodeBs connect at a time.
	dialWidth = 64
)

var plmn = ran.PLMN{0x00, 0xf1, 0x10} // 001-01, the test network

// fleet is many eNodeBs that do as little as they can, so that the time measured is the gateway's.
type fleet struct {
	address transport.Address
	enbs    []*enodeb
	race    atomic.Pointer[race]
	readers sync.WaitGroup
}

type enodeb struct {
	id   ran.ENBID
	conn transport.Conn
}

// race is one warning on its way to the fleet.
type race struct {
	warning  cbs.Reference
	pdu      []byte // what every eNodeB is to get; nil if each gets its own
	hold     bool   // answers wait for fleet.answer
	start    time.Time
	arrivals []time.Duration // by eNodeB
	missing  atomic.Int64
	done     chan struct{}
}

// dialFleet connects and sets up count eNodeBs, numbered from first.
func dialFleet(ctx context.Context, address transport.Address, first, count int, connected func(int)) (*fleet, error) {
	f := &fleet{address: address, enbs: make([]*enodeb, count)}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(dialWidth)
	var done atomic.Int64
	for i := 0; i < count && ctx.Err() == nil; i++ {
		group.Go(func() error {
			e := &enodeb{id: ran.ENBID{PLMN: plmn, Number: uint32(first + i)}}
			if err := e.setUp(ctx, address); err != nil {
				return fmt.Errorf("eNodeB %d of %d: %w", i+1, count, err)
			}
			f.enbs[i] = e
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

func (e *enodeb) setUp(ctx context.Context, address transport.Address) (err error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if e.conn, err = transport.Dial(ctx, address, transport.Options{PPID: transport.S1AP}); err != nil {
		return err
	}
	defer context.AfterFunc(ctx, e.conn.Abort)()
	tac := ran.TAC(e.id.Number/enbsPerTA + 1)
	err = e.send(&s1ap.S1SetupRequest{ENB: e.id, SupportedTAs: []s1ap.SupportedTA{{TAC: tac, PLMNs: []ran.PLMN{plmn}}}})
	var reply []byte
	if err == nil {
		reply, err = e.conn.Receive()
	}
	if message, _ := s1ap.Unmarshal(reply); err == nil {
		if _, ok := message.(*s1ap.S1SetupResponse); !ok {
			err = fmt.Errorf("S1 Setup was answered with %+v", message)
		}
	}
	if err != nil {
		e.conn.Abort()
	}
	return err
}

func (e *enodeb) send(message s1ap.Message) error {
	pdu, err := s1ap.Append(nil, message)
	if err != nil {
		return err
	}
	return e.conn.Send(pdu)
}

func (e *enodeb) cells() []ran.ReportedCell {
	cells := make([]ran.ReportedCell, cellsPerENodeB)
	first, _ := e.id.Cells()
	for i := range cells {
		cells[i].Cell = ran.ECGI{PLMN: plmn, Cell: first + ran.CellID(i) + 1}
	}
	return cells
}

// confirm ignores a failure, which shows as a missing answer.
func (e *enodeb) confirm(warning cbs.Reference) {
	_ = e.send(&s1ap.WriteReplaceWarningResponse{Reference: warning, Completed: ran.Report{Cells: e.cells()}})
}

func (f *fleet) read(i int) {
	for e := f.enbs[i]; ; {
		pdu, err := e.conn.Receive()
		if err != nil {
			return
		}
		r := f.race.Load()
		if r != nil && bytes.Equal(pdu, r.pdu) {
			r.arrive(e, i)
			continue
		}
		switch message, _ := s1ap.Unmarshal(pdu); request := message.(type) {
		case *s1ap.KillRequest:
			_ = e.send(&s1ap.KillResponse{Reference: request.Reference, Cancelled: ran.Report{Cells: e.cells()}})
		case *s1ap.WriteReplaceWarningRequest:
			if r != nil && r.pdu == nil && request.Reference == r.warning {
				r.arrive(e, i)
			} else {
				e.confirm(request.Reference)
			}
		}
	}
}

func (r *race) arrive(e *enodeb, i int) {
	first := r.arrivals[i] == 0
	if first {
		r.arrivals[i] = max(time.Since(r.start), 1)
	}
	if !r.hold || !first {
		e.confirm(r.warning)
	}
	if first && r.missing.Add(-1) == 0 {
		close(r.done)
	}
}

// run calls start, and returns how long after that each eNodeB had the warning.
func (f *fleet) run(ctx context.Context, r *race, start func() error) ([]time.Duration, error) {
	r.arrivals, r.done = make([]time.Duration, len(f.enbs)), make(chan struct{})
	r.missing.Store(int64(len(f.enbs)))
	r.start = time.Now()
	f.race.Store(r)
	if err := start(); err != nil {
		return nil, err
	}
	select {
	case <-r.done:
		return r.arrivals, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-time.After(patience):
		return nil, fmt.Errorf("%d of %d eNodeBs did not get the warning in %v", r.missing.Load(), len(f.enbs), patience)
	}
}

// answer has every eNodeB confirm a warning.
func (f *fleet) answer(warning cbs.Reference) {
	for _, e := range f.enbs {
		e.confirm(warning)
	}
}

func (f *fleet) close() {
	for _, e := range f.enbs {
		if e != nil {
			e.conn.Abort()
		}
	}
	f.readers.Wait()
}
