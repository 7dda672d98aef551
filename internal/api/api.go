// Package api is the gateway's HTTP side: the probes, the metrics, the
// read-only history API and the console. Nothing here changes the gateway's
// state, and the work that clients can cause is bounded.
package api

import (
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"cbgw/internal/coverage/meter"
	"cbgw/internal/gateway/health"
	"cbgw/persistence"
	"cbgw/ran"
)

// Options connect the handler to the rest of a replica. Every function is
// required unless it says otherwise, and is called from many goroutines.
type Options struct {
	// Ready returns why the replica should be sent no traffic, or nil.
	Ready func() error
	// History returns the store, or why there is none now. Clients see that reason.
	History func() (*persistence.Store, error)
	// Links needs no history, so the console always has something to show.
	Links func() Links
	// Health returns what the replica knows already. Check first tries a write to the stream and the journal.
	Health func() health.Report
	Check  func(context.Context) health.Report
	// Live, unless nil, returns the ledger's live warnings, newest first. It stands in for a history that is unavailable.
	Live func(context.Context) ([]persistence.Warning, error)
	// LastAnswers, unless nil, returns when each site that is connected to this replica last answered it.
	LastAnswers func() map[ran.SiteID]time.Time
	// Coverage is required, and must be running if History returns a store.
	Coverage *meter.Meter
	// Metrics serves /metrics.
	Metrics http.Handler
	// Token returns what guards the API and the metrics now, or nothing.
	Token   func() string
	Node    string
	Version string
	// TraceURL, unless empty, is where a trace can be seen, with {id} in place of its ID.
	TraceURL string
	Logger   *slog.Logger
}

// Prefix is the path that the API's routes share.
const Prefix = "/api/v1"

type server struct {
	Options
	pool poolView
	// A large warning's cells take long to go through, so few requests may do so at once.
	scans, downloads slots
}

// New returns the handler of every route.
func New(opts Options) http.Handler {
	if opts.Logger == nil {
		opts.Logger = slog.New(slog.DiscardHandler)
	}
	opts.Logger = sparse(opts.Logger)
	s := &server{Options: opts, pool: poolView{history: opts.History}, scans: make(slots, maxScans), downloads: make(slots, maxDownloads)}

	// Each kind of request has a budget of its own, so that a flood of one
	// kind, or of requests without the token, leaves the others served.
	probes, strangers := newBudget(probeRate), newBudget(strangerRate)
	guard := func(b budget, h http.Handler) http.Handler {
		return authorize(opts.Token, b.limit(h), strangers)
	}
	mux := http.NewServeMux()
	mux.Handle("/healthz", probes.slow(http.HandlerFunc(s.healthz)))
	mux.Handle("/readyz", probes.slow(http.HandlerFunc(s.readyz)))
	mux.Handle("/metrics", guard(newBudget(metricsRate), opts.Metrics))
	mux.Handle("/api/", guard(newBudget(apiRate), s.api()))

	// These files hold no data, and the console must load before it can ask for the token.
	files := newBudget(assetRate).limit(assets())
	mux.Handle("/", files)
	mux.Handle(Prefix+"/openapi.yaml", files)
	return withSafeHeaders(readOnly(mux, strangers))
}

func (s *server) api() http.Handler {
	mux := http.NewServeMux()
	for path, handler := range s.routes() {
		mux.Handle(Prefix+path, handler)
	}
	mux.HandleFunc("/", notFound)
	return mux
}

func (*server) healthz(w http.ResponseWriter, _ *http.Request) {
	writeText(w, http.StatusOK, "ok")
}

func (s *server) readyz(w http.ResponseWriter, _ *http.Request) {
	if err := s.Ready(); err != nil {
		writeText(w, http.StatusServiceUnavailable, fmt.Sprintf("not ready: %v", err))
		return
	}
	lines := append([]string{"ready"}, cautions(s.Health())...)
	writeText(w, http.StatusOK, strings.Join(lines, "\n"))
}

// cautions are the faults with which a replica still warns.
func cautions(h health.Report) (lines []string) {
	if h.Journal != "" {
		lines = append(lines, "the journal cannot be written: "+h.Journal)
	}
	if h.Journalled > 0 {
		lines = append(lines, fmt.Sprintf("jobs that wait for the stream: %d", h.Journalled))
	}
	if h.Lost != "" {
		lines = append(lines, "the stream has lost a record: "+h.Lost)
	}
	return lines
}
