// Package postgres is how the history talks to Postgres: connections, transactions
// whose statements time out, rows, and faults in plain words. It knows no table.
package postgres

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	// ReaderConnections is how many queries run at once.
	ReaderConnections = 4
	// The second lets the projection go on while pgx spends up to 15 s closing a dead one.
	writerConnections = 2
	connectTimeout    = 5 * time.Second
	pingTimeout       = time.Second
)

var errBadURL = errors.New("the database URL is not valid: want postgres://USER:PASSWORD@HOST:PORT/DATABASE, " +
	"with any @, / or % in the password percent-encoded, and only known values for sslmode and other options")

// DB is one database. Its pools are apart so that no load of queries can starve the projection.
type DB struct{ Readers, Writers *pgxpool.Pool }

// Open fails only on a malformed URL: the server need not be up. credentials, unless nil, is asked before each new connection.
func Open(ctx context.Context, url string, credentials func() (user, password string)) (*DB, error) {
	config, err := parseURL(url)
	if err != nil {
		return nil, err
	}
	if credentials != nil {
		config.BeforeConnect = func(_ context.Context, conn *pgx.ConnConfig) error {
			user, password := credentials()
			conn.User, conn.Password = cmp.Or(user, conn.User), cmp.Or(password, conn.Password)
			return nil
		}
	}
	var db DB
	if db.Readers, err = newPool(ctx, config, ReaderConnections); err != nil {
		return nil, err
	}
	if db.Writers, err = newPool(ctx, config, writerConnections); err != nil {
		db.Readers.Close()
		return nil, err
	}
	return &db, nil
}

// Close closes the connections.
func (db *DB) Close() {
	var closing sync.WaitGroup
	closing.Go(db.Readers.Close)
	closing.Go(db.Writers.Close)
	closing.Wait()
}

// parseURL never passes on pgx's error, which quotes the URL and hides the password only where it can find it.
func parseURL(url string) (*pgxpool.Config, error) {
	config, err := pgxpool.ParseConfig(url)
	if unreadable, ok := errors.AsType[*fs.PathError](err); ok {
		return nil, fmt.Errorf("a file named in the database URL: %w", unreadable)
	} else if err != nil {
		return nil, errBadURL
	}
	// An unescaped @ or / moves a part of the password into what connection errors print.
	conn := config.ConnConfig
	printed, severalServers := []string{conn.Host, conn.Database}, false
	for _, fallback := range conn.Fallbacks {
		printed = append(printed, fallback.Host)
		severalServers = severalServers || fallback.Host != conn.Host || fallback.Port != conn.Port
	}
	if slices.ContainsFunc(printed, func(part string) bool { return strings.Contains(part, "@") && !filepath.IsAbs(part) }) {
		return nil, errBadURL
	}
	if severalServers && conn.ValidateConnect == nil {
		conn.ValidateConnect = pgconn.ValidateConnectTargetSessionAttrsReadWrite
	}
	// A named statement stays with a server connection, which a pooler hands to another client.
	if conn.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		conn.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	}
	conn.ConnectTimeout = cmp.Or(conn.ConnectTimeout, connectTimeout)
	conn.RuntimeParams["application_name"] = cmp.Or(conn.RuntimeParams["application_name"], "cbgw")
	conn.RuntimeParams["client_encoding"] = "UTF8"
	return config, nil
}

func newPool(ctx context.Context, config *pgxpool.Config, size int32) (*pgxpool.Pool, error) {
	config = config.Copy()
	config.MaxConns, config.MinConns, config.MinIdleConns = size, 0, 0
	config.PingTimeout = pingTimeout
	config.AfterConnect = func(_ context.Context, conn *pgx.Conn) error {
		conn.TypeMap().RegisterType(&pgtype.Type{
			Name: "timestamptz", OID: pgtype.TimestamptzOID, Codec: &pgtype.TimestamptzCodec{ScanLocation: time.UTC},
		})
		return checkEncoding(conn.PgConn().ParameterStatus("server_encoding"))
	}
	return pgxpool.NewWithConfig(ctx, config)
}

// checkEncoding refuses a database that could not hold every warning. SQL_ASCII converts nothing, and so holds UTF-8.
func checkEncoding(encoding string) error {
	if slices.Contains([]string{"UTF8", "SQL_ASCII", ""}, encoding) {
		return nil
	}
	return &PlainError{Words: fmt.Sprintf("the database's encoding is %s, which cannot hold every warning's text: create it with ENCODING 'UTF8'", encoding)}
}
