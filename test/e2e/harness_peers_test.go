package e2e

import (
	"slices"
	"sync"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/emulator/station"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A site is an emulated base station with one cell, and a tester's handset in it.
type site struct {
	*station.Runner
	t       testing.TB
	id      ran.SiteID
	cell    ran.CGI
	area    ran.TrackingArea
	station *station.Station
	handset *ue.Handset

	mu       sync.Mutex
	started  map[cbs.Reference][]time.Time
	received []order
}

// An order is a message that a site got after its Setup.
type order struct {
	Kind      station.Kind
	Reference cbs.Reference
}

// startENodeB is startSite for a macro eNodeB.
func startENodeB(t testing.TB, number uint32, tai string, gateways ...*gateway) *site {
	t.Helper()
	return startSite(t, ran.ENodeB, number, must(ran.ParseTAI(tai)), gateways...)
}

// startSite returns a site that every one of the gateways has accepted. It
// reconnects by itself until the test ends. Whatever its kind, one number gives
// the same cell identity, and one TAI the same tracking area code.
func startSite(t testing.TB, kind ran.SiteKind, number uint32, tai ran.TAI, gateways ...*gateway) *site {
	t.Helper()
	id := ran.SiteID{PLMN: tai.PLMN, Kind: kind, Bits: uint8(kind.CellBits() - 8), Number: number}
	area := ran.TrackingArea{PLMN: tai.PLMN, FiveG: kind != ran.ENodeB, TAC: ran.TAC5G(tai.TAC)}
	cells := must(station.Sectors(id, 1, []ran.TrackingArea{area}, nil))

	s := &site{
		t: t, id: id, cell: cells[0].ID, area: area,
		handset: ue.New(ue.Config{ShowTests: true}), started: map[cbs.Reference][]time.Time{},
	}
	s.handset.Camp(s.cell, area)
	s.station = station.New(station.Config{ID: id, Cells: cells, OnAir: s.hear, OnStart: s.noteStart})

	options := station.Options{Retry: 100 * time.Millisecond, OnMessage: s.noteOrder}
	for _, g := range gateways {
		address := g.ngap
		if kind == ran.ENodeB {
			address = g.s1ap
		}
		options.Gateways = append(options.Gateways, address)
	}
	s.Runner = station.NewRunner(s.station, options)
	done := make(chan struct{})
	go func() {
		defer close(done)
		s.Run(t.Context())
	}()
	t.Cleanup(func() { <-done })

	if err := s.WaitConnected(patient(t)); err != nil {
		t.Fatalf("%v did not connect: %v", id, err)
	}
	return s
}

func (s *site) hear(sent station.Transmission) {
	if err := s.handset.Receive(time.Now(), sent.Channel, sent.PDU); err != nil {
		s.t.Logf("the handset in cell %v: %v", sent.Cell, err)
	}
}

func (s *site) noteStart(_ ran.CGI, ref cbs.Reference) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.started[ref] = append(s.started[ref], time.Now())
}

func (s *site) noteOrder(_ transport.Address, m station.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.received = append(s.received, order{m.Kind, m.Reference})
}

func (s *site) orders() []order {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.received)
}

// startTimes tells each time that the cell has started a warning.
func (s *site) startTimes(ref cbs.Reference) []time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.started[ref])
}

func (s *site) starts(ref cbs.Reference) int { return len(s.startTimes(ref)) }

func (s *site) broadcasts() []cbs.Reference { return s.station.OnAir(time.Now(), s.cell) }

func (s *site) onAir(ref cbs.Reference) bool { return slices.Contains(s.broadcasts(), ref) }

// awaitAlert returns the handset's first alert under a reference.
func (s *site) awaitAlert(ref cbs.Reference) ue.Alert {
	s.t.Helper()
	var i int
	testenv.Eventually(s.t, "the handset shows "+cbc.Name(ref), func() bool {
		i = slices.IndexFunc(s.handset.Alerts(), func(a ue.Alert) bool { return a.Reference == ref })
		return i >= 0
	})
	return s.handset.Alerts()[i]
}

// dialCBC returns a CBC that is connected until the test ends.
func dialCBC(t testing.TB, g *gateway) *cbc.Client {
	t.Helper()
	client, err := cbc.Dial(patient(t), g.sbcap, cbc.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client
}

// writeWarning sends a warning, and returns the response's cause.
func writeWarning(t testing.TB, client *cbc.Client, w cbc.Warning) sbcap.Cause {
	t.Helper()
	resp, err := client.Write(patient(t), must(w.Request()))
	if err != nil {
		t.Fatal(err)
	}
	return resp.Cause
}

// awaitIndication skips to the client's next Indication of a type.
func awaitIndication[T sbcap.Message](t testing.TB, client *cbc.Client) T {
	t.Helper()
	ctx := patient(t)
	for {
		select {
		case m, open := <-client.Indications():
			if !open {
				t.Fatal(client.Err())
			}
			if indication, ok := m.(T); ok {
				return indication
			}
		case <-ctx.Done():
			t.Fatalf("no %T came", *new(T))
		}
	}
}
