package ledger

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
)

func TestAMissedJobIsOwedWithCatchUpOff(t *testing.T) {
	b, site := newDesk(), &Site{ID: enb1, TAIs: tais(1)}
	b.Ledger = New(0)
	b.write(1)
	b.pass(time.Second)
	missed := b.write(2)
	b.pass(5 * time.Second)
	if got := show(b.Owed(Question{Site: site, Now: b.now, Connected: missed.At})); got != "write 2" {
		t.Errorf("owed %q, want the missed write alone", got)
	}
	if got := show(b.Owed(Question{Site: site, Now: b.now.Add(Brief), Connected: missed.At})); got != "" {
		t.Errorf("owed %q a minute later", got)
	}
	restarted := Question{Site: site, Now: b.now, Connected: missed.At, Has: func(*Job) bool { return true }, Restarted: &Restart{Cells: cells(0x100).Cells}}
	if got := show(b.Owed(restarted)); got != "" {
		t.Errorf("owed %q after a restart, having had it", got)
	}
}

func TestALongCellListIsTrimmed(t *testing.T) {
	area := cells(0x1ff, 0x0ff, 0x200)
	area.Cells = append(area.Cells, ran.CGI{PLMN: partner, Cell: 0x100})
	for id := range ran.CellIdentity(longCellList) {
		area.Cells = append(area.Cells, ran.CGI{PLMN: home, Cell: 0x9000 + id})
	}
	target := Target{Kinds: ran.KindsOf(ran.ENodeB), Area: area}
	got, _ := NewScope(target, true).AreaFor(&Site{ID: enb1})
	if want := []ran.CGI{{PLMN: partner, Cell: 0x100}, {PLMN: home, Cell: 0x1ff}}; !slices.Equal(got.Cells, want) {
		t.Errorf("trimmed to %v, want %v", got.Cells, want)
	}
	stranger := &Site{ID: enb(7)}
	if _, ok := NewScope(target, true).AreaFor(stranger); ok {
		t.Error("an eNodeB with no cell in the list is sent something")
	}
	if got, _ := NewScope(target, false).AreaFor(stranger); !slices.Equal(got.Cells, area.Cells) {
		t.Error("the list is changed although trimming is off")
	}
}

// The stream drops jobs older than Horizon, and a replica that starts later must not be able to tell.
func TestJobsPastTheHorizonDoNotMatter(t *testing.T) {
	b, site := newDesk(), &Site{ID: enb1, TAIs: tais(1, 2)}
	owedSomething := false
	for n := range 150 {
		serial := cbs.SerialNumber(n * n % 23)
		switch {
		case n%31 == 30:
			b.stop(0, all)
		case n%3 == 0:
			b.stop(serial, in(ran.Area{TAIs: tais(1)}))
		default:
			b.write(serial, times(uint16(n%2*50)))
		}
		late := New(time.Hour)
		for _, job := range b.jobs {
			if b.now.Sub(job.At) <= Horizon {
				late.Apply(job, b.now)
			}
		}
		got, want := show(late.Owed(Question{Site: site, Now: b.now})), show(b.owed(site))
		if got != want {
			t.Fatalf("after job %d, a replica that starts now owes %q, and one that ran all along %q", n, got, want)
		}
		owedSomething = owedSomething || want != ""
		b.pass(day)
	}
	if !owedSomething {
		t.Fatal("nothing was ever owed")
	}
}

func TestStateStaysBounded(t *testing.T) {
	for name, step := range map[string]func(*desk, int){
		"one warning repeated":        func(b *desk, _ int) { b.write(1) },
		"one warning stopped, again":  func(b *desk, n int) { b.write(1, times(uint16(n))); b.stop(1) },
		"two that replace each other": func(b *desk, n int) { b.write(cbs.SerialNumber(n%2), replacing) },
		"Stops of strangers":          func(b *desk, n int) { b.stop(cbs.SerialNumber(n)) },
	} {
		t.Run(name, func(t *testing.T) {
			b := newDesk()
			for n := range maxPastWarnings + 600 {
				step(b, n)
				b.pass(time.Second)
			}
			if kept := len(b.warnings); kept > maxPastWarnings+256 {
				t.Errorf("%d warnings are kept", kept)
			}
			for _, g := range b.warnings {
				if l := g.general; len(l.writes)+len(l.endings) > 2*keptRepeats {
					t.Fatalf("a warning keeps %d writes and %d endings", len(l.writes), len(l.endings))
				}
			}
		})
	}
}

