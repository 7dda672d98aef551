package order

import (
	"maps"
	"slices"
	"testing"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
)

// at is an instant so many milliseconds into a test.
func at(ms int) time.Time { return time.UnixMilli(1e12 + int64(ms)) }

func job(node string, kind queue.JobKind, wall int, pdu string) *queue.Job {
	return &queue.Job{Request: queue.Request{Kind: kind, Received: at(wall), PDU: []byte(pdu)}, Replica: queue.Replica{Node: node}}
}

func place(c *Clock, kind queue.JobKind, wall, monotonic int, pdu string) *queue.Job {
	j := job("here", kind, wall, pdu)
	c.Place(j, at(monotonic))
	return j
}

func TestPlacesNeverGoBackWithTheClock(t *testing.T) {
	c := New("here")
	stop := place(c, queue.JobStop, 600_000, 0, "stop")
	if write := place(c, queue.JobWrite, 10, 10, "write"); !write.Order.After(stop.Order) {
		t.Errorf("after a Stop at %v, the write is at %v", stop.Order, write.Order)
	}
	if write := place(c, queue.JobWrite, 700_000, 700_000, "write"); !write.Order.Equal(at(700_000)) {
		t.Errorf("once the clock has caught up, a write is at %v", write.Order)
	}
}

func TestAJobFollowsOnlyWhatWasKnownAtItsReceipt(t *testing.T) {
	c := New("here")
	c.Learn(job("there", queue.JobStop, 900, ""), at(900), at(100)) // its clock is ahead
	c.Learn(job("there", queue.JobStop, 5000, ""), at(5000), at(6000))
	c.Learn(job("far", queue.JobStop, -5000, ""), at(-5000), at(150))

	waited := place(c, queue.JobWrite, 200, 200, "it waited in a frozen process")
	if want := map[string]time.Time{"there": at(900)}; !waited.Order.Equal(at(900).Add(1)) || !maps.EqualFunc(waited.Follows, want, time.Time.Equal) {
		t.Errorf("it is at %v and follows %v", waited.Order, waited.Follows)
	}
	if next := place(c, queue.JobWrite, 201, 201, "so did this"); !next.Order.Equal(waited.Order.Add(1)) {
		t.Errorf("the next is at %v", next.Order)
	}
	if fresh := place(c, queue.JobWrite, 7000, 7000, "write"); !fresh.Order.Equal(at(7000)) || len(fresh.Follows) > 0 {
		t.Errorf("one that no Stop is near is at %v and follows %v", fresh.Order, fresh.Follows)
	}
}

func TestAWriteNamesTheStopsThatItsReplicaHasJustTaken(t *testing.T) {
	c := New("here")
	place(c, queue.JobStop, 0, 0, "long before")
	recent := place(c, queue.JobStop, 4000, 4000, "just before")
	place(c, queue.JobStop, 5001, 5001, "after, though it was read first")
	if write := place(c, queue.JobWrite, 5000, 5000, "write"); !slices.Equal(write.AfterStops, []ledger.Digest{recent.Digest()}) {
		t.Errorf("got %v", write.AfterStops)
	}
}

func TestWhatIsKeptOfThePastIsBounded(t *testing.T) {
	c := New("here")
	for ms := range 3 * maxMoments {
		place(c, queue.JobStop, ms, ms, "stop")
	}
	if len(c.moments) > maxMoments || len(c.ownStops) > maxOwnStops || !c.Known().Latest.Equal(at(3*maxMoments-1)) {
		t.Errorf("%d moments and %d Stops are kept, and the latest place is %v", len(c.moments), len(c.ownStops), c.Known().Latest)
	}
}
