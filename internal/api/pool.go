package api

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/singleflight"

	"cbgw/persistence"
)

const (
	// A status waits poolWait for Postgres, and then makes do with an overview that is up to poolKept old.
	poolWait = 500 * time.Millisecond
	poolKept = 10 * time.Second
)

// A poolView gives /status the history's overview of the pool, without making it depend on Postgres.
type poolView struct {
	history func() (*persistence.Store, error)
	reading singleflight.Group

	mu     sync.Mutex
	latest persistence.Overview
	readAt time.Time
}

// overview returns the zero Overview if the history has given none lately.
func (p *poolView) overview(ctx context.Context, wait time.Duration) persistence.Overview {
	// The read serves every request that joins it, so it outlives the one that began it. The store bounds its time.
	read := p.reading.DoChan("", func() (any, error) { return nil, p.read(context.WithoutCancel(ctx)) })
	select {
	case <-read: // The history's own status reports a failure.
	case <-time.After(wait):
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.readAt) > poolKept {
		return persistence.Overview{}
	}
	return p.latest
}

func (p *poolView) read(ctx context.Context) error {
	store, err := p.history()
	if err != nil {
		return err
	}
	overview, err := store.Overview(ctx)
	if err != nil {
		return err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.latest, p.readAt = overview, time.Now()
	return nil
}
