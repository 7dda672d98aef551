package project

import (
	"context"
	"maps"
	"net/netip"
	"time"

	"github.com/google/uuid"

	"cbgw/queue"
	"cbgw/sbcap"

	cbcrequest "cbgw/internal/request"
)

// A faulty CBC can be refused thousands of times a second. Of each burst of like refusals the history
// keeps the first few, and counts the rest on the first, so that they bury no real warning.
const (
	keptRefusals = 20
	// keptForOneWarning is more, since a 5G warning takes a request for each tracking area.
	keptForOneWarning = 200
	burstEndsAfter    = time.Minute // without a refusal
	longestBurst      = time.Hour
)

// burstKey is what like refusals share.
type burstKey struct {
	cbc   netip.Addr
	kind  queue.JobKind
	cause sbcap.Cause
}

type burst struct {
	first       uuid.UUID
	began, last time.Time
	kept        int
}

// onlyCounted reports whether a refusal is past its burst's limit, and counts it if so.
func (b *batch) onlyCounted(ctx context.Context, refusal *queue.Refusal) (bool, error) {
	maps.DeleteFunc(b.bursts, func(_ burstKey, s *burst) bool {
		return b.now.Sub(s.last) > burstEndsAfter || b.now.Sub(s.began) > longestBurst
	})
	key := burstKey{refusal.CBC.Addr(), refusal.Kind, refusal.Cause}
	s := b.bursts[key]
	if s == nil {
		s = &burst{first: refusal.ID, began: b.now}
		b.bursts[key] = s
	}
	s.last = b.now
	if s.kept < keptRefusals || s.kept < keptForOneWarning && b.asksMoreOfLive(refusal) {
		s.kept++
		return false, nil
	}
	if b.requests[s.first] == nil {
		if _, err := b.loadRequests(ctx, `requests WHERE id = $1`, s.first); err != nil {
			return false, err
		}
	}
	if first := b.requests[s.first]; first != nil { // unless it has been pruned
		first.Repeats++
		b.changedRequests[first.Key] = first
	}
	return true, nil
}

func (b *batch) asksMoreOfLive(refusal *queue.Refusal) bool {
	reference, named := refusal.Reference.Get()
	if !named || b.live(reference) == nil {
		return false
	}
	_, malformed := cbcrequest.Decode(refusal.PDU)
	return malformed == nil
}
