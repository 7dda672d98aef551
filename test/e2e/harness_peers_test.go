package e2e

import (
	"slices"
	"sync"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/emulator/enb"
	"cbgw/internal/emulator/ue"
	"cbgw/internal/testenv"
	"cbgw/ran"
	"cbgw/rrc"
	"cbgw/sbcap"
)

// A site is an emulated eNodeB with one cell, and a tester's handset in it.
type site struct {
	*enb.Runner
	t       *testing.T
	enb     *enb.ENodeB
	cell    enb.Cell
	handset *ue.Handset

	mu      sync.Mutex
	started map[cbs.Reference]int
}

// startSite returns a macro eNodeB that every one of the gateways has accepted.
// It reconnects by itself until the test ends.
func startSite(t *testing.T, number uint32, tai string, gateways ...*gateway) *site {
	t.Helper()
	area := must(ran.ParseTAI(tai))
	id := ran.ENBID{PLMN: area.PLMN, Kind: ran.MacroENB, Number: number}
	cells := must(enb.Sectors(id, 1, []ran.TAI{area}, nil))

	s := &site{t: t, cell: cells[0], handset: ue.New(ue.Config{ShowTests: true}), started: make(map[cbs.Reference]int)}
	s.handset.Camp(s.cell.ID.CGI(), area.TrackingArea())
	s.enb = enb.New(enb.Config{ID: id, Cells: cells, OnAir: s.hear, OnStart: s.countStart})

	options := enb.Options{Retry: 100 * time.Millisecond}
	for _, g := range gateways {
		options.Gateways = append(options.Gateways, g.s1ap)
	}
	s.Runner = enb.NewRunner(s.enb, options)
	done := make(chan struct{})
	go func() {
		defer close(done)
		s.Run(t.Context())
	}()
	t.Cleanup(func() { <-done })

	if err := s.WaitConnected(patient(t)); err != nil {
		t.Fatalf("eNodeB %v did not connect: %v", id, err)
	}
	return s
}

func (s *site) hear(cell ran.ECGI, ch rrc.Channel, pdu []byte) {
	if err := s.handset.Receive(time.Now(), ch, pdu); err != nil {
		s.t.Logf("the handset in cell %v: %v", cell, err)
	}
}

func (s *site) countStart(_ ran.ECGI, ref cbs.Reference) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.started[ref]++
}

// starts tells how many times the cell has ever started a warning.
func (s *site) starts(ref cbs.Reference) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.started[ref]
}

func (s *site) onAir(ref cbs.Reference) bool {
	return slices.Contains(s.enb.OnAir(time.Now(), s.cell.ID), ref)
}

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
func dialCBC(t *testing.T, g *gateway) *cbc.Client {
	t.Helper()
	client, err := cbc.Dial(patient(t), g.sbcap, cbc.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { client.Close() })
	return client
}

// writeWarning sends a warning, and returns the response's cause.
func writeWarning(t *testing.T, client *cbc.Client, w cbc.Warning) sbcap.Cause {
	t.Helper()
	resp, err := client.Write(patient(t), must(w.Request()))
	if err != nil {
		t.Fatal(err)
	}
	return resp.Cause
}

// awaitIndication skips to the client's next Indication of a type.
func awaitIndication[T sbcap.Message](t *testing.T, client *cbc.Client) T {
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
