package api

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"
)

const (
	readTimeout    = 5 * time.Second
	writeTimeout   = 30 * time.Second
	idleTimeout    = 2 * time.Minute
	shutdownGrace  = 2 * time.Second
	maxHeaderBytes = 32 << 10
)

// Serve serves handler on listener, which it closes, until ctx ends; requests
// under way then get a moment to finish. It returns nil after such an end.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler, files TLS, logger *slog.Logger) error {
	if files != (TLS{}) {
		config, err := files.config(logger)
		if err != nil {
			_ = listener.Close() // The other error is the one that matters.
			return err
		}
		listener = tls.NewListener(listener, config)
	}

	// HTTP/1 carries one request at a time, so the cap on connections caps requests too.
	var protocols http.Protocols
	protocols.SetHTTP1(true)
	conns := &connections{perHost: map[string]int{}}
	server := &http.Server{
		Handler:        handler,
		Protocols:      &protocols,
		ReadTimeout:    readTimeout,
		WriteTimeout:   writeTimeout,
		IdleTimeout:    idleTimeout,
		MaxHeaderBytes: maxHeaderBytes,
		BaseContext:    listenerContext,
		ConnContext:    conns.admit,
		ConnState:      conns.track,
		ErrorLog:       slog.NewLogLogger(sparse(logger).Handler(), slog.LevelWarn),
	}

	served := make(chan error, 1)
	go func() { served <- server.Serve(listener) }()
	select {
	case err := <-served:
		_ = server.Close() // As above.
		return fmt.Errorf("serving HTTP on %s: %w", listener.Addr(), err)
	case <-ctx.Done():
	}

	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close() // Its only error is the listener's, which Shutdown has closed.
	}
	if err := <-served; !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serving HTTP on %s: %w", listener.Addr(), err)
	}
	return nil
}
