// Package embedded runs the NATS and Postgres servers that a gateway uses unless it is given others.
package embedded

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// NATS is a JetStream server inside this process. It opens no port.
type NATS struct {
	server *server.Server
	lock   *flock.Flock
}

// StartNATS starts a server that keeps its streams in dir and syncs every write.
func StartNATS(dir string, log *slog.Logger) (*NATS, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, fmt.Errorf("embedded NATS: %w", err)
	}
	// JetStream takes no lock of its own, and two servers would corrupt one folder.
	lock := flock.New(filepath.Join(dir, "lock"))
	if held, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("embedded NATS: %w", err)
	} else if !held {
		return nil, fmt.Errorf("embedded NATS: another gateway is using %s; give each its own --data-dir", dir)
	}
	s, err := startServer(dir, log)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("embedded NATS: %w", err), lock.Unlock())
	}
	return &NATS{s, lock}, nil
}

func startServer(dir string, log *slog.Logger) (*server.Server, error) {
	s, err := server.NewServer(&server.Options{
		ServerName: "embedded",
		DontListen: true,
		NoSigs:     true,
		JetStream:  true,
		StoreDir:   dir,
		SyncAlways: true,
		// Left unset, this follows the free space at each start, and a stream
		// whose size limit no longer fits it would not be opened.
		JetStreamMaxStore:  1 << 50,
		JetStreamMaxMemory: 64 << 20,
	})
	if err != nil {
		return nil, err
	}
	logger := &natsLogger{log: log.With("component", "nats")}
	s.SetLogger(logger, false, false)
	s.Start()
	if fatal := logger.fatal.Load(); fatal != nil {
		s.Shutdown()
		return nil, errors.New(*fatal)
	}
	if !s.ReadyForConnections(time.Minute) {
		s.Shutdown()
		return nil, errors.New("the server did not start in a minute")
	}
	return s, nil
}

// Connect returns the option that makes a client reach this server.
func (n *NATS) Connect() nats.Option { return nats.InProcessServer(n.server) }

// Close stops the server.
func (n *NATS) Close() {
	n.server.Shutdown()
	n.server.WaitForShutdown()
	_ = n.lock.Unlock() // the lock ends with the process in any case
}

// natsLogger passes the server's warnings and errors to slog.
type natsLogger struct {
	log   *slog.Logger
	fatal atomic.Pointer[string]
}

func (l *natsLogger) Fatalf(format string, args ...any) {
	l.fatal.Store(new(fmt.Sprintf(format, args...)))
	l.Errorf(format, args...)
}

func (l *natsLogger) Errorf(format string, args ...any) { l.log.Error(fmt.Sprintf(format, args...)) }
func (l *natsLogger) Warnf(format string, args ...any)  { l.log.Warn(fmt.Sprintf(format, args...)) }
func (*natsLogger) Noticef(string, ...any)              {}
func (*natsLogger) Debugf(string, ...any)               {}
func (*natsLogger) Tracef(string, ...any)               {}
