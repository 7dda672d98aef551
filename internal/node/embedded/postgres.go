package embedded

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
)

// ErrNoPostgres means that the machine has no Postgres and none could be downloaded.
var ErrNoPostgres = errors.New("no Postgres is installed, and none could be downloaded")

const (
	firstRestartPause = 100 * time.Millisecond
	lastRestartPause  = 10 * time.Second
	readyPollInterval = 20 * time.Millisecond
	readyPollTimeout  = 5 * time.Second
)

// Postgres is a private Postgres server. It is restarted for as long as it takes
// if it dies, and dies with this process.
type Postgres struct {
	dir      string
	sources  sources
	password string
	endpoint endpoint
	logger   *slog.Logger
	stop     context.CancelFunc
	stopped  chan struct{}
	stopErr  error
}

// StartPostgres runs Postgres on the data under dir, which it creates if need be, and returns once
// the server takes connections. ctx bounds the start only: the server runs until Close. A start
// that failed or was cut short can simply be tried again.
//
// Where no Postgres is installed, one is downloaded from the Maven repository at that URL, unless it is empty.
func StartPostgres(ctx context.Context, dir, repository string, logger *slog.Logger) (*Postgres, error) {
	p, err := startPostgres(ctx, dir, defaultSources(dir, repository), logger)
	if err != nil {
		return nil, fmt.Errorf("embedded Postgres in %s: %w", dir, err)
	}
	return p, nil
}

func startPostgres(ctx context.Context, dir string, from sources, logger *slog.Logger) (*Postgres, error) {
	c, err := openCluster(ctx, dir, from, rand.Text(), logger)
	if err != nil {
		return nil, err
	}
	defer c.close()
	p := &Postgres{dir: dir, sources: from, password: c.password, logger: logger, stopped: make(chan struct{})}
	if p.endpoint, err = c.chooseEndpoint(ctx); err != nil {
		return nil, err
	}
	server, err := p.launch(ctx, c)
	if err != nil {
		return nil, err
	}
	logger.Info("embedded Postgres is serving", "version", c.install.major, "dir", c.home.Name(), "address", p.endpoint.String())

	ctx, p.stop = context.WithCancel(context.WithoutCancel(ctx))
	go func() {
		defer close(p.stopped)
		p.stopErr = p.supervise(ctx, server)
	}()
	return p, nil
}

// URL returns the connection URL. It holds the password, and stays the same until Close.
func (p *Postgres) URL() string { return p.endpoint.url(p.password) }

// Close shuts the server down and waits for it.
func (p *Postgres) Close() error {
	p.stop()
	<-p.stopped
	return p.stopErr
}

// relaunch looks for the data and the programs afresh, since mending the fault
// may have moved or removed either.
func (p *Postgres) relaunch(ctx context.Context) (*process, error) {
	c, err := openCluster(ctx, p.dir, p.sources, p.password, p.logger)
	if err != nil {
		return nil, err
	}
	defer c.close()
	return p.launch(ctx, c)
}

// launch starts the server and waits, for as long as crash recovery may take, until it lets us in.
func (p *Postgres) launch(ctx context.Context, c *cluster) (*process, error) {
	server, err := c.serve(ctx, p.endpoint)
	if err != nil {
		return nil, err
	}
	for {
		err := p.ping(ctx)
		if err == nil {
			return server, nil
		}
		const cannotConnectNow = "57P03"
		if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code != cannotConnectNow {
			return nil, errors.Join(fmt.Errorf("the server refuses the gateway: %w", refusal), server.shutDown())
		}
		select {
		case <-server.exited:
			return nil, server.failure()
		case <-ctx.Done():
			return nil, errors.Join(ctx.Err(), server.shutDown())
		case <-time.After(readyPollInterval):
		}
	}
}

func (p *Postgres) ping(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, readyPollTimeout)
	defer cancel()
	conn, err := pgconn.Connect(ctx, p.URL())
	if err != nil {
		return err
	}
	return conn.Close(ctx)
}

// supervise keeps a server running until ctx ends.
func (p *Postgres) supervise(ctx context.Context, server *process) error {
	pause := firstRestartPause
	for {
		started := time.Now()
		select {
		case <-ctx.Done():
			return server.shutDown()
		case <-server.exited:
		}
		if time.Since(started) > lastRestartPause {
			pause = firstRestartPause
		}
		for err := server.failure(); err != nil; server, err = p.relaunch(ctx) {
			if ctx.Err() != nil {
				return nil
			}
			p.logger.Error("embedded Postgres is down; restarting it", "error", err, "in", pause)
			select {
			case <-ctx.Done():
				return nil
			case <-time.After(pause):
			}
			pause = min(2*pause, lastRestartPause)
		}
		p.logger.Info("embedded Postgres is serving again")
	}
}
