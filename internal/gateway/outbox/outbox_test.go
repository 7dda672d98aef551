package outbox

import (
	"log/slog"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"cbgw/internal/gateway/metrics"
	"cbgw/internal/limits"
	"cbgw/queue"
	"cbgw/ran"
)

func newOutbox() *Outbox {
	return New(slog.New(slog.DiscardHandler), metrics.New(prometheus.NewRegistry()).Outbox)
}

func drain(o *Outbox) (batches []queue.Batch) {
	for !o.Empty() {
		events, _ := o.take()
		o.delivered()
		batches = append(batches, queue.Batch{Events: events})
	}
	return batches
}

func TestEveryBatchFitsNATS(t *testing.T) {
	plmn := ran.PLMN{0x13, 0x40, 0x01}
	// The messages that grow most as JSON are lists of cancelled cells.
	for site, cells := range map[ran.SiteID]int{
		{PLMN: plmn, Kind: ran.ENodeB, Bits: 18, Number: 1<<18 - 1}: 128 << 10 / 9,
		{PLMN: plmn, Kind: ran.NgENB, Bits: 18, Number: 1<<18 - 1}:  164 << 10 / 9,
		{PLMN: plmn, Kind: ran.GNodeB, Bits: 32, Number: 1<<32 - 1}: 164 << 10 / 11,
	} {
		o := newOutbox()
		var largest ran.Report
		for range cells {
			largest.Cells = append(largest.Cells, ran.CellCount{Cell: ran.CGI{PLMN: plmn, NR: site.Kind == ran.GNodeB, Cell: 1<<28 - 1}, Broadcasts: 65535})
		}
		for range 3 {
			o.Add(queue.Event{Refusal: &queue.Refusal{Request: queue.Request{PDU: make([]byte, MaxRefusedPDU)}}})
			o.AddOutcome(queue.Subject{Procedure: queue.ProcedureKill}, queue.ResultConfirmed, "", queue.Answer{Site: site, Report: largest})
			for range 20_000 {
				o.AddOutcome(queue.Subject{Procedure: queue.ProcedureKill}, queue.ResultSent, "", queue.Answer{Site: site})
			}
		}
		answers := 0
		for _, batch := range drain(o) {
			if data, err := batch.MarshalBinary(); err != nil || len(data) > 1000<<10 {
				t.Fatalf("%v: a batch of %d octets (%v)", site.Kind, len(data), err)
			}
			for _, event := range batch.Events {
				if outcome := event.Outcome; outcome != nil {
					answers += len(outcome.Sites)
				}
			}
		}
		if answers != 3*20_001 {
			t.Errorf("%v: %d answers came out", site.Kind, answers)
		}
	}
}

// An outcome is stored under the key for its kind of site, so it must have no other kind in it.
func TestEachKindOfSiteHasItsOwnEvent(t *testing.T) {
	o, enb := newOutbox(), ran.ENBID{Number: 7}
	o.AddOutcome(queue.Subject{Procedure: queue.ProcedureWrite}, queue.ResultSent, "", queue.Answer{Site: enb.Site()}, queue.Answer{Site: enb.NgSite()}, queue.Answer{Site: enb.Site()})
	events := drain(o)[0].Events
	if len(events) != 2 || len(events[0].Outcome.Sites) != 2 || len(events[1].Outcome.Sites) != 1 {
		t.Errorf("the events are %+v", events)
	}
}

func TestAFullOutboxDropsTheNewest(t *testing.T) {
	o, pdu := newOutbox(), make([]byte, MaxRefusedPDU)
	for size := range 500 {
		o.Add(queue.Event{Refusal: &queue.Refusal{Request: queue.Request{PDU: pdu}, Size: size}})
	}
	batches := drain(o)
	if last := len(batches) - 1; last < 100 || last*MaxRefusedPDU > limits.Outbox || batches[last].Events[0].Refusal.Size != last {
		t.Errorf("%d events were kept", len(batches))
	}
}
