package events

import (
	"log/slog"
	"testing"
	"time"

	"cbgw/internal/testenv"
	"cbgw/queue"
)

func TestTheSitesAreListedWhenTheStreamMayLackASite(t *testing.T) {
	for name, mishap := range map[string]func(*pool){
		"dropped for room": (*pool).fill,
		"replaced":         (*pool).replaceEvents,
		"unreadable":       func(p *pool) { must(p.js.Publish(p.Context(), "cbgw.events", []byte("{"))) },
	} {
		t.Run(name, func(t *testing.T) {
			p := newPool(t, "", queue.Options{EventsMaxBytes: 1 << 20})
			r := p.start("east")
			p.publish("west", connected(1))
			testenv.Eventually(t, "the site to be known", func() bool { return r.Directory.Knows(enb(1)) })
			if r.siteLists.Load() != 0 {
				t.Error("the sites were listed with nothing amiss")
			}
			mishap(p)
			testenv.Eventually(t, "a site list", func() bool { return r.siteLists.Load() == 1 })
			p.publish("west", connected(2))
			testenv.Eventually(t, "later events to be read", func() bool { return r.Directory.Knows(enb(2)) })
		})
	}
}

func TestWhenTheRollIsDue(t *testing.T) {
	start := time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	r := &siteList{log: slog.New(slog.DiscardHandler), first: 11, listed: start}
	for _, step := range []struct {
		what        string
		after       time.Duration
		first, last queue.Sequence
		headAge     time.Duration
		want        bool
	}{
		{"only earlier runs' records are dropped", time.Hour, 11, 50, 0, false},
		{"it is almost time", ListInterval - time.Second, 11, 60, 0, false},
		{"it is time, but NATS is away", ListInterval, 11, 60, time.Minute, false},
		{"NATS is back", 21 * time.Hour, 11, 70, 0, true},
		{"all before that site list is dropped", 22 * time.Hour, 71, 90, 0, false},
		{"its first record is dropped", 23 * time.Hour, 72, 100, 0, true},
		{"the next one's is dropped at once", 23*time.Hour + time.Second, 102, 110, 0, false},
		{"a while later", 23*time.Hour + relistPause, 102, 120, 0, true},
		{"the interval counts from then", 43 * time.Hour, 102, 130, 0, false},
	} {
		now := start.Add(step.after)
		if got := r.due(t.Context(), queue.Head{First: step.first, Last: step.last, Asked: now.Add(-step.headAge)}, now); got != step.want {
			t.Errorf("%s: due is %v", step.what, got)
		}
	}
}
