//go:build unix

package natstest

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"cbgw/internal/testenv"
)

// Reconfigure replaces a part of the running server's configuration, and waits until it has reloaded that.
func (s *Server) Reconfigure(from, to string) {
	s.t.Helper()
	path := filepath.Join(s.dir, "nats.conf")
	config, err := os.ReadFile(path)
	if err == nil {
		err = os.WriteFile(path, []byte(strings.Replace(string(config), from, to, 1)), 0o600)
	}
	if err != nil {
		s.t.Fatal(err)
	}
	reloads := func() int { return strings.Count(s.Log(), "Reloaded server configuration") }
	before := reloads()
	s.signal(syscall.SIGHUP)
	testenv.Eventually(s.t, "NATS server "+s.Name+" reloads", func() bool { return reloads() > before })
}
