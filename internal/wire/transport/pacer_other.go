//go:build !linux

package transport

import "runtime"

// A pacer keeps a listener from taking in a storm faster than the process works it off.
type pacer struct{}

func newPacer() *pacer { return new(pacer) }
func (*pacer) step()   { runtime.Gosched() }
func (*pacer) close()  {}
