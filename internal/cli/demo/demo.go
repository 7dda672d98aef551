// Package demo runs a gateway with a CBC, 4G and 5G sites and handsets in one
// process, on loopback, and tells what happens when warnings are sent through it.
package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"
	"sync"
	"time"

	"cbgw/internal/cbc"
	"cbgw/internal/cli/pcap"
	"cbgw/internal/config"
	"cbgw/internal/emulator/network"
	"cbgw/internal/node"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// patience bounds the whole story, which takes a second or two.
const patience = time.Minute

// Options say how a demo is run and watched.
type Options struct {
	Out     io.Writer    // takes the story
	Logger  *slog.Logger // takes the gateway's and the sites' logs
	Capture *pcap.Writer // if set, takes SBc-AP, S1AP, NGAP and what the handsets hear
	Once    bool         // end with the story, and not with the context
	Program string       // what the user types to run cbgw
}

type demo struct {
	Options
	gateway *node.Node
	cbc     *cbc.Client

	mu     sync.Mutex // guards Out and events
	events []network.Event
}

// Run tells the story, and leaves nothing behind. The end of ctx is no error.
func Run(ctx context.Context, opts Options) (err error) {
	dir, err := os.MkdirTemp("", "cbgw-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()

	d := &demo{Options: opts}
	if err := d.run(ctx, dir); ctx.Err() == nil {
		return err
	}
	return nil
}

func (d *demo) run(ctx context.Context, dir string) (err error) {
	// The gateway outlives its peers, so that none of them reports losing it.
	gatewayCtx, stopGateway := context.WithCancel(context.WithoutCancel(ctx))
	defer stopGateway()
	if err := d.startGateway(gatewayCtx, dir); err != nil {
		return fmt.Errorf("start the gateway: %w", err)
	}
	defer func() {
		stopGateway()
		err = errors.Join(err, d.gateway.Wait())
	}()

	var peers sync.WaitGroup
	defer peers.Wait()
	ctx, stopPeers := context.WithCancel(ctx)
	defer stopPeers()

	storyCtx, cancel := context.WithTimeoutCause(ctx, patience, fmt.Errorf("gave up after %v", patience))
	defer cancel()
	if err := d.gateway.WaitReady(storyCtx); err != nil {
		return fmt.Errorf("wait for the gateway: %w", err)
	}
	sites, err := d.newNetwork()
	if err != nil {
		return err
	}
	peers.Go(func() { sites.Run(ctx) })
	if err := sites.WaitConnected(storyCtx); err != nil {
		return err
	}
	if err := d.tell(storyCtx); err != nil {
		return err
	}

	if d.Once {
		return nil
	}
	d.say("", "")
	d.say("Console", "%s", d.gateway.HTTP())
	d.say("Your turn", `%s send --gateway %v --text "Hello, handsets"`, d.Program, d.gateway.SBcAP()[0])
	d.say("", "Run that in another terminal. Ctrl-C here ends the demo.")
	<-ctx.Done()
	return nil
}

func (d *demo) startGateway(ctx context.Context, dir string) error {
	listen := "udp://127.0.0.1:0"
	if transport.KernelAvailable() {
		listen = "127.0.0.1:0"
	}
	addr, err := transport.ParseAddress(listen)
	if err != nil {
		return err
	}

	cfg := config.Default()
	cfg.PLMNs, cfg.MMEGroup, cfg.MMECode = []ran.PLMN{plmn}, 1, 1
	cfg.NodeID, cfg.MMEName, cfg.DataDir = "demo", "demo", dir
	cfg.SBcAPListen, cfg.S1APListen, cfg.HTTPListen = []transport.Address{addr}, []transport.Address{addr}, "127.0.0.1:0"
	cfg.AMFRegion, cfg.AMFSet, cfg.NGAPListen = 1, 1, []transport.Address{addr}
	if d.Once {
		cfg.DatabaseURL = config.None // the story ends before Postgres could start, or be downloaded
	}

	opts := node.Options{Logger: d.Logger}
	if d.Capture != nil {
		opts.Tap = d.Capture.SCTP
	}
	d.gateway, err = node.Start(ctx, cfg, opts)
	return err
}

// say prints one line of the story, under the name of whoever it is about.
func (d *demo) say(who, format string, args ...any) {
	d.mu.Lock()
	defer d.mu.Unlock()
	fmt.Fprintln(d.Out, strings.TrimRight(fmt.Sprintf("%-10s %s", who, fmt.Sprintf(format, args...)), " "))
}
