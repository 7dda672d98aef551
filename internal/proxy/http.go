package proxy

import (
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus/promhttp"
	"golang.org/x/net/netutil"
)

// HTTP clients must not take the descriptors or the processors that sites need.
const (
	maxHTTPConnections = 128
	maxScrapes         = 4
	httpTimeout        = 10 * time.Second
)

// serveHTTP serves the probes and the metrics until ctx ends.
//
// The proxy is ready whenever it runs. If readiness followed the core or the
// gateways, their outage would make a Service turn the sites' subscribers away.
func (p *Proxy) serveHTTP(ctx context.Context) error {
	ok := func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") }
	routes := http.NewServeMux()
	routes.HandleFunc("GET /healthz", ok)
	routes.HandleFunc("GET /readyz", ok)
	routes.Handle("GET /metrics", promhttp.HandlerFor(p.metrics.registry, promhttp.HandlerOpts{MaxRequestsInFlight: maxScrapes}))

	server := &http.Server{
		Handler: routes, ReadTimeout: httpTimeout, WriteTimeout: httpTimeout,
		ErrorLog: slog.NewLogLogger(p.log.Handler(), slog.LevelWarn),
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(netutil.LimitListener(p.http, maxHTTPConnections)); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}
