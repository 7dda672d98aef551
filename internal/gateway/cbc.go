package gateway

import (
	"context"
	"errors"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
	"golang.org/x/time/rate"

	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/sbcap"
)

const (
	// cbcSendQueue holds the Indications of 100,000 eNodeBs several times over.
	cbcSendQueue = 16 << 20
	// Past either of these, a CBC's messages wait in its association.
	readAhead, readAheadOctets = 64, 4 << 20
)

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
	unstored  bool // NATS failed its last request
}

func newCBCSide(c *core) *cbcSide {
	s := &cbcSide{core: c, links: map[*cbcLink]struct{}{}, intake: newIntake(c)}
	s.indications = newIndications(s)
	s.reports = &reports{cbcSide: s}
	return s
}

// serve handles a CBC's messages one at a time, which keeps their order in the log.
// It reads ahead, so that a request's deadline runs while it waits for those before it.
func (s *cbcSide) serve(ctx context.Context, conn guest) {
	link := &cbcLink{core: s.core, conn: conn, complaint: newLogLimiter()}
	s.note(ctx, link, queue.Connected, "")
	s.reports.release(ctx)
	arrivals, room := make(chan arrival, readAhead), semaphore.NewWeighted(readAheadOctets)
	go func() {
		defer close(arrivals)
		for {
			pdu, err := conn.Receive()
			a := arrival{pdu, err, time.Now()}
			if err != nil && !discarded(err) {
				s.note(ctx, link, queue.Disconnected, s.farewell(sbcapInterface, err))
				return
			}
			if room.Acquire(ctx, int64(len(pdu))) == nil {
				arrivals <- a
			}
		}
	}()
	for a := range arrivals {
		if a.err == nil {
			s.handle(ctx, link, a.pdu, a.at)
		} else {
			link.fault(ctx, a.err, &sbcap.ErrorIndication{Cause: optional.Of(discardCause(a.err))})
		}
		room.Release(int64(len(a.pdu)))
	}
}

// arrival is a message, or why it was discarded.
type arrival struct {
	pdu []byte
	err error
	at  time.Time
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

func (s *cbcSide) handle(ctx context.Context, link *cbcLink, pdu []byte, received time.Time) {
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
