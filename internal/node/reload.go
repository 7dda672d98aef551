package node

import (
	"context"
	"os"
	"slices"
	"strings"
	"time"

	"cbgw/internal/config"
	"cbgw/internal/each"
	"cbgw/internal/node/telemetry"
)

// watchInterval is how often the settings' files are looked at. Polling also
// sees the symbolic link that Kubernetes swaps, and works on every file system.
const watchInterval = time.Second

// inForce is the settings that the node runs with now.
type inForce struct {
	config.Config
	// fault says why the latest reload changed nothing, and is empty if it succeeded.
	fault string
}

func (n *Node) current() config.Config { return n.settings.Load().Config }

// watchSettings reloads when asked to, and when a file has changed, until ctx ends.
func (n *Node) watchSettings(ctx context.Context, loader *config.Loader, asked <-chan os.Signal) {
	// loaded starts empty, since a file may have changed after the start had read it.
	var loaded, previous []os.FileInfo
	ticks := time.Tick(watchInterval)
	for {
		select {
		case <-ctx.Done():
			return
		case <-asked:
			loaded = statAll(n.settings.Load().Files())
			n.log.InfoContext(ctx, "reloading the settings, as a signal asks")
			n.reload(ctx, loader)
		case <-ticks:
			// A file that is half written may be valid and lack an allow-list, so it must first be at rest.
			now := statAll(n.settings.Load().Files())
			if slices.EqualFunc(now, previous, unchanged) && !slices.EqualFunc(now, loaded, unchanged) {
				loaded = now
				n.reload(ctx, loader)
			}
			previous = now
		}
	}
}

// statAll gives nil for a file that is missing.
func statAll(paths []string) []os.FileInfo {
	return each.Of(paths, func(path string) os.FileInfo {
		info, _ := os.Stat(path)
		return info
	})
}

func unchanged(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.Mode() == b.Mode() && a.ModTime().Equal(b.ModTime())
}

func (n *Node) reload(ctx context.Context, loader *config.Loader) {
	c, changed, needRestart, err := loader.Reload(n.current())
	if err != nil {
		n.settings.Store(&inForce{c, err.Error()})
		n.log.ErrorContext(ctx, "the settings have a fault, so none has changed", "error", err)
		return
	}
	n.settings.Store(&inForce{Config: c})
	if len(changed) > 0 {
		n.gateway.SetAllow(c.CBCAllow, c.ENBAllow)
		n.log.InfoContext(ctx, "reloaded the settings", "changed", strings.Join(changed, ","))
		n.logCautions(ctx)
		telemetry.SetLevel(n.log, c.LogLevel)
	}
	if len(needRestart) > 0 {
		n.log.WarnContext(ctx, "some settings change only at a restart", "settings", strings.Join(needRestart, ","))
	}
}

func (n *Node) logCautions(ctx context.Context) {
	for _, caution := range n.settings.Load().Cautions() {
		n.log.WarnContext(ctx, caution)
	}
}
