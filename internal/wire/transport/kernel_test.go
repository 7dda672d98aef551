//go:build linux && !386

package transport

import (
	"testing"

	"cbgw/internal/testenv"
)

func TestKernel(t *testing.T) {
	if !testenv.KernelSCTP(t) {
		return
	}
	t.Run("suite", func(t *testing.T) { runSuite(t, Kernel) })
}
