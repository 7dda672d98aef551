//go:build unix

// Package natstest gives tests real NATS servers on loopback, each a process
// that can be killed or frozen.
package natstest

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"cbgw/internal/testenv"
)

// configVariable makes a test binary run as a NATS server with the file that it names.
const configVariable = "CBGW_TEST_NATS_CONFIG"

func init() { //nolint:gochecknoinits // it must take the process over before any test runs
	if path := os.Getenv(configVariable); path != "" {
		fmt.Fprintln(os.Stderr, serve(path))
		os.Exit(1)
	}
}

// serve runs until standard input ends, as it does when the test process dies.
func serve(path string) error {
	options, err := server.ProcessConfigFile(path)
	if err != nil {
		return err
	}
	s, err := server.NewServer(options)
	if err != nil {
		return err
	}
	s.ConfigureLogger()
	s.Start()
	_, err = io.Copy(io.Discard, os.Stdin)
	return err
}

// Server is a JetStream server that syncs every write. Its addresses and its
// data outlast its process.
type Server struct {
	// Name is its server_name, and Address the "host:port" for clients.
	Name, Address string

	t         testing.TB
	dir       string
	monitor   string
	jetStream string
	routes    []string  // its own address for routes, then its peers'
	cmd       *exec.Cmd // nil while it is down
	frozen    bool
}

// Start runs a single server until the test ends. Settings are further lines of its configuration file.
func Start(t testing.TB, settings string) *Server {
	t.Helper()
	s := newServer(t, "single")
	s.configure(settings)
	s.Start()
	return s
}

// StartJetStream runs a single server with further settings of JetStream's, which override the usual ones.
func StartJetStream(t testing.TB, settings string) *Server {
	t.Helper()
	s := newServer(t, "single")
	s.jetStream = settings
	s.configure("")
	s.Start()
	return s
}

// StartRestricted runs a single server, and returns the URLs of an administrator and of a
// user who may use the streams and, beside that, only the subjects given.
func StartRestricted(t testing.TB, publish, subscribe string) (admin, user string) {
	t.Helper()
	s := Start(t, fmt.Sprintf(`authorization {timeout: 30, users: [{user: admin, password: x}, {user: gw, password: x, permissions {
		subscribe: ["_INBOX.>", %s], publish: [cbgw.jobs, cbgw.events, "$JS.API.STREAM.INFO.*", "$JS.API.STREAM.CREATE.*", "$JS.API.STREAM.UPDATE.*",
		"$JS.API.STREAM.MSG.GET.*", "$JS.API.CONSUMER.CREATE.*.*", "$JS.API.CONSUMER.MSG.NEXT.*.*", "$JS.API.CONSUMER.DELETE.*.*", %s]}}]}`, subscribe, publish))
	return "nats://admin:x@" + s.Address, "nats://gw:x@" + s.Address
}

func newServer(t testing.TB, name string) *Server {
	t.Helper()
	s := &Server{Name: name, Address: freeAddress(t), t: t, dir: t.TempDir(), monitor: freeAddress(t)}
	t.Cleanup(func() {
		s.Kill()
		if t.Failed() {
			t.Logf("NATS server %s\n%s", name, s.Log())
		}
	})
	return s
}

func (s *Server) configure(settings string) {
	s.t.Helper()
	const common = `server_name: %q, listen: %q, http: %q
jetstream {store_dir: %q, sync_interval: always, max_file_store: 8GB, max_memory_store: 1GB, %s}
`
	config := fmt.Sprintf(common, s.Name, s.Address, s.monitor, s.dir, s.jetStream) + settings + "\n"
	if err := os.WriteFile(filepath.Join(s.dir, "nats.conf"), []byte(config), 0o600); err != nil {
		s.t.Fatal(err)
	}
}

// URL returns the server's URL, without credentials.
func (s *Server) URL() string { return "nats://" + s.Address }

// Log returns what all of the server's runs have logged.
func (s *Server) Log() string {
	log, _ := os.ReadFile(filepath.Join(s.dir, "log")) // there is none before the first run
	return string(log)
}

// Holds reports whether the octets are anywhere in the server's files, be they committed or not.
func (s *Server) Holds(octets []byte) (found bool) {
	files := os.DirFS(s.dir)
	_ = fs.WalkDir(files, ".", func(path string, _ fs.DirEntry, _ error) error {
		content, _ := fs.ReadFile(files, path) // none for a folder, or a file that has just gone
		found = found || bytes.Contains(content, octets)
		return nil
	})
	return found
}

// Start runs a server that is down, and waits until it listens.
func (s *Server) Start() {
	s.t.Helper()
	if err := s.launch(); err != nil {
		s.t.Fatalf("starting NATS server %s: %v", s.Name, err)
	}
	testenv.Eventually(s.t, "NATS server "+s.Name+" listens", func() bool {
		conn, err := net.Dial("tcp", s.Address)
		if err == nil {
			conn.Close()
		}
		return err == nil
	})
}

func (s *Server) launch() error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	log, err := os.OpenFile(filepath.Join(s.dir, "log"), os.O_CREATE|os.O_APPEND|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.Command(self)
	cmd.Env = append(os.Environ(), configVariable+"="+filepath.Join(s.dir, "nats.conf"))
	cmd.Stderr = log
	if _, err := cmd.StdinPipe(); err != nil {
		return err
	}
	if err := cmd.Start(); err != nil {
		return err
	}
	s.cmd = cmd
	return nil
}

// Kill ends the process with no warning, if it is running.
func (s *Server) Kill() {
	if s.cmd != nil {
		_ = s.cmd.Process.Kill() // it may have died by itself
		_ = s.cmd.Wait()
		s.cmd, s.frozen = nil, false
	}
}

// Freeze stops the process, and leaves its sockets open.
func (s *Server) Freeze() {
	s.t.Helper()
	Freeze(s.t, s.cmd.Process)
	s.frozen = true
}

// Thaw ends a freeze.
func (s *Server) Thaw() {
	s.t.Helper()
	s.signal(syscall.SIGCONT)
	s.frozen = false
}

func (s *Server) signal(signal syscall.Signal) {
	s.t.Helper()
	if err := s.cmd.Process.Signal(signal); err != nil {
		s.t.Fatal(err)
	}
}

// Freeze sends SIGSTOP to a child process, and waits until all its threads have stopped.
func Freeze(t testing.TB, child *os.Process) {
	t.Helper()
	if err := child.Signal(syscall.SIGSTOP); err != nil {
		t.Fatal(err)
	}
	var status syscall.WaitStatus
	if _, err := syscall.Wait4(child.Pid, &status, syscall.WUNTRACED, nil); err != nil || !status.Stopped() {
		t.Fatalf("process %d did not stop: status %#x, error %v", child.Pid, status, err)
	}
}

// These ports lie below the range that serves port 0, so no client takes one while its server is down.
const firstPort, portCount = 10000, 10000

var (
	portOffset = rand.Int64N(portCount)
	portsTaken atomic.Int64
)

func freeAddress(t testing.TB) string {
	t.Helper()
	for range 100 {
		address := fmt.Sprint("127.0.0.1:", firstPort+(portOffset+portsTaken.Add(1))%portCount)
		if listener, err := net.Listen("tcp", address); err == nil {
			listener.Close()
			return address
		}
	}
	t.Fatal("found no free port")
	return ""
}
