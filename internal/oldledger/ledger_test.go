package ledger

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

var (
	home, partner = ran.PLMN{0x00, 0xf1, 0x10}, ran.PLMN{0x13, 0x40, 0x01}
	epoch         = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	enb1          = ran.ENBID{PLMN: home, Number: 1}
)

func tais(tacs ...ran.TAC) (list []ran.TAI) {
	for _, tac := range tacs {
		list = append(list, ran.TAI{PLMN: home, TAC: tac})
	}
	return list
}

func cells(ids ...ran.CellID) (area ran.Area) {
	for _, id := range ids {
		area.Cells = append(area.Cells, ran.ECGI{PLMN: home, Cell: id})
	}
	return area
}

type (
	writeRequest = sbcap.WriteReplaceWarningRequest
	stopRequest  = sbcap.StopWarningRequest
)

// book is a ledger with a clock and the log that it folded.
type book struct {
	*Ledger
	t    testing.TB
	now  time.Time
	jobs []*Job
}

func newBook(t testing.TB) *book { return &book{Ledger: New(time.Hour), t: t, now: epoch} }

func (b *book) pass(d time.Duration) { b.now = b.now.Add(d) }

func (b *book) apply(job *Job, message sbcap.Message) *Job {
	var err error
	if job.PDU, err = sbcap.Append(nil, message); err != nil {
		b.t.Fatal(err)
	}
	job.ID, job.Sequence, job.At = uuid.New(), uint64(len(b.jobs)+1), b.now
	b.jobs = append(b.jobs, job)
	b.Apply(job)
	return job
}

// write is a concurrent warning, every 10 s until stopped, unless edited.
func (b *book) write(serial cbs.SerialNumber, edits ...func(*writeRequest)) *Job {
	w := &writeRequest{Reference: cbs.Reference{MessageID: 4370, SerialNumber: serial}, RepetitionPeriod: 10, Content: []byte{1}, Concurrent: true}
	for _, edit := range edits {
		edit(w)
	}
	return b.apply(&Job{Write: w, Scope: WriteScope(w, true)}, w)
}

func (b *book) stop(serial cbs.SerialNumber, stop stopRequest) {
	stop.Reference = cbs.Reference{MessageID: 4370, SerialNumber: serial}
	b.apply(&Job{Stop: &stop, Scope: StopScope(&stop, true)}, &stop)
}

func (b *book) withdraw(job *Job) {
	b.jobs = append(b.jobs, nil)
	b.Withdraw(job.Reference(), job.ID, uint64(len(b.jobs)), b.now)
}

func in(area ran.Area) func(*writeRequest)   { return func(w *writeRequest) { w.Area = area } }
func via(list []ran.TAI) func(*writeRequest) { return func(w *writeRequest) { w.TAIs = list } }
func times(count uint16) func(*writeRequest) { return func(w *writeRequest) { w.Broadcasts = count } }
func replacing(w *writeRequest)              { w.Concurrent, w.Broadcasts = false, 1000 }
func onlyFor(id ran.ENBID) func(*writeRequest) {
	return func(w *writeRequest) { w.ENB = optional.Of(id) }
}

