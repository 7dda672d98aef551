package transport

import (
	"sync"
	"time"
)

// A watchdog looks over many associations on one timer, so that sending needs
// no timer and no clock. It exists only while it has associations.
type watchdog struct {
	period time.Duration
	timer  *time.Timer
	conns  map[*conn]struct{}
}

var watchdogs = struct {
	sync.Mutex
	byPeriod map[time.Duration]*watchdog
}{byPeriod: map[time.Duration]*watchdog{}}

func (o *Options) watchPeriod() time.Duration {
	return min(max(o.StallTimeout/4, time.Millisecond), time.Second)
}

func watch(c *conn) {
	watchdogs.Lock()
	defer watchdogs.Unlock()
	period := c.opts.watchPeriod()
	w := watchdogs.byPeriod[period]
	if w == nil {
		w = &watchdog{period: period, conns: map[*conn]struct{}{}}
		w.timer = time.AfterFunc(period, w.patrol)
		watchdogs.byPeriod[period] = w
	}
	w.conns[c] = struct{}{}
}

func unwatch(c *conn) {
	watchdogs.Lock()
	defer watchdogs.Unlock()
	w := watchdogs.byPeriod[c.opts.watchPeriod()]
	delete(w.conns, c)
	if len(w.conns) == 0 {
		w.timer.Stop()
		delete(watchdogs.byPeriod, w.period)
	}
}

func (w *watchdog) patrol() {
	now := time.Now()
	for _, c := range w.busyConns() {
		if err := c.stalled(now); err != nil {
			c.abort(err)
		}
	}

	watchdogs.Lock()
	defer watchdogs.Unlock()
	if len(w.conns) > 0 {
		w.timer.Reset(w.period)
	}
}

func (w *watchdog) busyConns() (busy []*conn) {
	watchdogs.Lock()
	defer watchdogs.Unlock()
	for c := range w.conns {
		if c.busy.Load() {
			busy = append(busy, c)
		}
	}
	return busy
}
