package node

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"cbgw/internal/config"
	"cbgw/internal/each"
	"cbgw/internal/node/pool"
	"cbgw/internal/wait"
	"cbgw/queue"
	"cbgw/ran"
)

// joinPool prepares what this replica says to the others. Call it before the gateway runs.
func (n *Node) joinPool() {
	say := n.nats.Say
	if n.config.NATSURL == config.Embedded {
		say = nil
	}
	n.asker = pool.NewAsker(&n.pool, n.config.NodeID, n.reply, say)
	n.pool.Describe(n.profile())
}

// describeRegularly keeps this replica's profile current until ctx ends, so that a heartbeat need not wait for it.
func (n *Node) describeRegularly(ctx context.Context) {
	for wait.For(ctx, queue.WatchInterval) {
		n.pool.Describe(n.profile())
	}
}

func (n *Node) profile() pool.Profile {
	c := n.config
	profile := pool.Profile{
		Replica: n.replica,
		Own:     map[string]string{"node-id": c.NodeID},
		Shared: map[string]string{
			"plmn":            strings.Join(slices.Sorted(slices.Values(each.Of(c.PLMNs, ran.PLMN.String))), ","),
			"catch-up-window": c.Show("catch-up-window"),
			"trim-cell-lists": c.Show("trim-cell-lists"),
			"copy-to-nr":      c.Show("copy-to-nr"),
		},
	}
	if c.S1AP() {
		profile.Own["mme-code"] = c.Show("mme-code")
	}
	if c.NGAP() {
		profile.Own["amf-pointer"] = c.Show("amf-pointer")
	}
	switch inventory := n.meter.Inventory(); {
	case inventory == nil, !inventory.Loading && inventory.Digest == "":
		profile.Shared["the inventory"] = "none"
	case !inventory.Loading:
		profile.Shared["the inventory"] = fmt.Sprintf("%d cells with the digest %.12s", inventory.Cells, inventory.Digest)
	}
	for name, peers := range n.namedCBCs(n.gateway.Health().CBCs) {
		if len(peers) > 0 {
			profile.CBCs = append(profile.CBCs, name)
		}
	}
	return profile
}

// overhear is given each message of the other replicas.
func (n *Node) overhear(m queue.PeerMessage) {
	n.pool.Hear(m, time.Now())
	n.asker.Hear(m)
}
