package cbcside

import (
	"context"
	"errors"
	"net/netip"
	"sync"
	"time"

	"cbgw/internal/gateway/listener"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/sbcap"
)

// maxUnanswered is how many of a CBC's messages may wait for their answers before the next is read.
const maxUnanswered = 4096

// Serve reads a CBC's association until it ends. Each request is on its way to the sites before the next
// is read. The answers, which may wait for the log, follow in the same order on a goroutine of their own.
func (s *Side) Serve(ctx context.Context, a *listener.Association) {
	l := s.links.add(ctx, a.Conn)
	ended := s.reports.watch(ctx, l)
	s.reports.release(ctx)

	answers := make(chan func(), maxUnanswered)
	var answering sync.WaitGroup
	defer answering.Wait()
	defer close(answers)
	answering.Go(func() {
		for answer := range answers {
			answer()
		}
	})

	var received time.Time
	for {
		pdu, err := a.Receive()
		switch {
		case err == nil:
			// Messages of one packet share a timestamp, but their order counts.
			received = received.Add(1)
			if stamped := a.Received(); stamped.After(received) {
				received = stamped
			}
			answers <- s.take(ctx, l, pdu, a.RemoteAddr(), received)
		case listener.Discarded(err):
			answers <- func() { reject(ctx, l, nil, err) }
		default:
			ended()
			s.links.remove(ctx, l, a.Ended(err))
			return
		}
	}
}

// take acts on a message, and returns the function that answers it.
func (s *Side) take(ctx context.Context, l *link, pdu []byte, from netip.AddrPort, received time.Time) (answer func()) {
	message, err := s.unmarshal(pdu)
	if l.hear(message) {
		return func() {}
	}
	fault, _ := errors.AsType[*sbcap.Error](err)
	in, ok := incomingOf(message, fault)
	if !ok {
		return func() { reject(ctx, l, message, err) }
	}
	in.ID, in.CBC, in.CBCName, in.Received, in.PDU = queue.NewID(), from, s.cbcName(from.Addr()), received, pdu
	return s.intake.take(ctx, l, in)
}

// reject answers a message that is no request, or one that was discarded with an error.
func reject(ctx context.Context, l *link, message sbcap.Message, err error) {
	fault, unreadable := errors.AsType[*sbcap.Error](err)
	switch indication, isError := message.(*sbcap.ErrorIndication); {
	case isError:
		l.fault(ctx, errors.New("it sent an Error Indication, cause "+indication.Cause.Or(sbcap.CauseUnspecifiedError).String()), nil)
	case message != nil:
		l.fault(ctx, errors.New("it sent a message that only an MME sends"), sbcap.Refuse(message, sbcap.CauseMessageNotCompatibleWithReceiverState))
	case unreadable:
		l.fault(ctx, fault, fault.Reply())
	case errors.Is(err, transport.ErrTooLarge):
		l.fault(ctx, err, &sbcap.ErrorIndication{Cause: optional.Of(sbcap.CauseMMEMemoryExceeded)})
	default:
		l.fault(ctx, err, &sbcap.ErrorIndication{Cause: optional.Of(sbcap.CauseUnrecognisedMessage)})
	}
}
