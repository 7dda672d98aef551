package meter

import (
	"context"
	"slices"
	"sync"

	"cbgw/internal/coverage"
	"cbgw/internal/coverage/inventory"
	"cbgw/persistence"
)

// keptNetworks is today's network, and one of the past.
const keptNetworks = 2

// networks keeps the last networks that were put together.
type networks struct {
	mu   sync.Mutex
	kept []*network // the latest last

	// sites are today's, at that edition.
	sites   []*coverage.Site
	edition persistence.Edition

	packing  sync.Mutex
	snapshot persistence.Snapshot // of the inventory's file
}

// network is one version of the inventory with one version of the known sites.
type network struct {
	networkKey
	*coverage.Network
	cells *inventory.Inventory
}

// networkKey has the directory of a final warning, or else the edition of today's.
type networkKey struct {
	inventory, directory persistence.Digest
	edition              persistence.Edition
}

// Snapshot returns the inventory in use, for the history to keep. It waits a little for the file's first reading.
func (m *Meter) Snapshot(ctx context.Context) persistence.Snapshot {
	m.inventory.AwaitFirst(ctx)
	m.networks.packing.Lock()
	defer m.networks.packing.Unlock()
	if cells, state := m.inventory.Current(); persistence.Digest(state.Digest) != m.networks.snapshot.Digest {
		m.networks.snapshot = persistence.NewSnapshot(cells.Encode())
	}
	return m.networks.snapshot
}

// inventoryOf returns the digest of the inventory that a warning is counted against.
func (m *Meter) inventoryOf(v *persistence.Version) persistence.Digest {
	if _, state := m.inventory.Current(); v.UsesCurrent {
		return persistence.Digest(state.Digest)
	}
	return v.Inventory
}

// today stands for a warning that is counted against today's inventory and sites.
var today = &persistence.Version{UsesCurrent: true}

// networkOf returns what a warning is counted against, and the digest of its inventory.
func (m *Meter) networkOf(ctx context.Context, store *persistence.Store, v *persistence.Version) (*coverage.Network, persistence.Digest, error) {
	if v.UsesCurrent {
		m.inventory.AwaitFirst(ctx)
	}
	n := &m.networks
	n.mu.Lock()
	defer n.mu.Unlock()
	key := networkKey{inventory: m.inventoryOf(v), directory: v.Directory}
	if v.Directory == "" {
		sites, edition, err := store.Directory(ctx, n.edition)
		if err != nil {
			return nil, "", err
		}
		if key.edition = edition; edition != n.edition {
			n.sites, n.edition = sites, edition
		}
	}
	var found *network
	if i := slices.IndexFunc(n.kept, func(kept *network) bool { return kept.networkKey == key }); i >= 0 {
		found = n.kept[i]
		n.kept = slices.Delete(n.kept, i, i+1)
	} else {
		var err error
		if found, err = m.assemble(ctx, store, key); err != nil {
			return nil, "", err
		}
	}
	n.kept = append(slices.Delete(n.kept, 0, max(0, len(n.kept)+1-keptNetworks)), found)
	if found.cells == nil {
		return found.Network, "", nil
	}
	return found.Of(&coverage.InventoryVersion{Digest: key.inventory, Cells: found.cells.Len(), Current: v.UsesCurrent}), key.inventory, nil
}

func (m *Meter) assemble(ctx context.Context, store *persistence.Store, key networkKey) (*network, error) {
	cells, err := m.cellsOf(ctx, store, key.inventory)
	if err != nil {
		return nil, err
	}
	sites := m.networks.sites
	if key.directory != "" {
		if sites, err = store.PastDirectory(ctx, key.directory); err != nil {
			return nil, err
		}
	}
	return &network{key, coverage.NewNetwork(sites, cells, m.prefixed), cells}, nil
}

// cellsOf returns a version of the inventory, from memory if it is there. It is nil for no digest.
func (m *Meter) cellsOf(ctx context.Context, store *persistence.Store, digest persistence.Digest) (*inventory.Inventory, error) {
	if digest == "" {
		return nil, nil
	}
	if cells, state := m.inventory.Current(); persistence.Digest(state.Digest) == digest {
		return cells, nil
	}
	for _, kept := range m.networks.kept {
		if kept.inventory == digest {
			return kept.cells, nil
		}
	}
	data, err := store.Snapshot(ctx, digest)
	if err != nil {
		return nil, err
	}
	return inventory.Decode(data)
}
