// Package testenv finds the real tools that tests run against, and waits on conditions.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// Patience is how long a test waits for something that should happen at once.
// It only bounds a failure, so it suits the slowest machine.
const Patience = 90 * time.Second

func inCI() bool { return os.Getenv("CI") != "" }

// Missing skips a test that lacks something, or fails it in CI.
func Missing(t testing.TB, what string) {
	t.Helper()
	if inCI() {
		t.Fatalf("this test needs %s, and CI must have it", what)
	}
	t.Skipf("this test needs %s", what)
}

// Tool returns the path of a program on PATH.
func Tool(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil {
		Missing(t, name)
	}
	return path
}

// Root returns the module's root folder.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "cmd", "cbgw")); err == nil {
			return dir
		}
		if filepath.Dir(dir) == dir {
			t.Fatal("the test is not running inside the module")
		}
		dir = filepath.Dir(dir)
	}
}

// Shared returns the path of a file in the folder "shared" beside the checkout,
// which holds captures that the project may not redistribute. No package
// installs that folder, so its absence skips the test in CI too.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := filepath.Join(Root(t), "..", "shared")
	if _, err := os.Stat(dir); err != nil {
		t.Skipf("this test needs ../shared/%s", name)
	}
	return filepath.Join(dir, name)
}

// Eventually waits until holds returns true, and fails the test if it never does.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	deadline := time.Now().Add(Patience)
	for pause := time.Millisecond; !holds(); pause = min(2*pause, 100*time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for: %s", what)
		}
		time.Sleep(pause)
	}
}
