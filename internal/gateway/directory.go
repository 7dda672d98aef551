package gateway

import (
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	ledger "cbgw/internal/oldledger"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// directory is the eNodeBs known on any replica. This replica's enter it at
// once, and the others' as their events are read.
type directory struct {
	metrics   *Metrics
	peerHeard atomic.Pointer[time.Time] // when another replica last spoke

	mu      sync.RWMutex
	known   ledger.Directory
	expired time.Time
}

func (d *directory) change(edit func(*ledger.Directory)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	edit(&d.known)
	d.metrics.enbsKnown.Set(float64(d.known.Len()))
}

// enrol records an eNodeB's tracking areas. It returns nil for a newcomer when limit eNodeBs are known.
func (d *directory) enrol(id ran.ENBID, tais []ran.TAI, now time.Time, limit int) (site *ledger.Site) {
	d.change(func(known *ledger.Directory) {
		if known.Len() < limit || known.Knows(id) {
			site = known.Enrol(id, tais, now)
		}
	})
	return site
}

func (d *directory) learn(enb *queue.ENodeB, at time.Time) {
	site := &ledger.Site{ID: enb.ID, TAIs: enb.TAIs, Moved: enb.Moved, Former: enb.FormerTAIs}
	d.change(func(known *ledger.Directory) {
		if enb.Change == queue.Disconnected {
			known.Lost(site, at)
		} else {
			known.Saw(site, at)
		}
	})
}

// expire forgets eNodeBs that are long gone, walking the directory once a minute at most.
func (d *directory) expire(now time.Time) {
	d.change(func(known *ledger.Directory) {
		if now.Sub(d.expired) > time.Minute {
			d.expired = now
			known.Expire(now)
		}
	})
}

func (d *directory) size() int {
	d.mu.RLock()
	defer d.mu.RUnlock()
	return d.known.Len()
}

// hasPeers reports whether another replica is running, which may know an eNodeB that this one does not yet.
func (d *directory) hasPeers(now time.Time) bool {
	heard := d.peerHeard.Load()
	return heard != nil && now.Sub(*heard) < runningFor
}

// route returns the request's unknown TAIs, or a refusal if it selects no known eNodeB.
func (d *directory) route(message sbcap.Message) ([]ran.TAI, *refusal) {
	d.mu.RLock()
	defer d.mu.RUnlock()
	var asked, unknown []ran.TAI
	switch request := message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		enb, one := request.ENB.Get()
		switch {
		case d.known.Len() == 0:
			return nil, &refusal{sbcap.CauseWarningBroadcastNotOperational, "no eNodeB is known"}
		case one && !d.known.Knows(enb):
			return nil, &refusal{sbcap.CauseParameterValueInvalid, fmt.Sprintf("eNodeB %v is not known", enb)}
		case !one:
			asked, unknown = request.TAIs, d.known.Unknown(request.TAIs)
		}
	case *sbcap.StopWarningRequest:
		asked, unknown = request.TAIs, d.known.UnknownToStop(request.TAIs)
	}
	if len(asked) > 0 && len(unknown) == len(asked) { // TS 29.168 4.3.4.3.6
		return nil, &refusal{sbcap.CauseTrackingAreaNotValid, fmt.Sprintf("no known eNodeB serves %v or any other listed tracking area", asked[0])}
	}
	return unknown, nil
}
