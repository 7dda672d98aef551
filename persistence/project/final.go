package project

import (
	"context"
	"maps"
	"slices"
	"time"

	"cbgw/internal/each"
	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
)

// finalizeInterval is how often the writer looks for warnings that have become final.
const finalizeInterval = time.Second

// finalize fixes the record of the warnings about which every replica has had its say.
func (w *writer) finalize(ctx context.Context, tx postgres.Tx) error {
	w.nextFinalize = time.Now().Add(finalizeInterval)
	conclusions, err := persistence.Conclusions(ctx, tx, persistence.Clock{Now: w.projector.now(), Heard: w.horizon.heard})
	if err != nil || len(conclusions) == 0 {
		return err
	}
	w.nextFinalize = time.Time{} // more may wait
	b, err := w.newBatch(ctx, tx)
	if err != nil {
		return err
	}
	keys := each.Of(conclusions, func(c *persistence.Conclusion) persistence.WarningKey { return c.Key })
	if err := b.loadWarnings(ctx, `warnings WHERE key = ANY($1)`, keys); err != nil {
		return err
	}
	directory, err := b.directory()
	if err != nil {
		return err
	}
	for _, c := range conclusions {
		ended := b.warnings[c.Key]
		ended.Final, ended.Directory, ended.Gap, ended.StopSums = true, &directory.Digest, c.Gap, &c.Stops
		b.changedWarnings[c.Key] = ended
	}
	if err := b.saveSnapshot(ctx, directory); err != nil {
		return err
	}
	return b.save(ctx)
}

// directory returns the known sites as a snapshot, which is kept until one of them is added or described otherwise.
func (n *network) directory() (_ persistence.Snapshot, err error) {
	if n.described.Digest == "" {
		n.described, err = persistence.DirectorySnapshot(each.Of(slices.Sorted(maps.Keys(n.sites)), func(key persistence.SiteKey) *persistence.Description {
			return &persistence.Description{Site: n.sites[key].routing, Name: n.sites[key].Name}
		}))
	}
	return n.described, err
}

// saveSnapshot stores a snapshot, unless the table has it.
func (b *batch) saveSnapshot(ctx context.Context, s persistence.Snapshot) error {
	var stored bool
	if err := b.tx.Scan(ctx, []any{&stored}, `SELECT $1 = '' OR EXISTS (SELECT FROM snapshots WHERE digest = $1)`, s.Digest); err != nil || stored {
		return err
	}
	_, err := b.tx.Exec(ctx, `INSERT INTO snapshots (digest, data) VALUES ($1, $2)`, s.Digest, s.Packed)
	return err
}
