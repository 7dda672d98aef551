package ledger

import (
	"slices"
	"testing"
	"time"
)

func TestAnENodeBIsKnownForADay(t *testing.T) {
	var d Directory
	site := d.Enrol(enb1, tais(1), epoch)
	d.Lost(site, epoch.Add(time.Hour))

	d.Expire(epoch.Add(25 * time.Hour))
	if unknown := d.Unknown(tais(1, 2)); !d.Knows(enb1) || !slices.Equal(unknown, tais(2)) {
		t.Errorf("a day after it left: known %v, unknown TAIs %v", d.Knows(enb1), unknown)
	}
	d.Expire(epoch.Add(25*time.Hour + time.Second))
	if unknown := d.Unknown(tais(1)); d.Len() != 0 || len(unknown) != 1 {
		t.Errorf("after that: %d known, unknown TAIs %v", d.Len(), unknown)
	}
}

func TestAMoveIsRememberedForStops(t *testing.T) {
	var d Directory
	before := d.Enrol(enb1, tais(1, 2), epoch)
	if same := d.Enrol(enb1, tais(2, 1), epoch.Add(time.Minute)); !same.Moved.IsZero() {
		t.Error("the same tracking areas in another order count as a move")
	}

	moved := epoch.Add(time.Hour)
	d.Enrol(enb1, tais(2, 3), moved)
	d.Saw(before, epoch.Add(time.Minute))  // another replica's news, read late
	d.Lost(before, moved.Add(time.Minute)) // its old link, which died unnoticed
	if got := d.Unknown(tais(1, 2, 3)); !slices.Equal(got, tais(1)) {
		t.Errorf("unknown to a write: %v", got)
	}
	if got := d.UnknownToStop(tais(1, 2, 3, 4)); !slices.Equal(got, tais(4)) {
		t.Errorf("unknown to a Stop: %v", got)
	}
	if again := d.Enrol(enb1, tais(2, 3), moved.Add(time.Hour)); !again.Moved.Equal(moved) || !slices.Equal(again.Former, tais(1)) {
		t.Errorf("on its next S1 Setup it is %+v", again)
	}
}

func TestNewsOfAMoveCountsEvenAfterTheOldLinkEnds(t *testing.T) {
	var d Directory
	d.Lost(d.Enrol(enb1, tais(1), epoch), epoch.Add(time.Hour+time.Millisecond))
	d.Saw(&Site{ID: enb1, TAIs: tais(2)}, epoch.Add(time.Hour))
	if got := d.Unknown(tais(1, 2)); !slices.Equal(got, tais(1)) {
		t.Errorf("unknown: %v", got)
	}
}
