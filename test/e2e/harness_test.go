package e2e

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"cbgw/internal/testenv"
	"cbgw/internal/wire/transport"
)

// must unwraps a result that only a fault in the test itself could spoil.
func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// patient returns a context for something that should happen at once.
func patient(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), testenv.Patience)
	t.Cleanup(cancel)
	return ctx
}

// An output is a process's stream, which can be read while it is written.
type output struct {
	mu  sync.Mutex
	buf bytes.Buffer
}

func (o *output) Write(p []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.Write(p)
}

func (o *output) String() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return o.buf.String()
}

// A process is a child of a test. It is killed when the test ends, and its
// output is logged if the test has failed.
type process struct {
	t              testing.TB
	cmd            *exec.Cmd
	stdout, stderr output
	exited         chan struct{}
}

// command prepares a run of cbgw outside the checkout, with none of the user's
// settings. Append to its Env to give it some.
func command(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	cmd := exec.Command(testenv.Binary(t), args...)
	cmd.Dir = t.TempDir()
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "CBGW_") || strings.HasPrefix(variable, "OTEL_")
	})
	cmd.Env = append(cmd.Env, "CBGW_POSTGRES_DOWNLOAD=none")
	return cmd
}

// start runs any program.
func start(t testing.TB, cmd *exec.Cmd) *process {
	t.Helper()
	p := &process{t: t, cmd: cmd, exited: make(chan struct{})}
	cmd.Stdout, cmd.Stderr = &p.stdout, &p.stderr
	cmd.WaitDelay = time.Second // a grandchild may hold the pipes
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = cmd.Wait() // wait returns the status
		close(p.exited)
	}()
	t.Cleanup(func() {
		p.kill()
		if t.Failed() {
			t.Logf("%v\n%s%s", p, &p.stdout, &p.stderr)
		}
	})
	return p
}

func (p *process) String() string {
	return filepath.Base(p.cmd.Path) + " " + strings.Join(p.cmd.Args[1:], " ")
}

func (p *process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// signal sends a signal, such as SIGSTOP to freeze the process and SIGCONT to thaw it.
func (p *process) signal(sig os.Signal) {
	p.t.Helper()
	if err := p.cmd.Process.Signal(sig); err != nil {
		p.t.Fatalf("%v: %v", p, err)
	}
}

// kill ends the process with no warning, if it is running.
func (p *process) kill() {
	_ = p.cmd.Process.Kill()
	<-p.exited
}

// wait returns the exit status, which is -1 after death by a signal.
func (p *process) wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(testenv.Patience):
		p.t.Fatalf("%v did not exit", p)
	}
	return p.cmd.ProcessState.ExitCode()
}

// succeeds waits for a clean exit, and returns standard output.
func (p *process) succeeds() string {
	p.t.Helper()
	if status := p.wait(); status != 0 {
		p.t.Fatalf("%v exited with status %d", p, status)
	}
	return p.stdout.String()
}

// interrupt presses Ctrl-C, and expects a clean exit.
func (p *process) interrupt() {
	p.t.Helper()
	p.signal(os.Interrupt)
	p.succeeds()
}

// await waits for a condition, and fails at once if the process exits first.
func (p *process) await(what string, holds func() bool) {
	p.t.Helper()
	testenv.Eventually(p.t, what, func() bool {
		running := p.running()
		held := holds()
		if !held && !running {
			p.t.Fatalf("%v exited before this: %s", p, what)
		}
		return held
	})
}

// awaitOutput waits for text on either stream.
func (p *process) awaitOutput(text string) {
	p.t.Helper()
	p.await(fmt.Sprintf("%q is printed", text), func() bool {
		return strings.Contains(p.stdout.String(), text) || strings.Contains(p.stderr.String(), text)
	})
}

// gatewayOptions change a gateway from the default: PLMN 001-01, SCTP over UDP,
// S1 alone, embedded NATS and no history.
type gatewayOptions struct {
	kernel bool   // listen on kernel SCTP
	ng     bool   // serve ng-eNBs and gNodeBs too
	binary string // another release
	// env holds NAME=value pairs, and flags arguments for serve. The defaults
	// are set in the environment, so either overrides them.
	env, flags []string
	// without names defaults to leave out.
	without []string
}

var allOnKernel = flag.Bool("kernel-sctp", false, "have every gateway that a test starts listen on kernel SCTP, which this kernel must have")

