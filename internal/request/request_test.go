package request

import (
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/sbcap"
)

type write = sbcap.WriteReplaceWarningRequest

func TestSchedules(t *testing.T) {
	text, primary := []byte{1}, optional.Of[cbs.WarningType](0)
	for name, test := range map[string]struct {
		write write
		life  time.Duration
		ends  bool
	}{
		"period times count":                          {write{Content: text, RepetitionPeriod: 10, Broadcasts: 5}, 50 * time.Second, true},
		"the extended period overrides the basic one": {write{Content: text, RepetitionPeriod: 10, ExtendedRepetitionPeriod: 5000, Broadcasts: 2}, 10000 * time.Second, true},
		"until stopped":                               {write{Content: text, RepetitionPeriod: 10, Concurrent: true}, 0, false},
		"no broadcast":                                {write{Content: text, RepetitionPeriod: 10}, 0, true},
		"a single broadcast":                          {write{Content: text, Broadcasts: 1}, ledger.Brief, true},
		"a primary notification, whatever its count":  {write{WarningType: primary, RepetitionPeriod: 10, Broadcasts: 999}, ledger.Brief, true},
		"one with a short text":                       {write{WarningType: primary, Content: text, RepetitionPeriod: 1, Broadcasts: 2}, ledger.Brief, true},
	} {
		if life, ends := scheduleOf(&test.write).Lifetime(); life != test.life || ends != test.ends {
			t.Errorf("%s: it lives %v, and ends: %v", name, life, ends)
		}
	}
}

func TestTheStreamPlacesAJobThatHasNoOrder(t *testing.T) {
	received := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	r, stored, stamp := Request{Write: &write{}}, &queue.Job{Request: queue.Request{Received: received}}, received.Add(time.Hour)
	if job := r.Job(stored, 1, stamp, true); !job.At.Equal(stamp) || !job.Order.Equal(stamp) || !job.Certain {
		t.Errorf("without an order: %+v", job)
	}
	stored.Order = received.Add(1)
	if job := r.Job(stored, 1, stamp, true); !job.At.Equal(received) || !job.Order.Equal(stored.Order) || job.Certain {
		t.Errorf("with one: %+v", job)
	}
}
