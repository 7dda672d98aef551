package cbcside

import (
	"testing"
	"time"

	"cbgw/queue"
)

func TestAReportIsHeldFromWhenItCouldFirstBeTold(t *testing.T) {
	now, long := time.Now(), time.Now().Add(-2*holdTime)
	for stored, want := range map[time.Time]int{now: 1, long: 0} {
		r := newReports(Options{}, &links{})
		if r.add(t.Context(), &queue.PWSReport{ID: queue.NewID()}, long, stored, "gw"); len(r.held) != want {
			t.Errorf("stored %v ago: %d held, want %d", now.Sub(stored), len(r.held), want)
		}
	}
}
