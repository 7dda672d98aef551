// Package local is the Unix socket in a gateway's data directory. Whoever can open it could
// already write the journal, so it needs no token, and only there can a request change anything.
package local

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"path/filepath"
)

// The socket has a directory of its own, which is closed to other users before the socket exists.
const (
	dirName    = "run"
	socketName = "cbgw.sock"
)

// Path returns where the socket of a data directory is.
func Path(dataDir string) string { return filepath.Join(dataDir, dirName, socketName) }

// Listen creates the socket, in place of any that a gateway left behind.
func Listen(ctx context.Context, dataDir string) (listener net.Listener, err error) {
	if conn, err := Dial(ctx, dataDir); err == nil {
		return nil, errors.Join(fmt.Errorf("another gateway serves %s", Path(dataDir)), conn.Close())
	}
	dir := filepath.Dir(Path(dataDir))
	// Mounting a volume may have opened the directory to its group.
	if err := errors.Join(os.MkdirAll(dir, 0o700), os.Chmod(dir, 0o700)); err != nil {
		return nil, err
	}
	if err := os.Remove(Path(dataDir)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return nil, err
	}
	address, release, err := shortAddress(dir)
	if err != nil {
		return nil, err
	}
	defer release()
	bound, err := net.ListenUnix("unix", &net.UnixAddr{Net: "unix", Name: address})
	if err != nil {
		return nil, err
	}
	bound.SetUnlinkOnClose(false) // address lasts only until release
	return bound, nil
}

// Dial connects to the gateway that runs on a data directory.
func Dial(ctx context.Context, dataDir string) (net.Conn, error) {
	address, release, err := shortAddress(filepath.Dir(Path(dataDir)))
	if err != nil {
		return nil, err
	}
	defer release()
	return new(net.Dialer).DialContext(ctx, "unix", address)
}