// A gateway is `cbgw serve` on loopback. Its addresses and its data directory
// outlast its process.
type gateway struct {
	*process          // the present run
	sbcap, s1ap, ngap transport.Address
	url               string // the console's, with no final slash
	dataDir           string
	options           gatewayOptions // read at each launch
	launches          int
}

// startGateway returns a gateway that is ready.
func startGateway(t testing.TB, options gatewayOptions) *gateway {
	t.Helper()
	g := launchGateway(t, options)
	g.awaitReady()
	return g
}

// launchGateway does not wait, for gateways that start together or cannot be ready.
func launchGateway(t testing.TB, options gatewayOptions) *gateway {
	t.Helper()
	scheme := "udp://"
	if options.kernel || *allOnKernel {
		scheme = ""
	}
	g := &gateway{
		sbcap:   must(transport.ParseAddress(scheme + freeAddress(t))),
		s1ap:    must(transport.ParseAddress(scheme + freeAddress(t))),
		ngap:    must(transport.ParseAddress(scheme + freeAddress(t))),
		url:     "http://" + freeAddress(t),
		dataDir: t.TempDir(),
		options: options,
	}
	g.launch(t)
	return g
}

func (g *gateway) launch(t testing.TB) {
	t.Helper()
	cmd := command(t, append([]string{"serve"}, g.options.flags...)...)
	cmd.Path = cmp.Or(g.options.binary, cmd.Path)
	if g.options.ng {
		cmd.Env = append(cmd.Env, "CBGW_AMF_SET=1000", "CBGW_NGAP_LISTEN="+g.ngap.String())
	}
	cmd.Env = slices.Concat(cmd.Env, []string{
		"CBGW_PLMN=001-01",
		"CBGW_MME_GROUP=2",
		"CBGW_MME_CODE=1",
		fmt.Sprint("CBGW_NODE_ID=gateway-", g.s1ap.Port()),
		"CBGW_SBCAP_LISTEN=" + g.sbcap.String(),
		"CBGW_S1AP_LISTEN=" + g.s1ap.String(),
		"CBGW_HTTP_LISTEN=" + strings.TrimPrefix(g.url, "http://"),
		"CBGW_DATA_DIR=" + g.dataDir,
		"CBGW_DATABASE_URL=none",
	}, g.options.env)
	cmd.Env = slices.DeleteFunc(cmd.Env, func(variable string) bool {
		name, _, _ := strings.Cut(variable, "=")
		return slices.Contains(g.options.without, name)
	})
	g.process = start(t, cmd)
	g.launches++
}

// restart kills the process if it still runs, and returns once a new one is
// ready on the same ports and data.
func (g *gateway) restart() {
	g.t.Helper()
	g.kill()
	g.launch(g.t)
	g.awaitReady()
}

func (g *gateway) awaitReady() {
	g.t.Helper()
	g.await("the gateway is ready", g.ready)
}

func (g *gateway) ready() bool {
	_, err := get(g.url + "/readyz")
	return err == nil
}

// log returns what the present run has logged.
func (g *gateway) log() string { return g.stderr.String() }

// The timeout keeps a frozen gateway from hanging a test.
var httpClient = &http.Client{Timeout: 10 * time.Second, Transport: &http.Transport{DisableKeepAlives: true}}

// get returns the body of a 200 response.
func get(url string) ([]byte, error) {
	resp, err := httpClient.Get(url)
	if err != nil {
		return nil, err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	if resp.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("GET %s: %s: %s", url, resp.Status, body)
	}
	return body, err
}

func getJSON[T any](url string) (v T, err error) {
	body, err := get(url)
	if err == nil {
		err = json.Unmarshal(body, &v)
	}
	return v, err
}

// Ports for servers that must come back where they were. They lie below the
// range that serves port 0, so no client takes one while its server is down.
const firstPort, portCount = 20000, 12000

var nextPort atomic.Int64

func init() { nextPort.Store(rand.Int64N(portCount)) }

// freeAddress returns a loopback "host:port" that is free for TCP and UDP.
func freeAddress(t testing.TB) string {
	t.Helper()
	for range 100 {
		address := fmt.Sprint("127.0.0.1:", firstPort+nextPort.Add(1)%portCount)
		tcp, err := net.Listen("tcp", address)
		if err != nil {
			continue
		}
		tcp.Close()
		if udp, err := net.ListenPacket("udp", address); err == nil {
			udp.Close()
			return address
		}
	}
	t.Fatal("found no free port")
	return ""
}
