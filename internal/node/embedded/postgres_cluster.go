package embedded

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
)

// Names within a cluster's home.
const (
	homeName     = "server"
	dataName     = "data"
	newDataName  = "data.new"
	passwordName = "password"
)

const (
	superuser  = "cbgw"
	socketPort = 5432 // only a part of the socket's name
	socketName = ".s.PGSQL.5432"
	// maxSocketPath is what sockaddr_un holds on macOS, the least among our systems.
	maxSocketPath = 103
	// leastSpace holds what initdb writes, and a second segment of the write-ahead log.
	leastSpace = 64 << 20
)

// cluster is Postgres's files on disk, with the binaries and the account that go with them.
type cluster struct {
	// home belongs to account. A Root keeps a link planted there from leading root elsewhere.
	home     *os.Root
	account  account
	install  installation
	password string
	logger   *slog.Logger
}

// openCluster finds or creates the cluster under dir. A new one gets newPassword.
func openCluster(ctx context.Context, dir string, from sources, newPassword string, logger *slog.Logger) (*cluster, error) {
	path, err := filepath.Abs(filepath.Join(dir, homeName))
	if err != nil {
		return nil, err
	}
	if err := os.MkdirAll(path, 0o700); err != nil {
		return nil, err
	}
	home, err := os.OpenRoot(path)
	if err != nil {
		return nil, err
	}
	c := &cluster{home: home, password: newPassword, logger: logger}
	if err := c.prepare(ctx, from); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (c *cluster) close() { _ = c.home.Close() } // nothing is written through it

func (c *cluster) prepare(ctx context.Context, from sources) (err error) {
	if c.account, err = accountFor(c.home); err != nil {
		return err
	}
	major, err := c.dataVersion()
	if err != nil {
		return err
	}
	if c.install, err = from.find(ctx, c.account, major, c.logger); err != nil {
		return err
	}
	if major == 0 {
		return c.initialise(ctx)
	}
	password, err := c.home.ReadFile(passwordName)
	c.password = strings.TrimSpace(string(password))
	return err
}

func (c *cluster) hasData() bool {
	entries, err := fs.ReadDir(c.home.FS(), dataName)
	return len(entries) > 0 || err != nil && !errors.Is(err, fs.ErrNotExist)
}

// dataVersion returns the major version that wrote the data, or 0 where there is none yet.
func (c *cluster) dataVersion() (majorVersion, error) {
	if !c.hasData() {
		return 0, nil
	}
	text, err := c.home.ReadFile(filepath.Join(dataName, "PG_VERSION"))
	if err != nil {
		return 0, fmt.Errorf("the data directory is damaged: %w", err)
	}
	major, ok := parseMajor(string(text))
	if !ok {
		return 0, fmt.Errorf("the data directory is damaged: PG_VERSION holds %.20q", text)
	}
	return major, nil
}

// initialise runs initdb beside the data directory and renames the result, so that
// a start that is cut short never leaves half a cluster.
func (c *cluster) initialise(ctx context.Context) error {
	lock, err := lockHome(ctx, c.home)
	if err != nil {
		return err
	}
	defer lock.release()
	if c.hasData() {
		return errInUse // another gateway made it while we waited
	}
	if err := c.home.RemoveAll(newDataName); err != nil {
		return err
	}
	// An attempt that must fail would fill the disk for a moment, and NATS shares it.
	if free, known := freeSpace(c.home); known && free < leastSpace {
		return fmt.Errorf("the disk has %d MiB free, and a new database needs %d", free>>20, leastSpace>>20)
	}
	if err := c.writePassword(); err != nil {
		return err
	}
	home := c.account.pathTo(c.home)
	initdb, err := c.run(lock, "initdb", "--pgdata", filepath.Join(home, newDataName),
		"--username", superuser, "--pwfile", filepath.Join(home, passwordName), "--auth", "scram-sha-256",
		"--encoding", "UTF8", "--locale", "C", "--data-checksums")
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return errors.Join(ctx.Err(), initdb.shutDown())
	case <-initdb.exited:
	}
	if initdb.err != nil {
		return initdb.failure()
	}
	_ = c.home.Remove(dataName) // if it is there and empty
	if err := c.home.Rename(newDataName, dataName); err != nil {
		return err
	}
	return lock.sync()
}

func (c *cluster) writePassword() error {
	file, err := c.home.OpenFile(passwordName, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(file, c.password)
	return errors.Join(err, file.Sync(), file.Close(), c.account.own(c.home, passwordName))
}

// serve starts the server, once every process of an earlier one has gone.
func (c *cluster) serve(ctx context.Context, at endpoint) (*process, error) {
	lock, err := lockHome(ctx, c.home)
	if err != nil {
		return nil, err
	}
	defer lock.release()
	if err := lock.clearStalePID(c.home); err != nil {
		return nil, err
	}
	// A volume's mounting or a restore may have opened it to the group, and Postgres would refuse.
	_ = c.home.Chmod(dataName, 0o700)
	args := []string{"-D", filepath.Join(c.account.pathTo(c.home), dataName), "-p", strconv.Itoa(at.port)}
	for _, setting := range append(at.settings(), "log_line_prefix=", "log_min_error_statement=panic", "log_checkpoints=off") {
		args = append(args, "-c", setting)
	}
	return c.run(lock, "postgres", args...)
}

// endpoint is where the server listens: a socket in the data directory, or else a port on loopback.
type endpoint struct {
	socketDir string
	port      int
}

func (c *cluster) chooseEndpoint(ctx context.Context) (endpoint, error) {
	dir := filepath.Join(c.home.Name(), dataName)
	// A comma would read as a list of hosts.
	if runtime.GOOS != "windows" && len(filepath.Join(dir, socketName)) <= maxSocketPath && !strings.Contains(dir, ",") {
		return endpoint{socketDir: dir, port: socketPort}, nil
	}
	probe, err := new(net.ListenConfig).Listen(ctx, "tcp4", "127.0.0.1:0")
	if err != nil {
		return endpoint{}, err
	}
	address, err := net.ResolveTCPAddr("tcp4", probe.Addr().String())
	if err := errors.Join(err, probe.Close()); err != nil {
		return endpoint{}, err
	}
	return endpoint{port: address.Port}, nil
}

func (e endpoint) settings() []string {
	if e.socketDir != "" {
		return []string{"listen_addresses=", "unix_socket_directories=."} // the server works in its data directory
	}
	return []string{"listen_addresses=127.0.0.1", "unix_socket_directories="}
}

func (e endpoint) String() string {
	if e.socketDir != "" {
		return filepath.Join(e.socketDir, socketName)
	}
	return net.JoinHostPort("127.0.0.1", strconv.Itoa(e.port))
}

func (e endpoint) url(password string) string {
	u := url.URL{Scheme: "postgres", User: url.UserPassword(superuser, password), Path: "/postgres"}
	query := url.Values{"sslmode": {"disable"}}
	if e.socketDir != "" {
		query.Set("host", e.socketDir)
		query.Set("port", strconv.Itoa(e.port))
	} else {
		u.Host = e.String()
	}
	u.RawQuery = strings.ReplaceAll(query.Encode(), "+", "%20") // libpq reads + as itself
	return u.String()
}
