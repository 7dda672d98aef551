package bench

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"cbgw/internal/cbc"
	"cbgw/internal/config"
	"cbgw/internal/node"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
	"cbgw/sbcap"
)

// gateway is a whole replica with a CBC. Its NATS is always embedded and its
// addresses on loopback, so no warning can reach a real network.
type gateway struct {
	*node.Node
	cbc  *cbc.Client
	dir  string
	stop context.CancelFunc

	responses []time.Duration
}

// settings are the defaults, but for what a run needs.
func settings(o Options) config.Config {
	c := config.Default()
	c.PLMNs, c.MMEGroup, c.MMECode, c.AMFSet, c.NodeID, c.HTTPListen = []ran.PLMN{plmn}, 1, 1, 1, "bench", "127.0.0.1:0"
	for _, listen := range []*[]transport.Address{&c.SBcAPListen, &c.S1APListen, &c.NGAPListen} {
		*listen = []transport.Address{loopback(o.Network)}
	}
	c.MaxENodeBs = max(c.MaxENodeBs, 2*o.Sites)
	if !o.History {
		c.DatabaseURL = config.None
	}
	return c
}

func startGateway(ctx context.Context, o Options) (*gateway, error) {
	return startReplica(ctx, o, settings(o))
}

func startReplica(ctx context.Context, o Options, c config.Config) (_ *gateway, err error) {
	if c.DataDir, err = os.MkdirTemp(o.DataDir, "cbgw-bench-"); err != nil {
		return nil, err
	}

	g := &gateway{dir: c.DataDir}
	ctx, g.stop = context.WithCancel(ctx)
	if g.Node, err = node.Start(ctx, c, node.Options{Logger: o.Logger}); err == nil {
		err = g.WaitReady(ctx)
	}
	if err == nil && o.History {
		err = g.WaitHistory(ctx)
	}
	if err == nil {
		g.cbc, err = cbc.Dial(ctx, g.SBcAP()[0], cbc.Options{})
	}
	if err != nil {
		_ = g.close() // it could only repeat err
		return nil, err
	}
	return g, nil
}

func (g *gateway) address(kind ran.SiteKind) transport.Address {
	if kind == ran.ENodeB {
		return g.S1AP()[0]
	}
	return g.NGAP()[0]
}

func (g *gateway) send(ctx context.Context, w warning) error {
	start := time.Now()
	response, err := g.cbc.Write(ctx, w.request)
	if err != nil {
		return err
	}
	g.responses = append(g.responses, time.Since(start))
	if response.Cause != sbcap.CauseMessageAccepted {
		return fmt.Errorf("the gateway refused a warning: %v", response.Cause)
	}
	return nil
}

func (g *gateway) close() error {
	var errs []error
	if g.cbc != nil {
		errs = append(errs, g.cbc.Close())
	}
	g.stop()
	if g.Node != nil {
		errs = append(errs, g.Wait())
	}
	return errors.Join(append(errs, os.RemoveAll(g.dir))...)
}
