package gateway_test

import (
	"testing"
	"time"

	"cbgw/internal/config"
	"cbgw/internal/testenv"
	"cbgw/internal/testenv/natstest"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

func TestAReplicaRemembersWhatTheEventsStreamHasDropped(t *testing.T) {
	server, options := natstest.Start(t, ""), queue.Options{EventsMaxBytes: 1 << 20}
	options.URL = server.URL()
	pooled := func(c *config.Config) {
		c.NodeID, c.NATSURL, c.NATSEventsMaxBytes = "east", config.Secret(options.URL), options.EventsMaxBytes
	}
	l := newLab(t, pooled)
	cbc, e := l.cbc(), l.enb(1, 1)
	l.enb(2, 2)
	cbc.write(warning(1), sbcap.CauseMessageAccepted)
	e.gets(1)
	e.confirm(1)
	cbc.stop(&sbcap.StopWarningRequest{Reference: reference(1)})
	is[*s1ap.KillRequest](t, e.receive())
	e.send(&s1ap.KillResponse{Reference: reference(1)})
	cbc.Abort()
	l.awaitMetric("cbgw_cbcs_connected", 0)
	e.send(&s1ap.PWSFailureIndication{ENB: e.id, Cells: []ran.ECGI{e.cell()}})
	testenv.Eventually(t, "the report to be stored", func() bool { return server.Holds([]byte(`"kind":"failure"`)) })

	q, err := queue.Open(t.Context(), options)
	if err != nil {
		t.Fatal(err)
	}
	defer q.Close()
	filler := &queue.Batch{Replica: queue.Replica{Node: "west", Run: queue.NewID()}, Events: make([]queue.Event, 15_000)}
	for filler.Number = 1; filler.Number <= 5; filler.Number++ {
		if err := q.Publish(t.Context(), filler); err != nil {
			t.Fatal(err)
		}
		head, _ := q.Events.Head(t.Context())
		testenv.Eventually(t, "it to be read", func() bool {
			return time.Since(head.Asked) > 600*time.Millisecond && l.metric(`cbgw_queue_lag_records{stream="events"}`) == 0 // the gauge is renewed twice meanwhile
		})
	}
	testenv.Eventually(t, "a checkpoint", func() bool {
		stored, _ := q.LoadCheckpoint(t.Context())
		return stored.Sequence > 0
	})
	l.stop()

	l = newLab(t, pooled)
	cbc = l.cbc()
	same(t, is[*sbcap.PWSFailureIndication](t, cbc.receive()).ENB, e.id)
	l.awaitMetric("cbgw_enodebs_known", 2)
	cbc.write(warning(2), sbcap.CauseMessageAccepted)
	l.enb(1, 1).gets(2)
	silent := l.enb(2, 2)
	silent.gets(2)
	is[*s1ap.KillRequest](t, silent.receive()) // it never answered
}
