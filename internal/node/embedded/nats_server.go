package embedded

import (
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats-server/v2/server"
)

func startServer(dir string, logger *natsLogger) (*server.Server, error) {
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

// natsLogger passes the server's warnings and errors to slog.
type natsLogger struct {
	log        *slog.Logger
	fatal      atomic.Pointer[string]
	complaints *atomic.Int64
}

func (l *natsLogger) Fatalf(format string, args ...any) {
	l.fatal.Store(new(fmt.Sprintf(format, args...)))
	l.Errorf(format, args...)
}

func (l *natsLogger) Errorf(format string, args ...any) {
	l.complaints.Add(1)
	l.log.Error(fmt.Sprintf(format, args...))
}

func (l *natsLogger) Warnf(format string, args ...any) { l.log.Warn(fmt.Sprintf(format, args...)) }
func (*natsLogger) Noticef(string, ...any)             {}
func (*natsLogger) Debugf(string, ...any)              {}
func (*natsLogger) Tracef(string, ...any)              {}
