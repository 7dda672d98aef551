// Package cbcside takes requests from CBCs, and sends them Responses and Indications.
//
// It puts the requests that it accepts in the log, and hears of sites' answers
// as events, so it works alike whichever replica the sites are on.
package cbcside

import (
	"context"
	"log/slog"
	"net/netip"
	"sync"
	"time"

	"go.opentelemetry.io/otel/trace"

	"cbgw/cbs"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/queue/joblog"
	"cbgw/ran"
	"cbgw/sbcap"
)

// SendQueue holds the Indications of 100,000 sites several times over.
const SendQueue = 16 << 20

// Log is where accepted requests go, as a [joblog.Log] describes it.
type Log interface {
	Accept(queue.Request) (*joblog.Ticket, error)
	Away() bool
	Backlog() int
}

// Warnings is what the ledger says of the jobs that have been accepted.
type Warnings interface {
	Load() ledger.Load
	// Holds reports whether a Stop names a warning that may be on air.
	Holds(stop *ledger.Job) bool
	// Conflicts reports whether a site in a write's area has another text under the write's reference.
	Conflicts(write *ledger.Job) bool
	// CopiesEndedBy returns the copies for NR that an LTE job would end if it were for everywhere.
	CopiesEndedBy(*ledger.Job) []cbs.Reference
	// StoppedByOperator reports whether the last word on a warning, reloads aside, is the operator's Stop.
	StoppedByOperator(cbs.Reference) bool
}

// Options are what the side uses.
type Options struct {
	Started time.Time
	// Unmarshal reads a CBC's PDU, with or without the 5GS IEs.
	Unmarshal       func([]byte) (sbcap.Message, error)
	MaxRequestRate  int
	MaxLiveWarnings int
	TrimCellLists   bool
	IndicationSize  int
	CopyToNR        bool
	// CBCName, if set, returns the name that the allow-list gives a CBC's address.
	CBCName func(netip.Addr) string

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
	cbcName     func(netip.Addr) string
	links       *links
	intake      *intake
	indications *indications
	reports     *reports
}

func New(o Options) *Side {
	if o.CBCName == nil {
		o.CBCName = func(netip.Addr) string { return "" }
	}
	links, intake := newLinks(o), newIntake(o)
	return &Side{unmarshal: o.Unmarshal, cbcName: o.CBCName, links: links, intake: intake, indications: newIndications(o, links, intake.answering), reports: newReports(o, links)}
}

// Run sends Indications, and judges the refusals for missing kinds of site, until ctx ends.
func (s *Side) Run(ctx context.Context) {
	var judging sync.WaitGroup
	judging.Go(func() { s.intake.missingKinds.run(ctx) })
	s.indications.run(ctx)
	judging.Wait()
}

// Flush judges those refusals at once, so that a shutdown loses none.
func (s *Side) Flush() { s.intake.missingKinds.judge(time.Now()) }

// Idle reports whether every request has been answered, and every site's answer that has been read has been told.
func (s *Side) Idle() bool { return s.intake.inProgress.Load() == 0 && s.indications.idle() }

// Addresses returns those of the CBCs that are connected.
func (s *Side) Addresses() []netip.AddrPort { return s.links.addresses() }

// Outcome takes in some sites' answers, from any replica.
func (s *Side) Outcome(outcome *queue.Outcome, at time.Time) {
	s.indications.add(outcome, at, time.Now())
}

// Report takes in a PWS Restart or Failure that came through some node, with when it came and when it was stored.
func (s *Side) Report(ctx context.Context, report *queue.PWSReport, at, stored time.Time, node string) {
	if s.intake.copyToNR && report.Site.Kind == ran.GNodeB {
		return // its CBCs know only LTE, and catch-up reloads the cells
	}
	s.reports.add(ctx, report, at, stored, node)
}

// Forwarded notes that some replica gave a report to a CBC.
func (s *Side) Forwarded(report queue.ID) { s.reports.forwarded(report) }

// Replayed notes that every earlier report and its fate have been taken in.
func (s *Side) Replayed(ctx context.Context) { s.reports.replayed(ctx) }
