//go:build unix

package lab

import (
	"os/signal"
	"syscall"
)

// allowBackgroundRead makes a read of the terminal fail in a background job.
// By default it would suspend the process, and every site with it.
func allowBackgroundRead() { signal.Ignore(syscall.SIGTTIN) }
