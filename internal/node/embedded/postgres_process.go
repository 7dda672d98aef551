package embedded

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
)

const (
	// shutdownPatience covers the closing checkpoint. A server killed after it recovers at its next start.
	shutdownPatience = 15 * time.Second
	// outputPatience bounds the wait for backends that outlive their postmaster and hold its output open.
	outputPatience = time.Second
	tailLines      = 5
	maxLineLength  = 4096
)

var errInUse = errors.New("the directory is in use by another gateway")

// process is a running Postgres program.
type process struct {
	name    string
	cmd     *exec.Cmd
	install installation
	output  *outputLog
	exited  chan struct{}
	err     error // set before exited is closed
}

// run starts one of the installation's programs, tied to the life of this process.
func (c *cluster) run(lock homeLock, name string, args ...string) (*process, error) {
	p := &process{name: name, install: c.install, output: &outputLog{logger: c.logger}, exited: make(chan struct{})}
	p.cmd = c.account.command(c.install.program(name), args...)
	p.cmd.Stdout, p.cmd.Stderr = p.output, p.output
	p.cmd.WaitDelay = outputPatience
	untie, err := startTied(p.cmd, lock)
	if err != nil {
		return nil, fmt.Errorf("starting %s: %w", name, err)
	}
	go func() {
		defer close(p.exited)
		defer untie()
		p.err = p.cmd.Wait()
	}()
	return p, nil
}

// shutDown asks for a fast shutdown, and kills a process that does not comply.
func (p *process) shutDown() error {
	err := p.interrupt()
	if err == nil || errors.Is(err, os.ErrProcessDone) {
		select {
		case <-p.exited:
			return nil
		case <-time.After(shutdownPatience):
			err = fmt.Errorf("still running after %v", shutdownPatience)
		}
	}
	err = errors.Join(fmt.Errorf("%s had to be killed: %w", p.name, err), p.cmd.Process.Kill())
	<-p.exited
	return err
}

// failure describes the end of a process that has exited, with its last words.
func (p *process) failure() error {
	return fmt.Errorf("%s ended (%v): %s", p.name, p.cmd.ProcessState, p.output.tail())
}

// cleanEnvironment passes on only what a program needs to start, since any other variable may hold a secret.
func cleanEnvironment() []string {
	env := []string{"LC_ALL=C"}
	for _, name := range []string{"PATH", "LD_LIBRARY_PATH", "TZ", "SYSTEMROOT", "COMSPEC"} { // the last two are for Windows
		if value, set := os.LookupEnv(name); set {
			env = append(env, name+"="+value)
		}
	}
	return env
}

// outputLog logs a program's output line by line and keeps the last few.
type outputLog struct {
	logger  *slog.Logger
	mu      sync.Mutex
	partial []byte
	last    []string
}

func (o *outputLog) Write(b []byte) (int, error) {
	o.mu.Lock()
	defer o.mu.Unlock()
	for piece := range bytes.Lines(b) {
		o.partial = append(o.partial, piece...)
		if piece[len(piece)-1] != '\n' && len(o.partial) < maxLineLength {
			continue
		}
		if line := strings.TrimSpace(string(o.partial)); line != "" {
			o.logger.Debug("embedded Postgres", "output", line)
			o.last = append(o.last[max(0, len(o.last)-tailLines+1):], line)
		}
		o.partial = o.partial[:0]
	}
	return len(b), nil
}

func (o *outputLog) tail() string {
	o.mu.Lock()
	defer o.mu.Unlock()
	return strings.Join(o.last, "; ")
}
