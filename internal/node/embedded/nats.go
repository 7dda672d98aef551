// Package embedded runs the NATS and Postgres servers that a gateway uses unless it is given others.
package embedded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"cbgw/internal/wait"
)

const (
	natsCheckInterval = 250 * time.Millisecond
	// A restart that does not help is tried again ever more slowly, up to this pause.
	natsLongestPause = 30 * time.Second
	// natsRoom is how much must fit on the disk for the server to be started: more than any record.
	natsRoom = 2 << 20
)

var errNATSInUse = errors.New("another gateway is using")

// NATS is a JetStream server inside this process. It opens no port.
//
// Once a write has failed, nats-server refuses every later one. So it is
// restarted when its disk has room again, and its clients reconnect.
type NATS struct {
	dir   string
	log   *slog.Logger
	lock  *flock.Flock
	stop  context.CancelFunc
	tried chan struct{} // closed after the first start
	done  chan struct{}

	complaints atomic.Int64 // errors that a server has logged

	mu     sync.Mutex
	server *server.Server // nil while it is down
	fault  error
}

// StartNATS runs a server that keeps its streams in dir and syncs every write.
// It fails only if another process has dir; [NATS.Fault] tells of the rest.
func StartNATS(dir string, log *slog.Logger) (*NATS, error) {
	// JetStream takes no lock of its own, and two servers would corrupt one folder.
	n := &NATS{dir: dir, log: log, lock: flock.New(filepath.Join(dir, "lock")), tried: make(chan struct{}), done: make(chan struct{})}
	if err := n.claim(); errors.Is(err, errNATSInUse) {
		return nil, fmt.Errorf("embedded NATS: %w", err)
	}
	var ctx context.Context
	ctx, n.stop = context.WithCancel(context.Background())
	go n.supervise(ctx)
	return n, nil
}

func (n *NATS) claim() error {
	if err := os.MkdirAll(n.dir, 0o700); err != nil {
		return err
	}
	held, err := n.lock.TryLock()
	if err == nil && !held {
		return fmt.Errorf("%w %s; give each its own --data-dir", errNATSInUse, n.dir)
	}
	return err
}

func (n *NATS) supervise(ctx context.Context) {
	defer close(n.done)
	defer n.shutDown()
	n.restart()
	close(n.tried)

	var failed int    // checks in a row
	var excused int64 // complaints that a good check has followed
	var restarted time.Time
	for pause := time.Second; wait.For(ctx, natsCheckInterval); {
		complaints, err := n.complaints.Load(), n.check()
		if failed++; err == nil {
			failed, excused = 0, complaints
			n.setFault(nil)
			continue
		}
		// Checks also fail while the server is slow or makes a stream, but then it logs no error.
		ailing := n.Fault() != nil || complaints > excused || time.Duration(failed)*natsCheckInterval > natsLongestPause
		if !ailing || failed < 2 {
			continue
		}
		n.setFault(err)
		if time.Since(restarted) > 2*natsLongestPause {
			pause = time.Second
		}
		if time.Since(restarted) > pause && n.restart() {
			restarted, pause, failed, excused = time.Now(), min(2*pause, natsLongestPause), 0, n.complaints.Load()
		}
	}
}

func (n *NATS) check() error {
	s, fault := n.state()
	if s == nil {
		return fault
	}
	if health := s.Healthz(nil); health.Error != "" {
		return errors.New(health.Error)
	} else if !s.JetStreamEnabled() {
		return errors.New("JetStream has shut itself down")
	}
	return nil
}

// restart reports false if the folder cannot be written. A server that is running then stays, as it can still be read.
func (n *NATS) restart() bool {
	err := n.claim()
	if err == nil {
		err = tryWriting(n.dir)
	}
	if s, _ := n.state(); err != nil {
		if s == nil {
			n.setFault(err)
		}
		return false
	}
	n.shutDown()
	s, err := startServer(n.dir, &natsLogger{log: n.log.With("component", "nats"), complaints: &n.complaints})
	n.setFault(err)
	n.mu.Lock()
	defer n.mu.Unlock()
	n.server = s
	return true
}

func tryWriting(dir string) error {
	file, err := os.Create(filepath.Join(dir, "room"))
	if err != nil {
		return err
	}
	if _, err = file.Write(make([]byte, natsRoom)); err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close(), os.Remove(file.Name()))
}

func (n *NATS) shutDown() {
	n.mu.Lock()
	s := n.server
	n.server = nil
	n.mu.Unlock()
	if s != nil {
		s.Shutdown()
		s.WaitForShutdown()
	}
}

func (n *NATS) state() (*server.Server, error) {
	n.mu.Lock()
	defer n.mu.Unlock()
	return n.server, n.fault
}

func (n *NATS) setFault(err error) {
	n.mu.Lock()
	was := n.fault
	n.fault = err
	n.mu.Unlock()
	if was == nil && err != nil {
		n.log.Error("the embedded NATS cannot store anything, and is restarted as soon as its folder can be written", "error", err)
	} else if was != nil && err == nil {
		n.log.Info("the embedded NATS works again")
	}
}

// Fault returns why the server cannot store anything, if that is known.
func (n *NATS) Fault() error {
	_, fault := n.state()
	return fault
}

// Connect returns the option that makes a client reach this server, across its restarts.
func (n *NATS) Connect() nats.Option { return nats.InProcessServer(n) }

// InProcessConn is what [NATS.Connect] dials.
func (n *NATS) InProcessConn() (net.Conn, error) {
	<-n.tried
	s, fault := n.state()
	if s == nil {
		// Not wrapped: to a client, a file that cannot be opened is a mistake in its own settings.
		return nil, errors.New("the embedded NATS is not running: " + cmp.Or(fault, errors.New("it has been closed")).Error())
	}
	return s.InProcessConn()
}

// Close stops the server.
func (n *NATS) Close() {
	n.stop()
	<-n.done
	_ = n.lock.Unlock() // the lock ends with the process in any case
}
