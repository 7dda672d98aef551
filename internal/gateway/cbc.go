package gateway

import (
	"context"
	"errors"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/sbcap"
)

// cbcSendQueue holds the Indications of 100,000 eNodeBs several times over.
const cbcSendQueue = 16 << 20

// cbcSide is this replica's associations with CBCs.
type cbcSide struct {
	*core
	intake      *intake
	indications *indications
	reports     *reports

	mu    sync.Mutex
	links map[*cbcLink]struct{}
}

type cbcLink struct {
	*core
	conn      transport.Conn
	complaint *rate.Limiter
}

func newCBCSide(c *core) *cbcSide {
	s := &cbcSide{core: c, links: map[*cbcLink]struct{}{}, intake: newIntake(c)}
	s.indications = newIndications(s)
	s.reports = &reports{cbcSide: s}
	return s
}

// serve handles a CBC's messages one at a time, which keeps their order in the log.
func (s *cbcSide) serve(ctx context.Context, conn guest) {
	link := &cbcLink{core: s.core, conn: conn, complaint: newLogLimiter()}
	s.note(ctx, link, queue.Connected, "")
	s.reports.release(ctx)
	for {
		pdu, err := conn.Receive()
		switch {
		case err == nil:
			s.handle(ctx, link, pdu)
		case discarded(err):
			link.fault(ctx, err, &sbcap.ErrorIndication{Cause: optional.Of(discardCause(err))})
		default:
			s.note(ctx, link, queue.Disconnected, s.farewell(sbcapInterface, err))
			return
		}
	}
}

func discardCause(err error) sbcap.Cause {
	if errors.Is(err, transport.ErrTooLarge) {
		return sbcap.CauseMMEMemoryExceeded
	}
	return sbcap.CauseUnrecognisedMessage
}

func (s *cbcSide) note(ctx context.Context, link *cbcLink, change queue.Change, reason string) {
	peer := link.conn.RemoteAddr()
	s.mu.Lock()
	defer s.mu.Unlock()
	if change == queue.Connected {
		s.links[link] = struct{}{}
		s.log.InfoContext(ctx, "CBC connected", "peer", peer)
	} else {
		delete(s.links, link)
		s.log.InfoContext(ctx, "CBC disconnected", "peer", peer, "reason", reason)
	}
	s.metrics.cbcsConnected.Set(float64(len(s.links)))
	s.outbox.add(queue.Event{CBC: &queue.CBC{Change: change, Address: peer, Reason: reason}})
}

func (s *cbcSide) handle(ctx context.Context, link *cbcLink, pdu []byte) {
	received := time.Now()
	message, err := sbcap.Unmarshal(pdu)
	fault, _ := errors.AsType[*sbcap.Error](err)
	if r, ok := asRequest(message, fault); ok {
		r.ID, r.CBC, r.Received, r.PDU = queue.NewID(), link.conn.RemoteAddr(), received, pdu
		s.intake.take(ctx, link, r)
		return
	}
	switch indication, isError := message.(*sbcap.ErrorIndication); {
	case message == nil:
		link.fault(ctx, fault, fault.Reply())
	case isError:
		link.fault(ctx, errors.New("it sent an Error Indication, cause "+indication.Cause.Or(sbcap.CauseUnspecifiedError).String()), nil)
	default:
		link.fault(ctx, errors.New("it sent a message that only an MME sends"), sbcap.Refuse(message, sbcap.CauseMessageNotCompatibleWithReceiverState))
	}
}

// fault logs bad input, and sends the reply if there is one.
func (l *cbcLink) fault(ctx context.Context, err error, reply sbcap.Message) {
	l.metrics.protocolErrors.WithLabelValues(string(sbcapInterface)).Inc()
	if l.complaint.Allow() {
		l.log.WarnContext(ctx, "bad input from a CBC", "peer", l.conn.RemoteAddr(), "error", err)
	}
	l.send(ctx, reply)
}

func (l *cbcLink) send(ctx context.Context, message sbcap.Message) {
	if message == nil {
		return
	}
	pdu, err := sbcap.Append(nil, message)
	if err == nil {
		err = l.conn.Send(pdu)
	}
	if err != nil && l.complaint.Allow() {
		l.log.WarnContext(ctx, "could not answer a CBC", "peer", l.conn.RemoteAddr(), "error", err)
	}
}

func (s *cbcSide) connected() []*cbcLink {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Collect(maps.Keys(s.links))
}

func (s *cbcSide) addresses() []netip.AddrPort {
	addresses := []netip.AddrPort{}
	for _, link := range s.connected() {
		addresses = append(addresses, link.conn.RemoteAddr())
	}
	slices.SortFunc(addresses, netip.AddrPort.Compare)
	return addresses
}

// broadcast sends an Indication to every CBC (TS 23.041 9.2.20-23), and reports whether any took it.
func (s *cbcSide) broadcast(ctx context.Context, indication sbcap.Message) bool {
	pdu, err := sbcap.Append(nil, indication)
	if err != nil {
		s.log.ErrorContext(ctx, "could not encode an Indication", "error", err)
		return false
	}
	taken := false
	for _, link := range s.connected() {
		taken = link.conn.Send(pdu) == nil || taken // a failed association is logged as it ends
	}
	return taken
}
