package ranside

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"cbgw/cbs"
	"cbgw/internal/gateway/ranside/plan"
	"cbgw/internal/ledger"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// probeID is the one message identifier that no service may use (TS 23.041 9.4.1.2.2).
	probeID cbs.MessageID = math.MaxUint16
	// probeRate is in sites a second, and probeAtOnce is how many sites a new job may have to wait for.
	probeRate, probeAtOnce = 2000, 16
)

var errNoProbeSerial = errors.New("CBCs have used every serial number of the probe's message identifier")

// ProbeResult is how sites have answered a Kill: a probe's, or that of an operator's Stop.
type ProbeResult struct {
	// Stopped is those of the Answered that had the warning on air.
	Answered, Stopped int
	// Silent is this replica's sites that did not answer in [queue.AnswerTimeout].
	Silent []ran.SiteID
	// Away is the known sites that are connected to no running replica.
	Away []ran.SiteID
}

// probed is a link that has been sent a probe.
type probed struct {
	link *link
	site ran.SiteID
	sent time.Time
}

func (p probed) answered() bool { return !p.link.lastProbeAnswer.get().Before(p.sent) }

// Probe sends each of this replica's sites a Kill for a warning that is never broadcast, and waits
// for the answers. It is no job: nothing is stored, and nothing is owed to a site that misses it.
// The sites that are exempt are left out of it and of its result.
func (s *Side) Probe(ctx context.Context, exempt func(ran.SiteID) bool) (ProbeResult, error) {
	var sent []probed
	pace := rate.NewLimiter(probeRate, probeAtOnce)
	for some := range slices.Chunk(s.routes(), probeAtOnce) {
		err := pace.WaitN(ctx, len(some))
		if err == nil {
			s.do(func() { sent, err = s.sendProbes(sent, some, exempt) })
		}
		if err != nil {
			return ProbeResult{}, err
		}
	}

	silent := slices.Clone(sent)
	wait.Until(queue.AnswerTimeout, func() bool {
		for len(silent) > 0 && silent[0].answered() {
			silent = silent[1:]
		}
		return len(silent) == 0 || ctx.Err() != nil
	})
	named := func(site *ledger.Site, _ time.Time) bool { return !exempt(site.ID) }
	result := ProbeResult{Away: s.options.Directory.Away(time.Now(), named)}
	for _, p := range slices.DeleteFunc(silent, probed.answered) {
		result.Silent = append(result.Silent, p.site)
	}
	result.Answered = len(sent) - len(result.Silent)
	return result, ctx.Err()
}

// sendProbes is for the dispatcher's goroutine, so that no write can come between the choice of a reference and its Kill.
func (s *Side) sendProbes(sent []probed, routes []*plan.Link[*link], exempt func(ran.SiteID) bool) ([]probed, error) {
	reference, ok := s.references.unused(probeID)
	if !ok {
		return sent, errNoProbeSerial
	}
	for _, route := range routes {
		if route.Site == nil || exempt(route.Site.ID) {
			continue
		}
		pdu, err := route.Peer.radio.Kill(reference, ran.Area{}, false)
		if err != nil {
			return sent, err
		}
		sent = append(sent, probed{route.Peer, route.Site.ID, time.Now()})
		_ = route.Peer.conn.Send(pdu) // the site is then silent
	}
	return sent, nil
}

// LastAnswers returns when each of this replica's sites last answered a warning, a
// Kill or a probe. That is the zero time if it has not on the association that it has now.
func (s *Side) LastAnswers() map[ran.SiteID]time.Time {
	answers := map[ran.SiteID]time.Time{}
	for some := range slices.Chunk(s.routes(), sitesAtOnce) {
		s.do(func() {
			for _, route := range some {
				if route.Site != nil {
					answers[route.Site.ID] = route.Peer.lastAnswer.get()
				}
			}
		})
	}
	return answers
}
