package ledger

import (
	"slices"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/limits"
	"cbgw/ran"
)

// manyCells returns a new list of cells, from some identity on.
func manyCells(first ran.CellIdentity, count int) (area ran.Area) {
	for i := range ran.CellIdentity(count) {
		area.Cells = append(area.Cells, ran.CGI{PLMN: home, Cell: first + i})
	}
	return area
}

func (b *desk) reloadOctets() (octets int) {
	for _, w := range b.warnings {
		octets += w.octets[reloadClass]
	}
	return octets
}

func TestAReloadAddsOnlyItsSite(t *testing.T) {
	for name, test := range map[string]struct{ reloads, cells int }{"many": {21_000, 0}, "of a long list": {256, 65535}} {
		t.Run(name, func(t *testing.T) {
			b, area, text := newDesk(), manyCells(0x100, test.cells), make([]byte, 1246)
			original := b.write(1, in(area), saying(text))
			before := b.Load(b.now)
			var last *Job
			for number := range uint32(test.reloads) {
				last = b.write(1, in(ran.Area{Cells: slices.Clone(area.Cells)}), saying(text), onlyFor(enb(number)))
			}
			if after := b.Load(b.now); after.Small != before.Small || after.Large != before.Large || len(after.Warnings) != 1 {
				t.Errorf("the load went from %+v to %+v", before, after)
			}
			if got := b.reloadOctets(); got != test.reloads*jobOctets {
				t.Errorf("they hold %d octets each", got/test.reloads)
			}
			if &last.PDU[0] != &original.PDU[0] || test.cells > 0 && &last.Scope.cells[0] != &original.Scope.cells[0] {
				t.Error("a reload has its own copy of the text or the area")
			}
		})
	}
}

func TestReloadsPastTheirRoomAreForgottenAndTheirWarningIsNot(t *testing.T) {
	b, site := newDesk(), &Site{ID: enb1, TAIs: tais(1)}
	b.write(1)
	for number := range uint32(80) {
		b.write(1, in(manyCells(ran.CellIdentity(number+1)<<8, 65535)), onlyFor(enb(number+1)))
		b.jobs = b.jobs[:0]
		b.pass(time.Millisecond)
	}
	if got := b.reloadOctets(); got > limits.Reloads+2<<20 {
		t.Errorf("the reloads hold %d MiB", got>>20)
	}
	if got := show(b.owed(site)); got != "write 1" {
		t.Errorf("the first site is owed %q", got)
	}
}

func TestNoRoomIsUsedUpByAnother(t *testing.T) {
	b, long := newDesk(), manyCells(0, 1000)
	quake := func(d *draft) { d.Reference.MessageID = 4352 }
	small, large, reload := b.write(1), b.write(2, in(long)), b.write(2, in(long), onlyFor(enb1))
	smallQuake, largeQuake := b.write(3, quake), b.write(4, quake, in(long))
	all := []*Job{small, large, reload, smallQuake, largeQuake}
	const full = 1 << 40
	for name, test := range map[string]struct {
		load    Load
		refused []*Job
	}{
		"empty":            {Load{}, nil},
		"large warnings":   {Load{Large: limits.LargeWarnings}, []*Job{large}},
		"large ETWS too":   {Load{Large: full}, []*Job{large, largeQuake}},
		"small warnings":   {Load{Small: limits.SmallWarnings}, []*Job{small}},
		"all, many a time": {Load{Small: full, Large: full}, []*Job{small, large, largeQuake}},
	} {
		for i, job := range all {
			if got := test.load.HasRoomFor(job); got == slices.Contains(test.refused, job) {
				t.Errorf("%s: room for write %d is %v", name, i, got)
			}
		}
	}
}

func TestLargeWarningsThatFinishDoNotPushOutASmallOnesKill(t *testing.T) {
	b, area := newDesk(), manyCells(0x10000, 65535)
	b.write(1)
	b.stop(1)
	for serial := range cbs.SerialNumber(40) {
		b.pass(time.Minute)
		b.write(2+serial, in(area), replacing, func(d *draft) { d.Schedule.Count = 0 }, saying([]byte("text")))
	}
	if got := show(b.owed(&Site{ID: enb1, TAIs: tais(1)})); got != "kill 1" || len(b.warnings) > 40 {
		t.Errorf("owed %q, with %d warnings kept", got, len(b.warnings))
	}
}

func TestAStormOfReplacingReloadsWithholdsNoLateWarning(t *testing.T) {
	b := newDesk()
	b.write(1, replacing)
	b.pass(time.Second)
	elsewhere := &desk{Ledger: New(time.Hour), now: b.now}
	late := []*Job{elsewhere.write(2), elsewhere.write(3, replacing)}
	b.pass(time.Second)
	for number := range uint32(limits.RecentEndings / jobOctets) {
		b.write(1, replacing, onlyFor(enb(2+number)))
	}
	for _, job := range late {
		b.Apply(job, b.now)
	}
	if got := show(b.owed(&Site{ID: enb1, TAIs: tais(1)})); got != "write 2, write 3 x1000" {
		t.Errorf("owed %q", got)
	}
}

func TestWithdrawnReloadsAreBoundedAndLeaveTheirWarningAlone(t *testing.T) {
	b := newDesk()
	b.write(1)
	for number := range uint32(limits.PartialStops>>20 + 20) {
		b.withdraw(b.write(1, in(manyCells(ran.CellIdentity(number+2)<<8, 65535)), onlyFor(enb(number+2))))
		b.jobs = b.jobs[:0]
		b.pass(time.Millisecond)
	}
	kept := 0
	for group := range b.warnings[key{ran.ENodeB, cbs.Reference{MessageID: 4370, SerialNumber: 1}}].groups() {
		kept += len(group.endings)
	}
	if got := show(b.owed(&Site{ID: enb1, TAIs: tais(1)})); got != "write 1" || kept > limits.PartialStops>>20+1 {
		t.Errorf("owed %q, with %d withdrawals kept", got, kept)
	}
}

func TestAWithdrawnReloadGivesBackWhatItReplaced(t *testing.T) {
	b := newDesk()
	b.write(1, replacing, onlyFor(enb1))
	b.withdraw(b.write(2, replacing, onlyFor(enb1)))
	if got := show(b.owed(&Site{ID: enb1, TAIs: tais(1)})); got != "write 1 x1000, kill 2" || len(b.Load(b.now).Warnings) != 1 {
		t.Errorf("owed %q, with %v live", got, b.Load(b.now).Warnings)
	}
}

// BenchmarkWithdrawnReloads takes in and withdraws a reload for each of 4,000 sites.
func BenchmarkWithdrawnReloads(b *testing.B) {
	for b.Loop() {
		desk := newDesk()
		desk.write(1, replacing)
		for number := range uint32(4000) {
			desk.withdraw(desk.write(1, replacing, onlyFor(enb(number))))
		}
	}
}