// Stops are never refused, so the ledger must shed them, and then may not send what they ended.
func TestAFloodOfPartialStopsIsShed(t *testing.T) {
	for name, flood := range map[string]struct{ stops, cells int }{"many": {maxEndings + 256, 1}, "large": {60, 65535}} {
		t.Run(name, func(t *testing.T) {
			b := newDesk()
			b.write(1)
			for n := range flood.stops {
				var area ran.Area
				for cell := range flood.cells {
					area.Cells = append(area.Cells, ran.CGI{PLMN: home, Cell: ran.CellIdentity((n+1)<<16 + cell)})
				}
				b.stop(0, all, in(area))
			}
			g := b.warnings[key{ran.ENodeB, cbs.Reference{MessageID: 4370, SerialNumber: 1}}]
			steps := b.owed(&Site{ID: enb1, TAIs: tais(1)})
			if len(g.general.endings) >= flood.stops || steps[len(steps)-1].Kind != Withheld {
				t.Errorf("%d endings are kept, and the warning is %s", len(g.general.endings), show(steps[len(steps)-1:]))
			}
		})
	}
}

// BenchmarkReloadStorm folds a reload for each of 10,000 eNodeBs, of a warning and then of its replacement.
func BenchmarkReloadStorm(b *testing.B) {
	for b.Loop() {
		desk := newDesk()
		for serial := range cbs.SerialNumber(2) {
			desk.write(serial, replacing, via(tais(1)))
			for number := range uint32(10_000) {
				desk.write(serial, replacing, onlyFor(enb(number)))
			}
		}
	}
}

func TestLoadCountsLiveWarnings(t *testing.T) {
	b := newDesk()
	b.write(1)
	b.write(1, onlyFor(enb1))
	b.write(2, times(1))
	b.write(3)
	b.stop(3)
	for after, want := range map[time.Duration]int{0: 2, time.Minute: 1, time.Hour: 0} {
		if got := b.Load(b.now.Add(after)); len(got.Warnings) != want || (got.Small > 0) != (want > 0) {
			t.Errorf("after %v the load is %+v, want %d warnings", after, got, want)
		}
	}
}

func TestTheOrderOfArrivalDoesNotMatter(t *testing.T) {
	sites := []*Site{{ID: enb1, TAIs: tais(1, 2)}, {ID: enb(2), TAIs: tais(2)}}
	for seed := range uint64(2000) {
		b, random := newDesk(), rand.New(rand.NewPCG(seed, 2))
		for range 14 {
			where := []edit{via(nil), via(nil), via(tais(1)), in(ran.Area{TAIs: tais(2)}), in(cells(0x101))}[random.IntN(5)]
			serial, node := cbs.SerialNumber(random.IntN(2)), on(string(rune('A'+random.IntN(2))))
			switch random.IntN(8) {
			case 0, 1:
				b.write(serial, where, node, times(uint16(random.IntN(2)*3)))
			case 2, 3:
				b.write(serial, where, node, replacing)
			case 4:
				b.write(serial, node, replacing, onlyFor(enb1))
			case 5:
				b.stop(serial, where, node, all)
			default:
				b.stop(serial, where, node)
			}
			b.pass([]time.Duration{0, 600 * time.Millisecond, 20 * time.Second}[random.IntN(3)])
		}
		shuffled := New(time.Hour)
		for _, i := range random.Perm(len(b.jobs)) {
			shuffled.Apply(b.jobs[i], b.now)
		}
		for _, site := range sites {
			if got, want := show(shuffled.Owed(Question{Site: site, Now: b.now})), show(b.owed(site)); got != want {
				t.Fatalf("seed %d: shuffled, %v is owed %q; in order, %q", seed, site.ID, got, want)
			}
		}
	}
}
