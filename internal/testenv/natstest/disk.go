//go:build unix

package natstest

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"cbgw/internal/testenv"
)

// Disk is a small file system, for a test to fill.
type Disk struct {
	// Dir is its root.
	Dir string

	t testing.TB
}

// NewDisk returns a tmpfs of so many MiB. It is mounted in the namespace of a
// child process, so it needs no privilege and cannot outlast the test.
func NewDisk(t testing.TB, mebibytes int) *Disk {
	t.Helper()
	dir, namespaces := t.TempDir(), "-rm"
	if os.Getuid() == 0 {
		namespaces = "-m"
	}
	holder := exec.Command(testenv.Tool(t, "unshare"), namespaces,
		"sh", "-c", `mount -t tmpfs -o size="$1"m disk "$0" && echo && exec cat`, dir, fmt.Sprint(mebibytes))
	input, err1 := holder.StdinPipe()
	output, err2 := holder.StdoutPipe()
	if err := errors.Join(err1, err2, holder.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		input.Close()
		_ = holder.Wait() // a failure has shown already
	})
	if _, err := output.Read(make([]byte, 1)); err != nil {
		testenv.Missing(t, "a mount namespace of its own")
	}
	return &Disk{fmt.Sprintf("/proc/%d/root%s", holder.Process.Pid, dir), t}
}

// Fill takes all the room that is left.
func (d *Disk) Fill() {
	d.t.Helper()
	file, err := os.OpenFile(filepath.Join(d.Dir, "ballast"), os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	for ballast := make([]byte, 1<<20); err == nil; {
		_, err = file.Write(ballast)
	}
	file.Close()
	if !errors.Is(err, syscall.ENOSPC) {
		d.t.Fatal(err)
	}
}

// Free gives back what Fill took.
func (d *Disk) Free() {
	d.t.Helper()
	if err := os.Remove(filepath.Join(d.Dir, "ballast")); err != nil {
		d.t.Fatal(err)
	}
}

// Dir is where the server keeps its files.
func (s *Server) Dir() string { return s.dir }

// FlipBit damages the record that holds the given octets, in the stream files under dir.
func FlipBit(t testing.TB, dir string, octets []byte) {
	t.Helper()
	var flipped bool
	err := filepath.WalkDir(dir, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || filepath.Ext(path) != ".blk" || filepath.Base(filepath.Dir(filepath.Dir(path))) != "CBGW_JOBS" {
			return err
		}
		data, err := os.ReadFile(path)
		if at := bytes.LastIndex(data, octets); err == nil && at >= 0 {
			data[at+len(octets)/2] ^= 1
			flipped, err = true, os.WriteFile(path, data, 0o600)
		}
		return err
	})
	if err != nil || !flipped {
		t.Fatalf("no record under %s holds %q (%v)", dir, octets, err)
	}
}
