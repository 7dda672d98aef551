// Package fault remembers whether something that is tried again and again is failing, and since when.
package fault

import (
	"sync"
	"time"
)

// Latest is the latest error of an unbroken run of them. The zero value has none. It is safe for concurrent use.
type Latest struct {
	mu    sync.Mutex
	err   error
	since time.Time
}

// Set records the result of a try, and reports whether a run of errors began or ended with it.
func (l *Latest) Set(err error) (changed bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if changed = (l.err == nil) != (err == nil); changed {
		l.since = time.Now()
	}
	l.err = err
	return changed
}

// Err returns the error of the latest try.
func (l *Latest) Err() error { return l.Lasted(0) }

// Lasted returns the error of the latest try if the tries have failed for at least that long.
func (l *Latest) Lasted(age time.Duration) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.err == nil || time.Since(l.since) < age {
		return nil
	}
	return l.err
}
