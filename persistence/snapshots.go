package persistence

import (
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"cbgw/internal/ledger"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// Digest names a [Snapshot] by the SHA-256 of its data, in hex.
type Digest string

// Snapshot is one version of something that warnings are counted against: the inventory, or the known sites.
// Each is stored once, for as long as a warning refers to it. The zero Snapshot stands for none.
type Snapshot struct {
	Digest Digest
	Packed []byte
}

// NewSnapshot packs data.
func NewSnapshot(data []byte) Snapshot {
	var packed bytes.Buffer
	packer, _ := gzip.NewWriterLevel(&packed, gzip.BestSpeed) // the level is valid
	_, _ = packer.Write(data)                                 // a Buffer takes everything
	_ = packer.Close()
	sum := sha256.Sum256(data)
	return Snapshot{Digest(hex.EncodeToString(sum[:])), packed.Bytes()}
}

// Snapshot returns the data that [NewSnapshot] was given.
func (s *Store) Snapshot(ctx context.Context, digest Digest) ([]byte, error) {
	return read(ctx, s, bulkTimeout, func(ctx context.Context, at snapshot) ([]byte, error) {
		var packed []byte
		if err := at.Scan(ctx, []any{&packed}, `SELECT data FROM snapshots WHERE digest = $1`, digest); err != nil {
			return nil, err
		}
		data, err := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			return nil, err
		}
		return io.ReadAll(data)
	})
}

// Description is what a site has said of itself.
type Description struct {
	ledger.Site
	Name string
}

// directoryFormat is the first octet of a snapshot of the known sites. A JSON list of storedDescription follows.
const directoryFormat = 1

type storedDescription struct {
	ID   ran.SiteID         `json:"id"`
	Name string             `json:"name"`
	TAIs []ran.TrackingArea `json:"tais"`
}

// DirectorySnapshot packs the known sites, which must be in order of key.
func DirectorySnapshot(sites []*Description) (Snapshot, error) {
	list, err := json.Marshal(listed(sites, func(s *Description) storedDescription { return storedDescription{s.ID, s.Name, s.TAIs} }))
	return NewSnapshot(append([]byte{directoryFormat}, list...)), err
}

// PastDirectory returns the sites in a [DirectorySnapshot].
func (s *Store) PastDirectory(ctx context.Context, digest Digest) ([]*Description, error) {
	data, err := s.Snapshot(ctx, digest)
	if err != nil {
		return nil, err
	}
	list, known := bytes.CutPrefix(data, []byte{directoryFormat})
	if !known {
		return nil, errors.New("a later release stored the sites that the warning is counted against")
	}
	var sites []storedDescription
	if err := json.Unmarshal(list, &sites); err != nil {
		return nil, fmt.Errorf("reading the sites that the warning is counted against: %w", err)
	}
	return listed(sites, func(s storedDescription) *Description {
		return &Description{ledger.Site{ID: s.ID, TAIs: s.TAIs}, s.Name}
	}), nil
}

// Edition changes when a site is added, described again or pruned. The zero Edition is that of no site.
type Edition struct{ sites, describedAt int64 }

// Directory returns every site that the history holds, or none if the caller has that edition already.
func (s *Store) Directory(ctx context.Context, held Edition) (sites []*Description, edition Edition, err error) {
	edition, err = read(ctx, s, bulkTimeout, func(ctx context.Context, at snapshot) (e Edition, err error) {
		if err := at.Scan(ctx, []any{&e.sites, &e.describedAt},
			`SELECT count(*), coalesce(extract(epoch FROM max(described_at)) * 1e6, 0)::bigint FROM sites`); err != nil || e == held {
			return e, err
		}
		var row siteRow
		return e, at.Each(ctx, []any{&row.key, &row.Name, postgres.AsJSON(&row.TAIs)}, func() error {
			sites = append(sites, &Description{ledger.Site{ID: row.key.ID(), TAIs: row.TAIs}, row.Name})
			return nil
		}, `SELECT key, name, tais FROM sites ORDER BY key`)
	})
	return sites, edition, err
}
