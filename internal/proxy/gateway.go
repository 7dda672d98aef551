package proxy

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"cbgw/internal/wire/transport"
)

const (
	// redialPause is the most that passes between two attempts to reach a gateway.
	redialPause = time.Second
	// setupTimeout is how long a gateway may take to answer a Setup, and the pause after it has refused one.
	setupTimeout = 10 * time.Second
	// gatewayQueue is how many octets may wait for one gateway on one site's behalf.
	gatewayQueue = 256 << 10
	// roomPoll is how often a warning looks at a site's closed window. The kernel does not say when it opens.
	roomPoll = 5 * time.Millisecond
)

var (
	errRefused  = errors.New("it refused the site's Setup; its log says why")
	errNoAnswer = fmt.Errorf("it did not answer the site's Setup in %v", setupTimeout)
)

// stayConnected keeps the site connected to one gateway until ctx ends.
func (r *registration) stayConnected(ctx context.Context, address transport.Address) {
	logged := false // once for each outage
	for {
		accepted, err := r.connect(ctx, address)
		if ctx.Err() != nil {
			return
		}
		if accepted || !logged {
			r.session.proxy.warn(r.log, "a site is without one of its gateways", "gateway", address, "error", err)
			logged = true
		}
		pause := redialPause/2 + rand.N(redialPause/2) // or every site would come back at one instant
		if errors.Is(err, errRefused) {
			pause += setupTimeout
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return
		}
	}
}

// connect serves one association with a gateway, and returns why it ended.
func (r *registration) connect(ctx context.Context, address transport.Address) (accepted bool, _ error) {
	p := r.session.proxy
	dialCtx, cancel := context.WithTimeout(ctx, dialTimeout)
	gateway, err := transport.Dial(dialCtx, address, transport.Options{PPID: p.protocol.ppid, SendQueue: gatewayQueue, Timestamps: true})
	cancel()
	if err != nil {
		return false, err
	}
	defer gateway.Close()
	defer context.AfterFunc(ctx, func() { _ = gateway.Close() })()

	r.join(gateway)
	defer r.leave(gateway)
	if err := p.awaitAcceptance(gateway); err != nil {
		return false, err
	}
	r.accepted.Add(1)
	defer r.accepted.Add(-1)
	return true, r.readGateway(ctx, gateway)
}

func (p *Proxy) awaitAcceptance(gateway transport.Conn) error {
	timeout := time.AfterFunc(setupTimeout, gateway.Abort)
	pdu, err := gateway.Receive()
	switch {
	case !timeout.Stop():
		return errNoAnswer
	case err != nil:
		return ended("the gateway", err)
	case p.protocol.read(pdu).role != setupAccepted:
		return errRefused
	}
	return nil
}

// readGateway passes warnings and Kills on to the site. The rest of what a
// gateway says answers messages that the core has answered already.
func (r *registration) readGateway(ctx context.Context, gateway transport.Conn) error {
	p := r.session.proxy
	for {
		pdu, err := gateway.Receive()
		if err != nil {
			return ended("the gateway", err)
		}
		switch h := p.protocol.read(pdu); {
		case h.role == updateRefused:
			p.warn(r.log, "a gateway refused a Configuration Update that the core accepted", "gateway", gateway.RemoteAddr())
		case h.role != warning && h.role != kill:
		case int64(len(pdu)) > p.settings.MaxWarningSize:
			r.drop(gateway, h.subject, tooLarge)
		default:
			err := r.session.deliver(ctx, gateway, h, pdu)
			if errors.Is(err, context.DeadlineExceeded) {
				r.drop(gateway, h.subject, tooLate)
			} else if err != nil {
				return ended("the site", err)
			}
		}
	}
}

// deliver sends a gateway's request to the site. A warning gives up when it has
// waited too long, counted from its arrival in the kernel. A Kill never does,
// because its warning would stay on air.
func (s *session) deliver(ctx context.Context, gateway transport.Conn, h heading, pdu []byte) error {
	if h.role == warning {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, gateway.Received().Add(s.proxy.maxWait))
		defer cancel()
	}
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	// What the kernel has taken cannot be recalled, however long the site then leaves it there.
	for h.role == warning && ctx.Err() == nil && !s.site.HasRoom(len(pdu)) {
		time.Sleep(roomPoll)
	}
	if err := ctx.Err(); err != nil {
		return err
	}

	s.requests.add(h.subject, asker{gateway}, time.Now())
	if err := s.site.Send(transport.Message{Data: pdu, PPID: s.proxy.protocol.ppid}); err != nil {
		return err
	}
	s.proxy.metrics.gatewayToSite.Inc()
	return nil
}

// drop tells a gateway that its request will not reach the site.
func (r *registration) drop(gateway transport.Conn, about subject, why dropReason) {
	p := r.session.proxy
	p.metrics.dropped.WithLabelValues(string(why)).Inc()
	p.warn(r.log, "dropped a gateway's request", "reason", why,
		"message_id", about.reference.MessageID, "serial_number", about.reference.SerialNumber)
	if pdu, err := p.protocol.dropNotice(about, why); err == nil {
		_ = gateway.Send(pdu) // a failure ends the association, which its reader reports
	}
}

// sendToGateway never waits. A failure ends the association, which its reader reports.
func (p *Proxy) sendToGateway(gateway transport.Conn, pdu []byte) {
	if gateway.Send(pdu) == nil {
		p.metrics.siteToGateway.Inc()
	}
}
