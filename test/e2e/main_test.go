// Package e2e tests the built binary from outside, as its peers and operators see it.
package e2e

import (
	"testing"

	"cbgw/internal/testenv"
	"cbgw/internal/testenv/pgtest"
)

func TestMain(m *testing.M) {
	defer pgtest.Share()()
	testenv.Main(m)
}