func show(debts []Debt) string {
	var lines []string
	for _, d := range debts {
		line := fmt.Sprintf("%s %d", [...]string{Kill: "kill", Write: "write", Withheld: "withhold"}[d.Kind], d.Reference.SerialNumber)
		for _, tai := range d.Area.TAIs {
			line += fmt.Sprintf(" ta%d", tai.TAC)
		}
		for _, cell := range d.Area.Cells {
			line += fmt.Sprintf(" cell%x", uint32(cell.Cell))
		}
		if d.Broadcasts > 0 {
			line += fmt.Sprintf(" x%d", d.Broadcasts)
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, ", ")
}

func TestOwed(t *testing.T) {
	movedAt := epoch.Add(time.Minute)
	for name, test := range map[string]struct {
		site *Site // eNodeB 1 in tracking areas 1 and 2, unless set
		play func(*book)
		want string
	}{
		"Kills come first, then warnings in order": {
			play: func(b *book) { b.write(3); b.write(1); b.write(2); b.stop(1, stopRequest{}) },
			want: "kill 1, write 3, write 2",
		},
		"the count is what remains": {
			play: func(b *book) { b.write(1, times(5)); b.pass(29 * time.Second) },
			want: "write 1 x3",
		},
		"a finished warning is not sent": {
			play: func(b *book) { b.write(1, times(5)); b.pass(50 * time.Second) },
		},
		"the extended period overrides the basic one": {
			play: func(b *book) {
				b.write(1, times(2), func(w *writeRequest) { w.ExtendedRepetitionPeriod = 5000 })
				b.pass(59 * time.Minute)
			},
			want: "write 1 x2",
		},
		"a primary notification is live for a minute whatever its count": {
			play: func(b *book) {
				primary := func(w *writeRequest) {
					w.Content, w.WarningType, w.Broadcasts = nil, optional.Of[cbs.WarningType](0), 999
				}
				b.write(1, primary)
				b.pass(30 * time.Second)
				b.write(2, primary)
				b.pass(30 * time.Second)
			},
			want: "write 2 x999",
		},
		"a request for no broadcast is never live": {
			play: func(b *book) { b.write(1, func(w *writeRequest) { w.Concurrent = false }) },
		},
		"nothing is sent past the window": {
			play: func(b *book) { b.write(1); b.pass(time.Hour) },
		},
		"a Kill is owed for a week": {
			play: func(b *book) {
				b.write(1)
				b.write(2)
				b.stop(1, stopRequest{})
				b.pass(time.Second)
				b.stop(2, stopRequest{})
				b.pass(KillsOwed - time.Second)
			},
			want: "kill 2",
		},
		"no Kill is owed once the warning would have finished": {
			play: func(b *book) { b.write(1, times(2)); b.stop(1, stopRequest{}); b.pass(time.Minute) },
		},
		"a Kill is owed for a warning never seen": {
			play: func(b *book) { b.stop(1, stopRequest{}); b.pass(6 * day) },
			want: "kill 1",
		},
		"a Stop-All becomes single Kills, of old warnings too": {
			play: func(b *book) {
				b.write(1)
				b.pass(20 * day)
				b.write(2)
				b.stop(9, stopRequest{StopAll: true})
				b.write(3)
			},
			want: "kill 1, kill 2, write 3",
		},
		"a partial Stop is subtracted": {
			play: func(b *book) { b.write(1); b.stop(1, stopRequest{Area: ran.Area{TAIs: tais(1)}}) },
			want: "kill 1 ta1, write 1 ta2",
		},
		"a shared cell is stopped under both its PLMNs": {
			site: &Site{ID: enb1, TAIs: append(tais(1, 2), ran.TAI{PLMN: partner, TAC: 1})},
			play: func(b *book) { b.write(1); b.stop(1, stopRequest{Area: ran.Area{TAIs: tais(1)}}) },
			want: "kill 1 ta1, write 1 ta2",
		},
		"a Stop in another form withholds the warning where it may touch": {
			play: func(b *book) {
				b.write(1)
				b.write(2)
				b.stop(1, stopRequest{Area: cells(0x101)})
				b.stop(2, stopRequest{Area: cells(0x201)})
			},
			want: "kill 1 cell101, kill 2 cell201, withhold 1, write 2",
		},
		"a replacement that is sent does the Kill's work": {
			play: func(b *book) { b.write(1, replacing); b.write(2); b.write(3, replacing) },
			want: "write 2, write 3 x1000",
		},
		"a replacement that has finished leaves a Kill": {
			play: func(b *book) { b.write(1, replacing); b.write(2, replacing, times(1)); b.pass(time.Minute) },
			want: "kill 1",
		},
		"an old Kill spares a later warning that is past the window": {
			play: func(b *book) {
				b.stop(1, stopRequest{})
				b.write(1, in(ran.Area{TAIs: tais(1)}))
				b.pass(2 * time.Hour)
			},
			want: "kill 1 ta2",
		},
		"a reload is for its eNodeB alone, and a repeat counts once": {
			play: func(b *book) {
				b.write(1, onlyFor(ran.ENBID{PLMN: home, Number: 2}))
				b.write(2, onlyFor(enb1))
				b.write(2, onlyFor(enb1))
			},
			want: "write 2",
		},
		"a withdrawal kills its write and restores what that replaced": {
			play: func(b *book) { b.write(1, replacing); b.withdraw(b.write(2, replacing)) },
			want: "kill 2, write 1 x1000",
		},
		"a withdrawn repeat leaves the first": {
			play: func(b *book) { b.write(1); b.withdraw(b.write(1)) },
			want: "kill 1, write 1",
		},
		"a withdrawal restores nothing that the CBC's retry replaced": {
			play: func(b *book) {
				b.write(1, replacing)
				refused := b.write(2, replacing)
				b.write(2, replacing)
				b.withdraw(refused)
				b.stop(2, stopRequest{})
			},
			want: "kill 1, kill 2",
		},
		"a withdrawal restores nothing that a Stop-All ended meanwhile": {
			play: func(b *book) {
				b.write(1, replacing)
				refused := b.write(2, replacing)
				b.stop(0, stopRequest{StopAll: true})
				b.withdraw(refused)
			},
			want: "kill 1, kill 2",
		},
		"a refused write that the CBC stopped replaces nothing": {
			play: func(b *book) {
				b.write(1, replacing)
				refused := b.write(2, replacing)
				b.stop(2, stopRequest{})
				b.withdraw(refused)
			},
			want: "kill 2, kill 2, write 1 x1000",
		},
		"two withdrawn repeats leave the first": {
			play: func(b *book) {
				b.write(1)
				second, third := b.write(1), b.write(1)
				b.withdraw(second)
				b.withdraw(third)
			},
			want: "kill 1, write 1",
		},
		"a withdrawal long after still kills its write": {
			play: func(b *book) {
				refused := b.write(1)
				for range maxTailSteps {
					b.write(2)
				}
				b.withdraw(refused)
			},
			want: "kill 1, write 2",
		},
		"a site that left the area keeps the warning": {
			site: &Site{ID: enb1, TAIs: tais(2), Former: tais(1), Moved: movedAt},
			play: func(b *book) { b.write(1, via(tais(1))); b.pass(2 * time.Minute) },
		},
		"a site that left the area still gets the Stop": {
			site: &Site{ID: enb1, TAIs: tais(2), Former: tais(1), Moved: movedAt},
			play: func(b *book) {
				b.write(1, via(tais(1)), in(ran.Area{TAIs: tais(1)}))
				b.pass(2 * time.Minute)
				b.stop(1, stopRequest{TAIs: tais(1), Area: ran.Area{TAIs: tais(1)}})
			},
			want: "kill 1",
		},
		"a Stop for where a site was spares what is live where it is": {
			site: &Site{ID: enb1, TAIs: tais(2), Former: tais(1), Moved: movedAt},
			play: func(b *book) {
				b.write(1, via(tais(1, 2)))
				b.pass(2 * time.Hour)
				b.stop(1, stopRequest{TAIs: tais(1)})
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			b, site := newBook(t), test.site
			if site == nil {
				site = &Site{ID: enb1, TAIs: tais(1, 2)}
			}
			test.play(b)
			if got := show(b.Owed(site, b.now, NoneMissed)); got != test.want {
				t.Errorf("owed %q, want %q", got, test.want)
			}
		})
	}
}

func TestAMissedJobIsOwedWithCatchUpOff(t *testing.T) {
	b, site := newBook(t), &Site{ID: enb1, TAIs: tais(1)}
	b.Ledger = New(0)
	b.write(1)
	missed := b.write(2)
	b.pass(5 * time.Second)
	if got := show(b.Owed(site, b.now, missed.Sequence)); got != "write 2" {
		t.Errorf("owed %q, want the missed write alone", got)
	}
	if got := show(b.Owed(site, b.now.Add(Brief), missed.Sequence)); got != "" {
		t.Errorf("owed %q a minute later", got)
	}
}

func TestALongCellListIsTrimmed(t *testing.T) {
	area := cells(0x1ff, 0x0ff, 0x200)
	area.Cells = append(area.Cells, ran.ECGI{PLMN: partner, Cell: 0x100})
	for id := range ran.CellID(longCellList) {
		area.Cells = append(area.Cells, ran.ECGI{PLMN: home, Cell: 0x9000 + id})
	}
	request := &writeRequest{Area: area}
	got, _ := WriteScope(request, true).AreaFor(&Site{ID: enb1})
	if want := []ran.ECGI{{PLMN: partner, Cell: 0x100}, {PLMN: home, Cell: 0x1ff}}; !slices.Equal(got.Cells, want) {
		t.Errorf("trimmed to %v, want %v", got.Cells, want)
	}
	stranger := &Site{ID: ran.ENBID{PLMN: home, Number: 7}}
	if _, ok := WriteScope(request, true).AreaFor(stranger); ok {
		t.Error("an eNodeB with no cell in the list is sent something")
	}
	if got, _ := WriteScope(request, false).AreaFor(stranger); !slices.Equal(got.Cells, area.Cells) {
		t.Error("the list is changed although trimming is off")
	}
}

// The stream drops jobs older than Horizon, and a replica that starts later must not be able to tell.
func TestJobsPastTheHorizonDoNotMatter(t *testing.T) {
	b, site := newBook(t), &Site{ID: enb1, TAIs: tais(1, 2)}
	owedSomething := false
	for n := range 150 {
		serial := cbs.SerialNumber(n * n % 23)
		switch {
		case n%31 == 30:
			b.stop(0, stopRequest{StopAll: true})
		case n%3 == 0:
			b.stop(serial, stopRequest{Area: ran.Area{TAIs: tais(1)}})
		default:
			b.write(serial, times(uint16(n%2*50)))
		}
		late := New(time.Hour)
		for _, job := range b.jobs {
			if b.now.Sub(job.At) <= Horizon {
				late.Apply(job)
			}
		}
		got, want := show(late.Owed(site, b.now, NoneMissed)), show(b.Owed(site, b.now, NoneMissed))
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
	for name, step := range map[string]func(*book, int){
		"one warning repeated":        func(b *book, _ int) { b.write(1) },
		"one warning stopped, again":  func(b *book, n int) { b.write(1, times(uint16(n))); b.stop(1, stopRequest{}) },
		"two that replace each other": func(b *book, n int) { b.write(cbs.SerialNumber(n%2), replacing) },
		"Stops of strangers":          func(b *book, n int) { b.stop(cbs.SerialNumber(n), stopRequest{}) },
	} {
		t.Run(name, func(t *testing.T) {
			b := newBook(t)
			for n := range maxPastWarnings + 200 {
				step(b, n)
				b.pass(time.Second)
			}
			if kept := len(b.current.warnings); kept > maxPastWarnings+forgetEvery || len(b.tail) > maxTailSteps {
				t.Errorf("%d warnings and %d steps are kept", kept, len(b.tail))
			}
			for _, g := range b.current.warnings {
				if l := g.general; len(l.writes)+len(l.cuts) > 2 {
					t.Fatalf("a warning keeps %d writes and %d cuts", len(l.writes), len(l.cuts))
				}
			}
		})
	}
}

// Stops are never refused, so the ledger must shed them, and then may not send what they ended.
func TestAFloodOfPartialStopsIsShed(t *testing.T) {
	for name, flood := range map[string]struct{ stops, cells int }{"many": {maxCutsInLane + 1, 1}, "large": {60, 65535}} {
		t.Run(name, func(t *testing.T) {
			b := newBook(t)
			b.write(1)
			for n := range flood.stops {
				var area ran.Area
				for cell := range flood.cells {
					area.Cells = append(area.Cells, ran.ECGI{PLMN: home, Cell: ran.CellID((n+1)<<16 + cell)})
				}
				b.stop(0, stopRequest{StopAll: true, Area: area})
			}
			g := b.current.warnings[cbs.Reference{MessageID: 4370, SerialNumber: 1}]
			debts := b.Owed(&Site{ID: enb1, TAIs: tais(1)}, b.now, NoneMissed)
			if len(g.general.cuts) >= flood.stops || debts[len(debts)-1].Kind != Withheld {
				t.Errorf("%d cuts are kept, and the warning is %s", len(g.general.cuts), show(debts[len(debts)-1:]))
			}
		})
	}
}

// BenchmarkReloadStorm folds a reload for each of 10,000 eNodeBs, of a warning and then of its replacement.
func BenchmarkReloadStorm(b *testing.B) {
	for b.Loop() {
		book := newBook(b)
		for serial := range cbs.SerialNumber(2) {
			book.write(serial, replacing, via(tais(1)))
			for number := range uint32(10_000) {
				book.write(serial, replacing, onlyFor(ran.ENBID{PLMN: home, Number: number}))
			}
		}
	}
}

func TestLoadCountsLiveWarnings(t *testing.T) {
	b := newBook(t)
	b.write(1)
	b.write(1, onlyFor(enb1))
	b.write(2, times(1))
	b.write(3)
	b.stop(3, stopRequest{})
	for after, want := range map[time.Duration]int{0: 2, time.Minute: 1, time.Hour: 0} {
		if got := b.Load(b.now.Add(after)); got.Warnings != want || (got.Octets > 0) != (want > 0) {
			t.Errorf("after %v the load is %+v, want %d warnings", after, got, want)
		}
	}
}
