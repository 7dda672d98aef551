// Package cbcside takes requests from CBCs, and sends them Responses and Indications.
//
// It puts the requests that it accepts in the log, and hears of sites' answers
// as events, so it works alike whichever replica the sites are on.
package cbcside

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"time"

	"go.opentelemetry.io/otel/trace"
	"golang.org/x/sync/semaphore"

	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/listener"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/ledger"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/sbcap"
)

const (
	// SendQueue holds the Indications of 100,000 sites several times over.
	SendQueue = 16 << 20
	// Past either of these, a CBC's messages wait in its association.
	readAhead, readAheadOctets = 64, 4 << 20
)

// Log is where accepted requests go.
type Log interface {
	Accept(context.Context, *queue.Job) (queue.Receipt, error)
	// Away reports whether NATS is known to be out of reach.
	Away() bool
}

// Warnings is what the ledger says of those that have been accepted.
type Warnings interface {
	Load() ledger.Load
	Holds(stop *ledger.Job) bool
}

// Options are what the side uses.
type Options struct {
	Replica queue.Replica
	Started time.Time
	// Unmarshal reads a CBC's PDU, with or without the 5GS IEs.
	Unmarshal       func([]byte) (sbcap.Message, error)
	MaxRequestRate  int
	MaxLiveWarnings int
	TrimCellLists   bool
	IndicationSize  int

	Log       Log
	Warnings  Warnings
	Directory *directory.Directory
	Outbox    *outbox.Outbox
	Health    *health.State
	Logger    *slog.Logger
	Tracer    trace.Tracer
	Metrics   metrics.CBCs
	Peers     metrics.Peers
}

// Side is safe for concurrent use.
type Side struct {
	unmarshal   func([]byte) (sbcap.Message, error)
	links       *links
	intake      *intake
	indications *indications
	reports     *reports
}

func New(o Options) *Side {
	links, intake := newLinks(o), newIntake(o)
	return &Side{unmarshal: o.Unmarshal, links: links, intake: intake, indications: newIndications(o, links, intake.answering), reports: newReports(o, links)}
}

// Run sends Indications until ctx ends.
func (s *Side) Run(ctx context.Context) { s.indications.run(ctx) }

// Drain waits for the requests in progress, and has later ones refused.
func (s *Side) Drain() { s.intake.drain() }

// Idle reports whether every answer that has been read has been told.
func (s *Side) Idle() bool { return s.indications.idle() }

// Addresses returns those of the CBCs that are connected.
func (s *Side) Addresses() []netip.AddrPort { return s.links.addresses() }

// Outcome takes in some sites' answers, from any replica.
func (s *Side) Outcome(outcome *queue.SiteOutcome, at time.Time) {
	s.indications.add(outcome, at, time.Now())
}

// Report takes in a PWS Restart or Failure that came through some node.
func (s *Side) Report(ctx context.Context, report *queue.SitePWS, at time.Time, node string) {
	s.reports.add(ctx, report, at, node)
}

// Forwarded notes that some replica gave a report to a CBC.
func (s *Side) Forwarded(report queue.ID) { s.reports.forwarded(report) }

// Replayed notes that every earlier report and its fate have been taken in.
func (s *Side) Replayed(ctx context.Context) { s.reports.replayed(ctx) }

// arrival is a message, or why it was discarded.
type arrival struct {
	pdu []byte
	err error
	at  time.Time
}

// Serve handles a CBC's messages one at a time, which keeps their order in the log.
// It reads ahead, so that a request's age counts while it waits for those before it.
func (s *Side) Serve(ctx context.Context, a *listener.Association) {
	l := s.links.add(ctx, a.Conn)
	s.reports.release(ctx)
	arrivals, room := make(chan arrival, readAhead), semaphore.NewWeighted(readAheadOctets)
	go func() {
		defer close(arrivals)
		for {
			pdu, err := a.Receive()
			next := arrival{pdu, err, time.Now()}
			if err != nil && !listener.Discarded(err) {
				s.links.remove(ctx, l, a.Ended(err))
				return
			}
			if room.Acquire(ctx, int64(len(pdu))) == nil {
				arrivals <- next
			}
		}
	}()
	for next := range arrivals {
		s.handle(ctx, l, next)
		room.Release(int64(len(next.pdu)))
	}
}

func (s *Side) handle(ctx context.Context, l *link, next arrival) {
	if next.err != nil {
		cause := sbcap.CauseUnrecognisedMessage
		if errors.Is(next.err, transport.ErrTooLarge) {
			cause = sbcap.CauseMMEMemoryExceeded
		}
		l.fault(ctx, next.err, &sbcap.ErrorIndication{Cause: optional.Of(cause)})
		return
	}
	message, err := s.unmarshal(next.pdu)
	fault, _ := errors.AsType[*sbcap.Error](err)
	if in, ok := incomingOf(message, fault); ok {
		in.ID, in.CBC, in.Received, in.PDU = queue.NewID(), l.conn.RemoteAddr(), next.at, next.pdu
		s.intake.take(ctx, l, in)
		return
	}
	switch indication, isError := message.(*sbcap.ErrorIndication); {
	case message == nil:
		l.fault(ctx, fault, fault.Reply())
	case isError:
		l.fault(ctx, errors.New("it sent an Error Indication, cause "+indication.Cause.Or(sbcap.CauseUnspecifiedError).String()), nil)
	default:
		l.fault(ctx, errors.New("it sent a message that only an MME sends"), sbcap.Refuse(message, sbcap.CauseMessageNotCompatibleWithReceiverState))
	}
}
