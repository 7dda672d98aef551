package node

import (
	"context"
	"errors"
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
	var loaded, previous []string
	ticks := time.Tick(watchInterval)
	for {
		select {
		case <-ctx.Done():
			return
		case <-asked:
			loaded = contents(n.current().Files())
			n.log.InfoContext(ctx, "reloading the settings, as a signal asks")
			n.reload(ctx, loader)
		case <-ticks:
			// A file that is half written may be valid and lack an allow-list, so it must first be at rest.
			now := contents(n.current().Files())
			if slices.Equal(now, previous) && !slices.Equal(now, loaded) {
				loaded = now
				n.reload(ctx, loader)
			}
			previous = now
		}
	}
}

// contents gives nothing for a file that cannot be read, or is a pipe and would have to be waited for.
func contents(paths []string) []string {
	return each.Of(paths, func(path string) string {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return ""
		}
		content, _ := os.ReadFile(path)
		return string(content)
	})
}

func (n *Node) reload(ctx context.Context, loader *config.Loader) {
	c, changed, needRestart, err := loader.Reload(n.current())
	if errors.Is(err, config.ErrReadOnce) {
		n.log.WarnContext(ctx, "the settings are not reloaded", "error", err)
		return
	}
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
