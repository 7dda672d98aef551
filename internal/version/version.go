// Package version says which build of cbgw is running.
package version

import (
	"runtime/debug"
	"sync"
)

// release is set by the linker: -X cbgw/internal/version.release=v1.2.3.
var release string

// String returns the release's name, else the version that the Go toolchain
// derived from the repository, else "devel".
func String() string { return current() }

var current = sync.OnceValue(func() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
})
