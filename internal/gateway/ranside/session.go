package ranside

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/gateway/listener"
	"cbgw/internal/gateway/metrics"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// setupTime is how long an association may go without a successful Setup.
	setupTime = 30 * time.Second
	// A site that sends more than this unasked is read more slowly, and SCTP holds it back.
	unaskedRate, unaskedBurst = 50, 200
)

// session reads one association. It changes what the dispatcher owns only through do.
type session struct {
	options    *Options
	dispatcher *dispatcher
	do         func(func())
	peers      metrics.Peers

	link     *link
	site     optional.Value[ran.SiteID] // absent before the first Setup
	accepted func()
	logLimit *rate.Limiter
}

// Serve reads a site's association until it ends.
func (s *Side) Serve(ctx context.Context, a *listener.Association, radio Radio, peers metrics.Peers) {
	session := &session{options: &s.options, dispatcher: s.dispatcher, do: s.do, peers: peers, link: newLink(a.Conn, radio), logLimit: listener.NewLogLimit()}
	unasked := rate.NewLimiter(unaskedRate, unaskedBurst)
	deadline := time.AfterFunc(setupTime, func() { a.Reject(metrics.NoSetup) })
	defer deadline.Stop()
	session.accepted = func() {
		deadline.Stop()
		a.Uncount() // the listener's limit is for associations that have yet to say whose they are
	}
	for {
		pdu, err := a.Receive()
		switch {
		case err == nil && session.handle(ctx, pdu):
			continue
		case listener.Discarded(err):
			session.fault(ctx, err)
			session.send(ctx, radio.Unreadable())
		case err != nil:
			session.end(ctx, a.Ended(err))
			return
		}
		_ = unasked.Wait(ctx) // it fails only when the association is being closed
	}
}

// handle acts on a message, and reports whether it was an answer that was waited for.
func (s *session) handle(ctx context.Context, pdu []byte) (asked bool) {
	reading := s.link.radio.Read(pdu, s.site.Present())
	if reading.Routine {
		s.peers.Routine.Inc()
	} else if reading.Fault != nil {
		s.fault(ctx, reading.Fault)
	}
	if reading.Subscriber {
		s.options.Metrics.UEMessages.Inc()
	}
	s.send(ctx, reading.Reply)

	switch {
	case reading.Answer != nil:
		return s.answer(ctx, reading.Answer)
	case reading.Setup != nil:
		s.setUp(ctx, reading.Setup)
	case reading.Objection != nil:
		s.object(ctx, reading.Objection)
	case reading.Report != nil:
		s.report(ctx, reading.Report)
	}
	return false
}

func (s *session) setUp(ctx context.Context, setup *Setup) {
	if id, ok := s.site.Get(); ok && setup.Update {
		setup.ID = id
	}
	verdict := UnknownPLMN
	if len(setup.TAIs) == 0 || slices.ContainsFunc(setup.TAIs, func(tai ran.TrackingArea) bool { return slices.Contains(s.options.PLMNs, tai.PLMN) }) {
		reply := setup.Reply(Accepted)
		s.do(func() { verdict = s.dispatcher.describe(ctx, s.link, setup, reply) })
	}

	var why error
	switch verdict {
	case Accepted:
		s.site = optional.Of(setup.ID)
		if s.accepted(); !setup.Update {
			s.options.Logger.InfoContext(ctx, "site connected", "site", setup.ID, "name", setup.Name, "peer", s.link.conn.RemoteAddr())
		}
		return
	case UnknownPLMN:
		why = fmt.Errorf("it broadcasts no PLMN of this gateway's %v, in %v", s.options.PLMNs, setup.TAIs[:min(len(setup.TAIs), 6)])
	case Overloaded:
		s.peers.Refused.WithLabelValues(string(metrics.TooMany)).Inc()
		why = fmt.Errorf("%d sites are known (max-enodebs)", s.options.MaxSites)
	case TooManyAssociations:
		why = fmt.Errorf("it has %d associations already", maxAssociations)
	case NotSetUp:
		why = errors.New("it has no association that is set up")
	}
	s.fault(ctx, fmt.Errorf("%v is refused: %w", setup.ID, why))
	s.send(ctx, setup.Reply(verdict))
}

// report passes on a PWS Restart or Failure. The site that it names need not be
// the association's own, since a HeNB gateway speaks for those behind it.
func (s *session) report(ctx context.Context, report *queue.PWSReport) {
	own, _ := s.site.Get()
	if report.Site.Kind != own.Kind {
		s.fault(ctx, fmt.Errorf("it reported for %v, which is of another kind", report.Site))
		return
	}
	if report.ID = queue.NewID(); report.Site != own {
		report.Via = own
	}
	s.options.Metrics.PWSIndications.WithLabelValues(string(report.Kind)).Inc()
	if s.logLimit.Allow() {
		s.options.Logger.WarnContext(ctx, "a site reported a PWS "+string(report.Kind), "site", report.Site, "cells", len(report.Cells))
	}
	foreign := report.Site != own || s.options.TrimCellLists && slices.ContainsFunc(report.Cells, func(cell ran.CGI) bool { return !own.Owns(cell) })
	s.do(func() {
		if foreign { // before the CBC hears of the report, and reloads the site that it names
			s.dispatcher.concentrate(own, report.Site, report.Cells)
		}
		s.dispatcher.report(own, report)
	})
}

func (s *session) end(ctx context.Context, reason string) {
	id, setUp := s.site.Get()
	if !setUp {
		return
	}
	s.do(func() { s.dispatcher.leave(s.link, reason) })
	s.link.abandon(ctx, "the association ended first: "+reason)
	if ctx.Err() == nil {
		s.options.Logger.InfoContext(ctx, "site disconnected", "site", id, "peer", s.link.conn.RemoteAddr(), "reason", reason)
	}
}

func (s *session) fault(ctx context.Context, err error) {
	s.peers.ProtocolErrors.Inc()
	if s.logLimit.Allow() {
		log := s.options.Logger
		if id, ok := s.site.Get(); ok {
			log = log.With("site", id)
		}
		log.WarnContext(ctx, "bad input from a site", "peer", s.link.conn.RemoteAddr(), "error", err)
	}
}

func (s *session) send(ctx context.Context, pdu []byte) {
	if pdu == nil {
		return
	}
	if err := s.link.conn.Send(pdu); err != nil && s.logLimit.Allow() {
		s.options.Logger.WarnContext(ctx, "could not answer a site", "peer", s.link.conn.RemoteAddr(), "error", err)
	}
}
