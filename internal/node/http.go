package node

import (
	"context"
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"cbgw/internal/api"
	"cbgw/internal/api/local"
	"cbgw/internal/gateway/health"
	"cbgw/internal/version"
	"cbgw/internal/wait"
	"cbgw/ran"
)

const socketPause = time.Minute

// readOnlyAPI returns the routes that the network and the local socket share.
func (n *Node) readOnlyAPI(registry *prometheus.Registry, token func() string) http.Handler {
	return api.New(api.Options{
		Ready:       n.gateway.Ready,
		History:     n.history.store,
		Coverage:    n.meter,
		Live:        n.liveWarnings,
		LastAnswers: n.gateway.LastAnswers,
		Health:      func() health.Report { return n.complete(n.gateway.Health()) },
		Check:       func(ctx context.Context) health.Report { return n.complete(n.gateway.Check(ctx)) },
		Links: func() api.Links {
			report := n.gateway.Health()
			return api.Links{ENodeBs: report.Sites[ran.ENodeB], CBCs: report.CBCs}
		},
		Metrics:  promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		Token:    token,
		Node:     n.config.NodeID,
		Version:  version.String(),
		Logger:   n.log,
		TraceURL: n.config.TraceURL,
	})
}

func (n *Node) serveNetwork(ctx context.Context, registry *prometheus.Registry) error {
	handler := n.readOnlyAPI(registry, func() string { return n.settings.Load().HTTPToken.Reveal() })
	return api.Serve(ctx, n.http, handler, api.TLS{CertFile: n.config.HTTPTLSCert, KeyFile: n.config.HTTPTLSKey}, n.log)
}

// serveLocal keeps the local socket open until ctx ends. A full disk, or a file system
// that has no sockets, must not stop a replica from warning, so a failure is only logged.
func (n *Node) serveLocal(ctx context.Context, registry *prometheus.Registry) {
	handler := local.Handler(duties{n}, n.readOnlyAPI(registry, func() string { return "" }))
	for {
		listener, err := local.Listen(ctx, n.config.DataDir)
		if err == nil {
			err = local.Serve(ctx, listener, handler)
		}
		if ctx.Err() != nil {
			return
		}
		n.log.ErrorContext(ctx, "the local socket is closed, so no command with --data-dir works; trying again", "error", err)
		if !wait.For(ctx, socketPause) {
			return
		}
	}
}
