//go:build !linux

package local

import (
	"net"
	"os"
	"path/filepath"
)

// shortAddress has no way here to shorten a path that is too long for a socket.
func shortAddress(dir string) (address string, release func(), _ error) {
	return filepath.Join(dir, socketName), func() {}, nil
}

// peerUser returns the gateway's own user, who apart from root is the only one that can connect.
func peerUser(*net.UnixConn) (uint32, error) { return uint32(os.Getuid()), nil }
