package queue

import (
	"context"
	"fmt"
)

// Inspect returns why a replica with these options could not join a pool that is running: it cannot
// connect, the server is too old, or the jobs stream is missing, unsafe or closed to it.
// Unlike [Open], it creates and changes nothing.
func Inspect(ctx context.Context, options Options) error {
	conn, err := connect(options)
	if err != nil {
		return err
	}
	defer conn.nats.Close()
	if err := checkVersion(conn.nats.ConnectedServerVersion()); err != nil {
		return err
	}

	ctx, cancel := context.WithTimeout(ctx, electionTime)
	defer cancel()
	stream, err := conn.js.Stream(ctx, jobsStream)
	if err != nil {
		return fmt.Errorf("stream %s: %w", jobsStream, conn.explain(err))
	}
	if faults := unsafeSettings(stream.CachedInfo().Config, jobsConfig(), conn.nats.MaxPayload()); len(faults) > 0 {
		return &UnsafeError{jobsStream, faults}
	}
	return conn.explain(conn.rehearse(ctx, jobsSubject))
}
