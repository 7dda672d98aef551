package queue

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/url"
	"os"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/wait"
)

// electionTime is the longest that a cluster should take to replace a leader.
const electionTime = 10 * time.Second

var (
	errBadURL = errors.New("the NATS URL is not valid")
	errSilent = errors.New("NATS did not answer")
)

func (q *Queue) connect(ctx context.Context, options Options) (err error) {
	defer func() {
		if err != nil {
			err = fmt.Errorf("connecting to NATS: %w", err)
		}
	}()
	q.options = options
	settings := append(q.defaultSettings(), options.Connect...)
	if err := checkSettings(settings); err != nil {
		return err
	}
	err = q.persist(ctx, func() (err error) {
		q.conn, err = nats.Connect(options.URL, settings...)
		if _, ok := errors.AsType[*url.Error](err); ok {
			return errBadURL // that error quotes the URL, password and all
		}
		return err
	})
	if err != nil {
		return err
	}
	if q.js, err = jetstream.New(q.conn); err != nil {
		q.conn.Close()
	}
	return err
}

// checkSettings reads the files that they name. From nats.Connect, a fault in one looks like a server that is away.
func checkSettings(settings []nats.Option) error {
	applied := nats.GetDefaultOptions()
	for _, apply := range settings {
		if err := apply(&applied); err != nil {
			return err
		}
	}
	if applied.SignatureCB != nil {
		if _, err := applied.SignatureCB([]byte("cbgw")); err != nil {
			return fmt.Errorf("the credentials cannot sign: %w", err)
		}
	}
	return nil
}

func (q *Queue) defaultSettings() []nats.Option {
	return []nats.Option{
		nats.Name("cbgw"),
		nats.NoEcho(),
		nats.MaxReconnects(-1),
		nats.IgnoreAuthErrorAbort(), // or two refusals in a row would close the connection for good
		nats.ReconnectWait(100 * time.Millisecond),
		nats.ReconnectJitter(100*time.Millisecond, 100*time.Millisecond),
		nats.ReconnectBufSize(-1), // a job that Submit gave up on must not be published later
		nats.PingInterval(time.Second),
		nats.MaxPingsOutstanding(3),
		nats.FlusherTimeout(3 * time.Second),
		nats.NoCallbacksAfterClientClose(),
		nats.DisconnectErrHandler(func(_ *nats.Conn, err error) {
			if err != nil { // nil if it was left on purpose
				q.log.Error("lost the NATS connection", "error", err)
			}
		}),
		nats.ReconnectHandler(func(c *nats.Conn) { q.log.Info("reconnected to NATS", "server", c.ConnectedAddr()) }),
		nats.ErrorHandler(func(_ *nats.Conn, _ *nats.Subscription, err error) {
			if !forbidsPeers(err) { // that has a warning of its own
				q.log.Warn("NATS reported an error", "error", err)
			}
		}),
	}
}

// leaveStrandedServers moves to another server while the jobs stream stays out
// of reach. One that is cut off from its cluster still answers pings, so nats.go would stay.
func (q *Queue) leaveStrandedServers(ctx context.Context) {
	var reached time.Time
	var waited time.Duration // counted in pauses, so that a process that was frozen blames no server
	for wait.For(ctx, watchInterval) {
		waited += watchInterval
		if asked := q.Jobs.RecentHead().Asked; asked.After(reached) || !q.conn.IsConnected() {
			reached, waited = asked, 0
		}
		if waited > electionTime && len(q.conn.Servers()) > 1 {
			waited = 0
			q.log.WarnContext(ctx, "this NATS server cannot reach the jobs stream; trying another", "server", q.conn.ConnectedAddr())
			_ = q.conn.ForceReconnect() // it fails only once the queue is closed
		}
	}
}

// explain replaces the errors of nats.go that hide their cause.
func (q *Queue) explain(err error) error {
	switch {
	case errors.Is(err, nats.ErrReconnectBufExceeded):
		return errDisconnected
	case !errors.Is(err, context.DeadlineExceeded), errors.Is(err, errSilent):
		return err
	}
	// The server reports a forbidden subject apart from the call, which times out.
	if last := q.conn.LastError(); errors.Is(last, nats.ErrPermissionViolation) && !forbidsPeers(last) {
		return last
	}
	return fmt.Errorf("%w: %w", errSilent, err)
}

// explainRoom names the setting to change if the events stream does not fit its account or its servers.
func explainRoom(err error) error {
	if slices.Contains([]jetstream.ErrorCode{codeAccountFull, codeNoPlacement, codeStorageFull, codeMaxBytesExceeded}, apiCode(err)) {
		return fmt.Errorf("stream %s: %w; if NATS lacks the storage, give it more or lower --nats-events-max-bytes", eventsStream, err)
	}
	return err
}

// persist calls try until it succeeds, fails for good, or ctx ends.
func (q *Queue) persist(ctx context.Context, try func() error) error {
	var logged time.Time
	for {
		err := try()
		if err == nil || permanent(err) {
			return err
		}
		q.waiting(err)
		if time.Since(logged) > 10*time.Second && ctx.Err() == nil {
			q.log.WarnContext(ctx, "waiting for NATS", "error", err)
			logged = time.Now()
		}
		if !wait.For(ctx, 5*retryPause) {
			return fmt.Errorf("%w: %w", ctx.Err(), err)
		}
	}
}

// JetStream's error codes that nats.go has no names for.
const (
	codeAccountFull      jetstream.ErrorCode = 10002
	codeNoPlacement      jetstream.ErrorCode = 10005
	codeStorageFull      jetstream.ErrorCode = 10047
	codeWrongStream      jetstream.ErrorCode = 10060
	codeSubjectsOverlap  jetstream.ErrorCode = 10065
	codeNotClustered     jetstream.ErrorCode = 10074
	codeMaxBytesRequired jetstream.ErrorCode = 10113
	codeMaxBytesExceeded jetstream.ErrorCode = 10122
)

func apiCode(err error) jetstream.ErrorCode {
	if refusal, ok := errors.AsType[*jetstream.APIError](err); ok {
		return refusal.ErrorCode
	}
	return 0
}

// permanent reports whether only an operator can mend the cause of an error.
func permanent(err error) bool {
	_, unsafe := errors.AsType[*UnsafeError](err)
	_, unreadable := errors.AsType[*fs.PathError](err)
	network, _ := errors.AsType[*net.OpError](err)
	alerted := network != nil && network.Op == "remote error" // crypto/tls has no type for the peer's alert
	untrusted := alerted || errors.Is(err, nats.ErrTLS) && !errors.Is(err, os.ErrDeadlineExceeded)

	return unsafe || unreadable || untrusted ||
		slices.Contains([]jetstream.ErrorCode{codeSubjectsOverlap, codeMaxBytesRequired}, apiCode(err)) ||
		slices.ContainsFunc([]error{
			errBadURL, errReplicasNeedCluster, nats.ErrAuthorization, nats.ErrAuthExpired, nats.ErrAuthRevoked,
			nats.ErrPermissionViolation, nats.ErrSecureConnWanted, jetstream.ErrJetStreamNotEnabledForAccount,
		}, func(final error) bool { return errors.Is(err, final) })
}
