package inventory

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"sync"
	"time"

	"cbgw/internal/wait"
)

const (
	// pollInterval is how often the file is looked at. No notice of change is relied on, as mounts seldom give one.
	pollInterval = 500 * time.Millisecond
	// firstPatience is ample for a million cells, and bounds the wait for a mount that hangs.
	firstPatience = 10 * time.Second
)

// State is how the reading of the file has gone.
type State struct {
	File string `json:"file"`
	// OK reports that the file as it is now has been read, with no bad row.
	OK bool `json:"ok"`
	// Problem is why it is not OK. If the file cannot be used at all, the last that could stays in use.
	Problem string `json:"problem,omitempty"`
	// Loading reports that the first reading has not ended.
	Loading bool `json:"loading,omitempty"`
	// The rest describes the inventory in use. ModifiedAt is its file's time.
	Cells      int       `json:"cells"`
	Digest     string    `json:"digest,omitempty"`
	ModifiedAt time.Time `json:"modified_at,omitzero"`
	Findings
}

// File is an inventory that follows its file. It is safe for concurrent use, and nil stands for no inventory.
type File struct {
	path    string
	options Options
	log     *slog.Logger
	// settled is closed when the first reading has ended, or has had its time.
	settled chan struct{}

	mu    sync.Mutex
	cells *Inventory
	state State
}

// NewFile returns a File that is empty until [File.Watch] has read it.
func NewFile(path string, options Options, log *slog.Logger) *File {
	return &File{
		path: path, options: options, log: log, settled: make(chan struct{}),
		state: State{File: path, Loading: true, Problem: "it is being read"},
	}
}

// AwaitFirst waits a little for the first reading, so that what is measured just after a start is measured as it will be later.
func (f *File) AwaitFirst(ctx context.Context) {
	if f != nil {
		select {
		case <-f.settled:
		case <-ctx.Done():
		}
	}
}

// Current returns the last inventory that could be used, which is nil if none could.
func (f *File) Current() (*Inventory, State) {
	if f == nil {
		return nil, State{}
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.cells, f.state
}

// Watch reads the file, and again whenever it has changed, until ctx ends.
func (f *File) Watch(ctx context.Context) {
	settle := sync.OnceFunc(func() { close(f.settled) })
	defer time.AfterFunc(firstPatience, settle).Stop()
	seen := look(f.path)
	read, ok := seen, f.load(ctx, seen)
	settle()
	for wait.For(ctx, pollInterval) {
		// A file that is still being written would pass for a shorter list, so it must first hold still.
		before := seen
		if seen = look(f.path); seen.same(before) && (!ok || !seen.same(read)) {
			read, ok = seen, f.load(ctx, seen)
		}
	}
}

// version is what a path led to, through any links, at one time.
type version struct {
	info fs.FileInfo
	err  error
}

func look(path string) version {
	info, err := os.Stat(path)
	return version{info, err}
}

func (v version) same(other version) bool {
	if v.err != nil || other.err != nil {
		return v.err != nil && other.err != nil
	}
	a, b := v.info, other.info
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime()) && a.Mode() == b.Mode()
}

// load reports false if the same version is worth another try.
func (f *File) load(ctx context.Context, v version) bool {
	cells, findings, err := Load(ctx, f.path, f.options)
	if ctx.Err() != nil || !v.same(look(f.path)) {
		return false
	}
	before, state := f.Current()
	problem := state.Problem
	if err != nil {
		cells, state.OK, state.Loading, state.Problem = before, false, false, err.Error()
	} else {
		state = State{File: f.path, OK: findings.BadRowCount == 0, Cells: cells.Len(), Digest: cells.Digest(), ModifiedAt: v.info.ModTime().UTC(), Findings: findings}
		if !state.OK {
			state.Problem = fmt.Sprintf("bad rows: %d, the first at %s", findings.BadRowCount, findings.BadRows[0])
		}
	}
	f.mu.Lock()
	f.cells, f.state = cells, state
	f.mu.Unlock()

	if err == nil {
		f.log.InfoContext(ctx, "read the inventory", "file", f.path, "cells", state.Cells, "skipped", findings.Skipped, "notes", findings.Notes)
		for _, fault := range findings.BadRows {
			f.log.WarnContext(ctx, "the inventory has a bad row", "file", f.path, "row", fault, "bad_rows", findings.BadRowCount)
		}
	} else if problem != state.Problem {
		f.log.ErrorContext(ctx, "the inventory cannot be used; warnings are not affected", "file", f.path, "error", err, "cells_kept", state.Cells)
	}
	_, unreadable := errors.AsType[accessError](err)
	return !unreadable
}

// accessError is the system's reason for not giving a file's content. It may pass without the file changing.
type accessError struct{ cause error }

func (e accessError) Error() string { return "it cannot be read: " + e.cause.Error() }

// Load reads a file once, as [Read] does. Its errors do not name the path.
func Load(ctx context.Context, path string, options Options) (*Inventory, Findings, error) {
	r, err := load(ctx, path, options)
	if err != nil {
		return nil, Findings{}, err
	}
	return r.cells, r.Findings, nil
}

func load(ctx context.Context, path string, options Options) (_ *reading, err error) {
	defer func() {
		if failed, ok := errors.AsType[*fs.PathError](err); ok {
			err = accessError{failed.Err}
		}
	}()
	// Opening a pipe would wait for its writer.
	if v := look(path); v.err == nil && !v.info.Mode().IsRegular() {
		return nil, errors.New("it is not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return read(ctx, file, options)
}
