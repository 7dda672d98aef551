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

	"cbgw/cbs"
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

// SendQueue holds the Indications of 100,000 sites several times over.
const SendQueue = 16 << 20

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
	warnings    Warnings
	links       *links
	intake      *intake
	indications *indications
	reports     *reports
}

func New(o Options) *Side {
	links, intake := newLinks(o), newIntake(o)
	return &Side{unmarshal: o.Unmarshal, warnings: o.Warnings, links: links, intake: intake, indications: newIndications(o, links, intake.answering), reports: newReports(o, links)}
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
func (s *Side) Outcome(outcome *queue.Outcome, at time.Time) {
	s.indications.add(outcome, at, time.Now())
}

// Report takes in a PWS Restart or Failure that came through some node, with when it came and when it was stored.
func (s *Side) Report(ctx context.Context, report *queue.PWSReport, at, stored time.Time, node string) {
	s.reports.add(ctx, report, at, stored, node)
}

// Forwarded notes that some replica gave a report to a CBC.
func (s *Side) Forwarded(report queue.ID) { s.reports.forwarded(report) }

// Replayed notes that every earlier report and its fate have been taken in.
func (s *Side) Replayed(ctx context.Context) { s.reports.replayed(ctx) }

// Serve handles a CBC's messages one at a time, which keeps their order in the log.
// It reads ahead, so that a request's age counts while it waits for those before it.
func (s *Side) Serve(ctx context.Context, a *listener.Association) {
	l, inbox := s.links.add(ctx, a.Conn), newInbox()
	ended := s.reports.watch(ctx, l)
	go func() {
		defer inbox.close()
		for {
			pdu, err := a.Receive()
			switch {
			case err == nil:
				if next := s.read(pdu, a.RemoteAddr()); !l.hear(next.message) {
					inbox.put(next)
				}
			case listener.Discarded(err):
				inbox.put(arrival{err: err})
			default:
				ended()
				s.links.remove(ctx, l, a.Ended(err))
				return
			}
		}
	}()
	s.reports.release(ctx)
	for next, ok := inbox.take(); ok; next, ok = inbox.take() {
		if next.request != nil {
			s.intake.take(ctx, l, next.request)
		} else {
			reject(ctx, l, next)
		}
	}
}

func (s *Side) read(pdu []byte, from netip.AddrPort) arrival {
	a, received := arrival{octets: len(pdu)}, time.Now()
	a.message, a.err = s.unmarshal(pdu)
	fault, _ := errors.AsType[*sbcap.Error](a.err)
	if in, ok := incomingOf(a.message, fault); ok {
		in.ID, in.CBC, in.Received, in.PDU, a.request = queue.NewID(), from, received, pdu, in
		_, in.wasLive = s.warnings.Load().Warnings[in.Reference.Or(cbs.Reference{})]
	}
	return a
}

// reject answers what is no request.
func reject(ctx context.Context, l *link, a arrival) {
	fault, unreadable := errors.AsType[*sbcap.Error](a.err)
	switch indication, isError := a.message.(*sbcap.ErrorIndication); {
	case isError:
		l.fault(ctx, errors.New("it sent an Error Indication, cause "+indication.Cause.Or(sbcap.CauseUnspecifiedError).String()), nil)
	case a.message != nil:
		l.fault(ctx, errors.New("it sent a message that only an MME sends"), sbcap.Refuse(a.message, sbcap.CauseMessageNotCompatibleWithReceiverState))
	case unreadable:
		l.fault(ctx, fault, fault.Reply())
	case errors.Is(a.err, transport.ErrTooLarge):
		l.fault(ctx, a.err, &sbcap.ErrorIndication{Cause: optional.Of(sbcap.CauseMMEMemoryExceeded)})
	default:
		l.fault(ctx, a.err, &sbcap.ErrorIndication{Cause: optional.Of(sbcap.CauseUnrecognisedMessage)})
	}
}
