package ledger

import (
	"slices"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
)

func TestConflicts(t *testing.T) {
	first, second := saying([]byte("first")), saying([]byte("second!"))
	ta := func(tac ran.TAC5G) edit { return in(ran.Area{TAIs: tais(tac)}) }
	onNR := func(d *draft) { d.Kinds = ran.KindsOf(ran.GNodeB) }
	for name, test := range map[string]struct {
		play  func(*desk)
		write []edit // of serial 1, with the second text unless it says otherwise
		want  bool
	}{
		"another text":               {func(b *desk) { b.write(1, first) }, nil, true},
		"past the catch-up window":   {func(b *desk) { b.write(1, first); b.pass(2 * time.Hour) }, nil, true},
		"in part of the area":        {func(b *desk) { b.write(1, first, ta(1)) }, nil, true},
		"where a Stop has left some": {func(b *desk) { b.write(1, first); b.stop(1, ta(1)) }, nil, true},
		"that only a reload brought": {func(b *desk) { b.write(1, first, onlyFor(enb1)) }, nil, true},
		"the same text":              {func(b *desk) { b.write(1, second) }, nil, false},
		"another serial":             {func(b *desk) { b.write(2, first) }, nil, false},
		"a reload":                   {func(b *desk) { b.write(1, first) }, []edit{onlyFor(enb1)}, false},
		"a text after its primary":   {func(b *desk) { b.write(1) }, nil, false},
		"a primary after its text":   {func(b *desk) { b.write(1, first) }, []edit{saying(nil)}, false},
		"a further area":             {func(b *desk) { b.write(1, first, ta(1)) }, []edit{ta(2)}, false},
		"further cells":              {func(b *desk) { b.write(1, first, in(cells(0x100))) }, []edit{in(cells(0x101))}, false},
		"further sites":              {func(b *desk) { b.write(1, first, via(tais(3))) }, []edit{via(tais(1))}, false},
		"a further radio":            {func(b *desk) { b.write(1, first, onNR) }, nil, false},
		"stopped":                    {func(b *desk) { b.write(1, first); b.stop(1) }, nil, false},
		"stopped by a Stop-All":      {func(b *desk) { b.write(1, first); b.stop(9, all) }, nil, false},
		"stopped piece by piece":     {func(b *desk) { b.write(1, first); b.stop(1, via(tais(1))); b.stop(1, via(tais(3))) }, nil, false},
		"stopped in these cells":     {func(b *desk) { b.write(1, first); b.stop(1, in(cells(0x100))) }, []edit{in(cells(0x100))}, false},
		"replaced":                   {func(b *desk) { b.write(1, first, replacing); b.write(2, replacing) }, nil, false},
		"withdrawn":                  {func(b *desk) { b.withdraw(b.write(1, first)) }, nil, false},
		"finished":                   {func(b *desk) { b.write(1, first, times(1)); b.pass(10 * time.Second) }, nil, false},
	} {
		b := newDesk()
		test.play(b)
		write := newDesk().write(1, append([]edit{second}, test.write...)...)
		sites := []*Site{{ID: enb1, TAIs: tais(1, 2)}, {ID: enb(2), TAIs: tais(3)}}
		if got := b.Conflicts(write, sites, b.now); got != test.want {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestCopiesEndedBy(t *testing.T) {
	b := newDesk()
	copied := func(d *draft) { d.Kinds, d.Copy = ran.KindsOf(ran.GNodeB), true }
	b.write(1, copied)
	b.write(2, copied, replacing)
	b.write(3, copied, times(1))
	b.write(4, copied)
	b.stop(4, copied)
	b.write(5)
	b.pass(time.Minute)
	lte := newDesk()
	for ending, want := range map[*Job][]cbs.SerialNumber{
		lte.stop(1, via(tais(1))): {1}, lte.stop(3): nil, lte.stop(4): nil, lte.stop(5): nil, lte.stop(9, all): {1, 2},
		lte.write(6, replacing): {2}, lte.write(2, replacing): nil, lte.write(6): nil,
	} {
		var got []cbs.SerialNumber
		for _, reference := range b.CopiesEndedBy(ending, b.now) {
			got = append(got, reference.SerialNumber)
		}
		if !slices.Equal(got, want) {
			t.Errorf("action %d for %v ends %v, want %v", ending.Action, ending.Reference, got, want)
		}
	}
}

func TestLiveListsWhatHasNotEnded(t *testing.T) {
	b := newDesk()
	b.write(1)
	repeat := b.write(1)
	b.write(1, onlyFor(enb1))
	alone := b.write(2, onlyFor(enb1))
	b.write(3, times(1))
	b.write(4)
	b.stop(4)
	b.write(5, replacing)
	replacement := b.write(6, replacing)
	b.pass(2 * time.Hour)
	if got := b.Live(b.now); !slices.Equal(got, []*Job{repeat, alone, replacement}) {
		t.Errorf("%d writes are live: %+v", len(got), got)
	}
}
