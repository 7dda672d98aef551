package api

import (
	"context"
	"fmt"
	"net/http"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/wait"
	"cbgw/persistence"
)

// Events a second, for all clients together. A second's worth may come at once.
const (
	apiRate       = 100
	assetRate     = 200
	metricsRate   = 20
	checkRate     = 10
	probeRate     = 100
	strangerRate  = 20
	handshakeRate = 100
)

// Requests at once.
const (
	maxScans     = 2
	maxDownloads = 4
)

// pause is how long work over its budget is held. Instant refusals would let a
// flood spend every core on being refused; held, each connection is good for
// five a second. Two pauses, a handshake's and a request's, fit well within a
// probe's usual second.
const pause = 200 * time.Millisecond

// A budget bounds the rate of one kind of work.
type budget struct{ limiter *rate.Limiter }

func newBudget(perSecond int) budget {
	return budget{rate.NewLimiter(rate.Limit(perSecond), perSecond)}
}

// admit waits for the caller's turns. If they are more than a pause away, it
// waits out the pause and reports false. A client that sends one request at a
// time is thus slowed, and not refused.
func (b budget) admit(ctx context.Context, turns int) bool {
	// One reading of the clock decides, so that a stalled process refuses nothing that is within the budget.
	now := time.Now()
	turn := b.limiter.ReserveN(now, turns)
	if delay := turn.DelayFrom(now); delay <= pause {
		return delay == 0 || wait.For(ctx, delay)
	}
	turn.CancelAt(now)
	wait.For(ctx, pause)
	return false
}

// limit refuses the requests that are over the budget.
func (b budget) limit(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if !b.admit(r.Context(), cost(r)) {
			w.Header().Set("Retry-After", "1")
			writeError(w, http.StatusTooManyRequests,
				fmt.Sprintf("too many requests: the limit is %d a second", b.limiter.Burst()))
			return
		}
		next.ServeHTTP(w, r)
	})
}

// cost counts a large page as the pages of the default size that it would take.
func cost(r *http.Request) int {
	turns := 1
	for _, value := range r.URL.Query()["limit"] {
		size, _ := parseLimit(value) // The route will refuse a bad one.
		turns = max(turns, 1+(size-1)/persistence.DefaultLimit)
	}
	return turns
}

// slow serves every request, those over the budget after a pause.
func (b budget) slow(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		b.admit(r.Context(), 1)
		next.ServeHTTP(w, r)
	})
}

// slots bound how much of one kind of work is under way.
type slots chan struct{}

// take waits for a slot, which the caller must release.
func (s slots) take(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, readTimeout)
	defer cancel()
	select {
	case s <- struct{}{}:
		return nil
	case <-ctx.Done():
		return &Error{Status: http.StatusTooManyRequests, Message: fmt.Sprintf("too many requests: the limit is %d of this kind at once", cap(s))}
	}
}

func (s slots) release() { <-s }
