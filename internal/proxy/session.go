package proxy

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
	"time"

	"cbgw/internal/wire/transport"
)

// maxPendingUpdates bounds the Configuration Updates that wait for the core's
// answer. A site that keeps the rules has one at most (TS 36.413 8.7.4.4).
const maxPendingUpdates = 16

// A session joins one site's association to an association with the core.
type session struct {
	proxy      *Proxy
	site, core transport.RawConn
	log        *slog.Logger

	// turn is held to write to the site, so that requests are listed in the order
	// in which they are sent. It is a channel because a warning gives up waiting.
	turn     chan struct{}
	requests requests
	links    sync.WaitGroup // the goroutines of every registration

	mu             sync.Mutex
	pendingSetup   []byte
	pendingUpdates [][]byte
	registration   *registration // nil until the core accepts the site
}

// serve returns once the site or the core has gone, and the other has been shut down.
func (p *Proxy) serve(ctx context.Context, site transport.RawConn) {
	core, err := p.dialCore(ctx, site.Streams())
	if err != nil {
		p.refuse(site.RemoteAddr(), coreDown, "error", err)
		site.Close()
		return
	}
	s := &session{proxy: p, site: site, core: core, log: p.log.With("peer", site.RemoteAddr()), turn: make(chan struct{}, 1)}

	ctx, end := context.WithCancelCause(ctx)
	context.AfterFunc(ctx, s.close)
	var downlink sync.WaitGroup
	downlink.Go(func() { end(ended("the core", s.readCore(ctx))) })
	end(ended("the site", s.readSite()))
	downlink.Wait()

	s.mu.Lock()
	s.deregister()
	s.mu.Unlock()
	s.links.Wait()
	if why := context.Cause(ctx); !errors.Is(why, context.Canceled) {
		s.log.Info("site disconnected", "reason", why)
	}
}

// dialCore offers the core the streams that the site has, so that most keep their numbers.
func (p *Proxy) dialCore(ctx context.Context, site transport.Streams) (transport.RawConn, error) {
	ctx, cancel := context.WithTimeout(ctx, dialTimeout)
	defer cancel()
	const least = 2 // Open5GS refuses one alone
	streams := transport.Streams{In: max(site.Out, least), Out: max(site.In, least)}
	return transport.DialRaw(ctx, p.settings.Core, transport.RawOptions{Streams: streams, Source: p.settings.CoreSource})
}

func (s *session) close() {
	s.site.Close()
	s.core.Close()
}

func ended(who string, err error) error {
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%s closed the association", who)
	}
	return fmt.Errorf("%s: %w", who, err)
}

func (s *session) readSite() error {
	for {
		m, err := s.site.Receive()
		if err != nil {
			return err
		}
		if s.route(m.Data) && forward(m, s.core) {
			s.proxy.metrics.siteToCore.Inc()
		}
	}
}

func (s *session) readCore(ctx context.Context) error {
	for {
		m, err := s.core.Receive()
		if err != nil {
			return err
		}
		// The turn is taken first, so that no catch-up can overtake the Setup Response.
		s.turn <- struct{}{}
		s.observe(ctx, m.Data)
		if forward(m, s.site) {
			s.proxy.metrics.coreToSite.Inc()
		}
		<-s.turn
	}
}

// forward waits until the other end has taken m. A failure does not end the
// session here: that end's own reader does, once it has passed on its last messages.
func forward(m transport.Message, to transport.RawConn) bool {
	m.Stream = mapStream(m.Stream, to.Streams().Out)
	return to.Send(m) == nil
}

// mapStream picks one of count streams. Stream 0 is for messages that concern
// no subscriber (TS 36.412 clause 7), so the others share the rest.
func mapStream(stream, count uint16) uint16 {
	if stream == 0 || count < 2 {
		return 0
	}
	return 1 + (stream-1)%(count-1)
}

// route gives the gateways what concerns them in a site's PDU, and reports whether the core gets it.
func (s *session) route(pdu []byte) (toCore bool) {
	switch h := s.proxy.protocol.read(pdu); h.role {
	case answer:
		return s.reply(pdu, s.requests.answer(h.subject, time.Now()))
	case objection:
		return s.reply(pdu, s.requests.object(h.subject.procedure))
	case setupRequest:
		s.mu.Lock()
		defer s.mu.Unlock()
		s.deregister() // a Setup erases what was agreed before (TS 36.413 8.7.3.1)
		s.pendingSetup, s.pendingUpdates = pdu, nil
	case updateRequest:
		s.mu.Lock()
		defer s.mu.Unlock()
		repeated := slices.ContainsFunc(s.pendingUpdates, func(pending []byte) bool { return bytes.Equal(pending, pdu) })
		if !repeated && len(s.pendingUpdates) < maxPendingUpdates {
			s.pendingUpdates = append(s.pendingUpdates, pdu)
		}
	case report:
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.registration != nil {
			s.registration.report(pdu)
		}
	default:
	}
	return true
}

// reply sends pdu to the gateways among the askers, and reports whether the core is one.
func (s *session) reply(pdu []byte, askers []asker) (toCore bool) {
	for _, a := range askers {
		if a != theCore {
			s.proxy.sendToGateway(a.gateway, pdu)
		}
	}
	return slices.Contains(askers, theCore)
}

// observe notes what a PDU from the core means for the gateways. The caller has the turn.
func (s *session) observe(ctx context.Context, pdu []byte) {
	switch h := s.proxy.protocol.read(pdu); h.role {
	case warning, kill:
		s.requests.add(h.subject, theCore, time.Now())
	case setupAccepted:
		s.mu.Lock()
		defer s.mu.Unlock()
		if s.pendingSetup != nil {
			s.registration, s.pendingSetup = s.register(ctx, s.pendingSetup), nil
		}
	case updateAccepted, updateRefused:
		s.mu.Lock()
		defer s.mu.Unlock()
		if len(s.pendingUpdates) == 0 {
			return
		}
		if h.role == updateAccepted && s.registration != nil {
			s.registration.update(s.pendingUpdates[0])
		}
		s.pendingUpdates = slices.Delete(s.pendingUpdates, 0, 1)
	default:
	}
}

// deregister ends the site's associations with the gateways. The caller holds s.mu.
func (s *session) deregister() {
	if s.registration != nil {
		s.registration.leaveGateways()
		s.proxy.unregister(s.registration)
		s.registration = nil
	}
}
