package proxy

import (
	"slices"
	"sync"
	"time"

	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/transport"
)

// Some sites never answer, so requests are forgotten by age and by number.
const (
	requestLifetime = time.Minute
	maxRequests     = 16 << 10 // a long catch-up from several gateways
)

// An asker sent a site a warning or a Kill.
type asker struct{ gateway transport.Conn }

// theCore is the asker that is no gateway.
var theCore asker

type request struct {
	subject  subject
	asker    asker
	sent     time.Time
	answered time.Time // when its asker was given the answer to another's copy
}

// requests finds who a site's answer is for, though an answer names only its
// procedure and reference. It is safe for concurrent use.
type requests struct {
	mu   sync.Mutex
	open []request // those that the site has not answered, oldest first
}

func (r *requests) add(about subject, who asker, now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for len(r.open) >= maxRequests || len(r.open) > 0 && now.Sub(r.open[0].sent) > requestLifetime {
		r.remove(0)
	}
	r.open = append(r.open, request{subject: about, asker: who, sent: now})
}

// answer returns who gets an answer: everyone who asked about its subject and
// has had none, or the core if nobody asked.
//
// Every gateway sends its own copy of a request, and only the first copy of a
// Kill finds anything on air, so all of them get the first answer. The site
// then answers the other copies. Those answers must not pass for the answer to
// a further request that was waiting behind them, such as one for another area.
func (r *requests) answer(about subject, now time.Time) (askers []asker) {
	r.mu.Lock()
	defer r.mu.Unlock()
	oldest := slices.IndexFunc(r.open, func(q request) bool { return q.subject == about })
	if oldest < 0 {
		return []asker{theCore}
	}
	copyAnswered := r.open[oldest].answered // zero unless this answers a copy
	for i := oldest; i < len(r.open); i++ {
		q := &r.open[i]
		if q.subject == about && q.answered.IsZero() && q.sent.After(copyAnswered) && !slices.Contains(askers, q.asker) {
			q.answered, askers = now, append(askers, q.asker)
		}
	}
	r.remove(oldest)
	return askers
}

// object returns who gets an Error Indication about a procedure: everyone who
// waits for an answer in it, or the core if nobody asked. It names no reference,
// so it settles only the oldest request, and the others stay open to an answer.
func (r *requests) object(procedure ie.ProcedureCode) (askers []asker) {
	r.mu.Lock()
	defer r.mu.Unlock()
	oldest := slices.IndexFunc(r.open, func(q request) bool { return q.subject.procedure == procedure })
	if oldest < 0 {
		return []asker{theCore}
	}
	for _, q := range r.open[oldest:] {
		if q.subject.procedure == procedure && q.answered.IsZero() && !slices.Contains(askers, q.asker) {
			askers = append(askers, q.asker)
		}
	}
	r.remove(oldest)
	return askers
}

// remove moves the older requests up, since they are usually none.
func (r *requests) remove(i int) {
	copy(r.open[1:], r.open[:i])
	r.open[0] = request{}
	if r.open = r.open[1:]; len(r.open) == 0 {
		r.open = nil // a long catch-up leaves no memory behind
	}
}
