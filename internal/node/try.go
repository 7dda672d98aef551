package node

import (
	"context"
	"net/url"
	"time"

	"github.com/jackc/pgx/v5/pgxpool"

	"cbgw/internal/config"
	"cbgw/persistence"
	"cbgw/queue"
)

const tryPostgresTimeout = 15 * time.Second

// TryNATS returns why a node with these settings could not use the stream of a running pool. It changes nothing.
func TryNATS(ctx context.Context, c config.Config) error {
	if c.NATSURL == config.Embedded {
		return nil
	}
	servers, login := c.NATSLogin()
	return queue.Inspect(ctx, queue.Options{URL: servers.Reveal(), Connect: connectOptions(c, func() *url.Userinfo { return login })})
}

// TryPostgres returns why a node with these settings could not log in to its database. It migrates nothing.
func TryPostgres(ctx context.Context, c config.Config) error {
	if c.DatabaseURL == config.Embedded || c.DatabaseURL == config.None {
		return nil
	}
	// Open goes first because it refuses a malformed URL without quoting it.
	store, err := persistence.Open(ctx, c.DatabaseURL.Reveal(), persistence.Options{})
	if err != nil {
		return err
	}
	store.Close()

	ctx, cancel := context.WithTimeout(ctx, tryPostgresTimeout)
	defer cancel()
	pool, err := pgxpool.New(ctx, c.DatabaseURL.Reveal())
	if err != nil {
		return err
	}
	defer pool.Close()
	return pool.Ping(ctx)
}
