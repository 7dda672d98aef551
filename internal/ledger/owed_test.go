package ledger

import (
	"testing"
	"time"

	"cbgw/ran"
)

func TestOwed(t *testing.T) {
	movedAt := epoch.Add(time.Minute)
	for name, test := range map[string]struct {
		site *Site // eNodeB 1 in tracking areas 1 and 2, unless set
		play func(*desk)
		want string
	}{
		"warnings come in order, ahead of Kills that do not concern them": {
			play: func(b *desk) { b.write(3); b.write(1); b.write(2); b.stop(1) },
			want: "write 3, write 2, kill 1",
		},
		"the count is what remains": {
			play: func(b *desk) { b.write(1, times(5)); b.pass(29 * time.Second) },
			want: "write 1 x3",
		},
		"a finished warning is not sent": {
			play: func(b *desk) { b.write(1, times(5)); b.pass(50 * time.Second) },
		},
		"a long period leaves the count whole": {
			play: func(b *desk) {
				b.write(1, times(2), func(d *draft) { d.Schedule.Period = 5000 * time.Second })
				b.pass(59 * time.Minute)
			},
			want: "write 1 x2",
		},
		"a primary notification is live for a minute whatever its count": {
			play: func(b *desk) {
				primary := func(d *draft) { d.Schedule = Schedule{Primary: true, Count: 999} }
				b.write(1, primary)
				b.pass(30 * time.Second)
				b.write(2, primary)
				b.pass(30 * time.Second)
			},
			want: "write 2 x999",
		},
		"a request for no broadcast is never live": {
			play: func(b *desk) { b.write(1, func(d *draft) { d.Schedule = Schedule{} }) },
		},
		"nothing is sent past the window": {
			play: func(b *desk) { b.write(1); b.pass(time.Hour) },
		},
		"a Kill is owed for a week": {
			play: func(b *desk) {
				b.write(1)
				b.write(2)
				b.stop(1)
				b.pass(time.Second)
				b.stop(2)
				b.pass(KillsOwed - time.Second)
			},
			want: "kill 2",
		},
		"no Kill is owed once the warning would have finished": {
			play: func(b *desk) { b.write(1, times(2)); b.stop(1); b.pass(time.Minute) },
		},
		"a Kill is owed for a warning never seen": {
			play: func(b *desk) { b.stop(1); b.pass(6 * day) },
			want: "kill 1",
		},
		"a Stop-All becomes single Kills, of old warnings too": {
			play: func(b *desk) {
				b.write(1)
				b.pass(20 * day)
				b.write(2)
				b.stop(9, all)
				b.write(3)
			},
			want: "write 3, kill 1, kill 2",
		},
		"a partial Stop is subtracted": {
			play: func(b *desk) { b.write(1); b.stop(1, in(ran.Area{TAIs: tais(1)})) },
			want: "kill 1 ta1, write 1 ta2",
		},
		"a stopped cell may be in another PLMN's tracking area": {
			site: &Site{ID: enb1, TAIs: append(tais(1, 2), ran.TrackingArea{PLMN: partner, TAC: 7})},
			play: func(b *desk) { b.write(1); b.stop(1, in(ran.Area{TAIs: tais(1)})) },
			want: "kill 1 ta1, withhold 1",
		},
		"but in no other of its own PLMN": {
			site: &Site{ID: enb1, TAIs: append(tais(1, 2), ran.TrackingArea{PLMN: partner, TAC: 7})},
			play: func(b *desk) { b.write(1, in(ran.Area{TAIs: tais(1, 2)})); b.stop(1, in(ran.Area{TAIs: tais(1)})) },
			want: "kill 1 ta1, write 1 ta2",
		},
		"a primary notification outlives a short text": {
			play: func(b *desk) {
				b.write(1, times(2), func(d *draft) { d.Schedule.Primary = true })
				b.pass(59 * time.Second)
			},
			want: "write 1 x2 without text",
		},
		"a Stop wins over a write that its clock may have dated too late": {
			play: func(b *desk) { b.stop(1, on("A")); b.pass(ClockSkew - time.Millisecond); b.write(1, on("B")) },
			want: "kill 1",
		},
		"but not over one whose replica knew of it": {
			play: func(b *desk) { b.write(1, on("B"), after(b.stop(1, on("A")))) },
			want: "kill 1, write 1",
		},
		"nor over one that came later than clocks differ": {
			play: func(b *desk) { b.stop(0, all, on("A")); b.pass(ClockSkew); b.write(1, on("B")) },
			want: "write 1",
		},
		"nor over one whose replica had just taken the same Stop": {
			play: func(b *desk) { b.stop(1, on("A")); b.write(1, on("B"), afterItsOwnCopy) },
			want: "kill 1, write 1",
		},
		"unless the Stop is a later repeat, while the orders stand still": {
			play: func(b *desk) {
				write := b.write(1, on("B"), afterItsOwnCopy)
				b.pass(2 * ClockSkew)
				b.stop(1, on("A"), func(d *draft) { d.Order = write.Order.Add(-1) })
			},
			want: "kill 1",
		},
		"a write that followed the Stop outlives a copy that is in doubt": {
			play: func(b *desk) { b.stop(0, all, on("A")); b.write(1, on("A")); b.write(1, on("B")) },
			want: "kill 1, write 1",
		},
		"a Stop ends only its own radio's warning": {
			play: func(b *desk) { b.write(1); b.stop(1, all, func(d *draft) { d.Kinds = ran.KindsOf(ran.GNodeB) }) },
			want: "write 1",
		},
		"a Stop in another form withholds the warning where it may touch": {
			play: func(b *desk) {
				b.write(1)
				b.write(2)
				b.stop(1, in(cells(0x101)))
				b.stop(2, in(cells(0x201)))
			},
			want: "kill 1 cell101, withhold 1, kill 2 cell201, write 2",
		},
		"a replacement that is sent does the Kill's work": {
			play: func(b *desk) { b.write(1, replacing); b.write(2); b.write(3, replacing) },
			want: "write 2, write 3 x1000",
		},
		"a replacement that has finished leaves a Kill": {
			play: func(b *desk) { b.write(1, replacing); b.write(2, replacing, times(1)); b.pass(time.Minute) },
			want: "kill 1",
		},
		"an old Kill spares a later warning that is past the window": {
			play: func(b *desk) {
				b.stop(1)
				b.write(1, in(ran.Area{TAIs: tais(1)}))
				b.pass(2 * time.Hour)
			},
			want: "kill 1 ta2",
		},
		"a reload is for its eNodeB alone, and a repeat counts once": {
			play: func(b *desk) {
				b.write(1, onlyFor(enb(2)))
				b.write(2, onlyFor(enb1))
				b.write(2, onlyFor(enb1))
			},
			want: "write 2",
		},
		"a repeat keeps the place of what it repeats": {
			play: func(b *desk) { b.write(1); b.write(1, times(3)); b.write(1) },
			want: "write 1, write 1 x3",
		},
		"a withdrawal kills its write and restores what that replaced": {
			play: func(b *desk) { b.write(1, replacing); b.withdraw(b.write(2, replacing)) },
			want: "write 1 x1000, kill 2",
		},
		"a withdrawn repeat leaves the first": {
			play: func(b *desk) { b.write(1); b.withdraw(b.write(1)) },
			want: "kill 1, write 1",
		},
		"a withdrawal restores nothing that the CBC's retry replaced": {
			play: func(b *desk) {
				b.write(1, replacing)
				refused := b.write(2, replacing)
				b.write(2, replacing)
				b.withdraw(refused)
				b.stop(2)
			},
			want: "kill 1, kill 2",
		},
		"a withdrawal restores nothing that a Stop-All ended meanwhile": {
			play: func(b *desk) {
				b.write(1, replacing)
				refused := b.write(2, replacing)
				b.stop(0, all)
				b.withdraw(refused)
			},
			want: "kill 1, kill 2",
		},
		"a refused write that the CBC stopped replaces nothing": {
			play: func(b *desk) {
				b.write(1, replacing)
				refused := b.write(2, replacing)
				b.stop(2)
				b.withdraw(refused)
			},
			want: "write 1 x1000, kill 2, kill 2",
		},
		"two withdrawn repeats leave the first": {
			play: func(b *desk) {
				b.write(1)
				second, third := b.write(1), b.write(1)
				b.withdraw(second)
				b.withdraw(third)
			},
			want: "kill 1, write 1",
		},
		"a withdrawal long after still kills its write": {
			play: func(b *desk) {
				refused := b.write(1)
				for range 300 {
					b.write(2)
				}
				b.withdraw(refused)
			},
			want: "write 2, kill 1",
		},
		"a site that left the area keeps the warning": {
			site: &Site{ID: enb1, TAIs: tais(2), Former: tais(1), Moved: movedAt},
			play: func(b *desk) { b.write(1, via(tais(1))); b.pass(2 * time.Minute) },
		},
		"a site that left the area still gets the Stop": {
			site: &Site{ID: enb1, TAIs: tais(2), Former: tais(1), Moved: movedAt},
			play: func(b *desk) {
				b.write(1, via(tais(1)), in(ran.Area{TAIs: tais(1)}))
				b.pass(2 * time.Minute)
				b.stop(1, via(tais(1)), in(ran.Area{TAIs: tais(1)}))
			},
			want: "kill 1",
		},
		"a Stop for where a site was spares what is live where it is": {
			site: &Site{ID: enb1, TAIs: tais(2), Former: tais(1), Moved: movedAt},
			play: func(b *desk) {
				b.write(1, via(tais(1, 2)))
				b.pass(2 * time.Hour)
				b.stop(1, via(tais(1)))
			},
		},
	} {
		t.Run(name, func(t *testing.T) {
			b, site := newDesk(), test.site
			if site == nil {
				site = &Site{ID: enb1, TAIs: tais(1, 2)}
			}
			test.play(b)
			if got := show(b.owed(site)); got != test.want {
				t.Errorf("owed %q, want %q", got, test.want)
			}
		})
	}
}
