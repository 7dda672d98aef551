package persistence

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// Version is how far the history has come with a warning, and what the warning is counted against.
type Version struct {
	Clock
	ID       ID
	Revision int64
	Final    bool
	// Inventory is empty if there was none. UsesCurrent is set instead where an earlier release recorded the warning.
	Inventory   Digest
	UsesCurrent bool
	// Directory is the sites that were known when it became final. Where it is empty, today's count.
	Directory Digest
	// Figures are what [Store.SaveFigures] was given for this revision, if anything.
	Figures Figures
}

// Figures is a final warning's coverage, in the form that package coverage gives it.
type Figures struct {
	Inventory Digest
	Summary   json.RawMessage
}

// Columns implements [postgres.Row].
func (v *Version) Columns() []postgres.Column {
	return []postgres.Column{
		col("id::text", &v.ID), col("w.revision", &v.Revision), col("final", &v.Final),
		col("coalesce(w.inventory, '')", &v.Inventory), col("w.inventory IS NULL", &v.UsesCurrent), col("coalesce(directory, '')", &v.Directory),
		col("coalesce(f.inventory, '')", &v.Figures.Inventory), col("summary", &v.Figures.Summary),
	}
}

const withFigures = `warnings w LEFT JOIN figures f ON (f.warning, f.revision) = (w.id, w.revision)`

// Versions returns the version of each of the warnings that the history holds. It takes whole IDs.
func (s *Store) Versions(ctx context.Context, ids ...ID) (map[ID]*Version, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (map[ID]*Version, error) { return versionsOf(ctx, at, ids...) })
}

func versionsOf(ctx context.Context, at snapshot, ids ...ID) (map[ID]*Version, error) {
	rows, err := postgres.Select[Version](ctx, at.Tx, withFigures+` WHERE id = ANY($1::text[]::uuid[])`, ids)
	versions := make(map[ID]*Version, len(rows))
	for _, v := range rows {
		v.Clock, versions[v.ID] = at.Clock, v
	}
	return versions, err
}

// Uncounted returns some of the final warnings of the last hour that have no figures.
func (s *Store) Uncounted(ctx context.Context) ([]ID, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (ids []ID, err error) {
		err = at.scan(ctx, []any{&ids}, `SELECT ARRAY(SELECT id::text FROM `+withFigures+`
			WHERE final AND coalesce(ended_at, expires_at) > :now - interval '1 h' AND summary IS NULL LIMIT 20)`)
		return ids, err
	})
}

// SaveFigures keeps the coverage of a final warning, so that no list has to count it again.
func (s *Store) SaveFigures(ctx context.Context, of *Version, figures Figures) error {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	_, err := s.db.Readers.Exec(ctx, `INSERT INTO figures SELECT id, revision, $3, $4 FROM warnings WHERE id = $1::text::uuid AND revision = $2
		ON CONFLICT (warning) DO UPDATE SET revision = $2, inventory = $3, summary = $4`, of.ID, of.Revision, figures.Inventory, figures.Summary)
	return err
}

// Record is what was asked of a warning's sites and what they said, from which its coverage is counted.
type Record struct {
	*Version
	Warning     Warning
	UnknownTAIs []ran.TrackingArea
	// Writes is empty if nothing was to be broadcast. Cuts are the Stops and replacements that bear on them.
	Writes, Cuts []*ledger.Job
	// Refused are those of the warning's RefusedRequests that can be read.
	Refused  []*ledger.Job
	Outcomes []Outcome
}

// Record returns a warning's record. prefixed is as in [ledger.NewScope].
func (s *Store) Record(ctx context.Context, id ID, prefixed bool) (*Record, error) {
	return read(ctx, s, bulkTimeout, func(ctx context.Context, at snapshot) (*Record, error) {
		w, err := warningByID(ctx, at, id)
		if err != nil {
			return nil, err
		}
		versions, err := versionsOf(ctx, at, w.ID)
		record := &Record{Version: versions[w.ID], Warning: w.warning(), UnknownTAIs: w.unknownTAIs}
		if err != nil || w.Foreign || w.TestFlag || w.ending == StateRefused {
			return record, err
		}
		if err := record.readJobs(ctx, at, w, prefixed); err != nil {
			return nil, err
		}
		outcomes, err := postgres.Select[outcomeRow](ctx, at.Tx, `site_outcomes, (SELECT '' AS name, false AS unstopped) unread
			WHERE warning = $1 AND result <> '' ORDER BY site`, w.key)
		record.Outcomes = listed(outcomes, at.outcome)
		return record, err
	})
}

// tiedJob is a stored job with its role in a warning.
type tiedJob struct {
	StoredJob
	role Role
}

// Columns implements [postgres.Row].
func (j *tiedJob) Columns() []postgres.Column {
	return append(j.StoredJob.Columns(), col("role", &j.role))
}

func (r *Record) readJobs(ctx context.Context, at snapshot, w *warningRow, prefixed bool) error {
	rows, err := postgres.Select[tiedJob](ctx, at.Tx, `requests JOIN ties ON request = key
		WHERE warning = $1 AND (role <> 'refused' OR key = ANY($2)) ORDER BY stored_at, job_order, key`, w.key, w.missing)
	for _, row := range rows {
		decoded, err := request.Decode(row.PDU)
		if err != nil {
			continue // only a refused PDU can be malformed
		}
		switch job := row.Job(decoded, prefixed); row.role {
		case RoleStart, RoleReload:
			r.Writes = append(r.Writes, job)
		case RoleRefused:
			r.Refused = append(r.Refused, job)
		default:
			r.Cuts = append(r.Cuts, job)
		}
	}
	return err
}

// OverdueAt returns the [Clock.Heard] at which the first awaited answer reads as silence, or the zero time if none is awaited.
func (r *Record) OverdueAt() (first time.Time) {
	await := func(since time.Time) {
		if overdue := since.Add(AnswerOverdue); first.IsZero() || overdue.Before(first) {
			first = overdue
		}
	}
	for i := range r.Outcomes {
		o := &r.Outcomes[i]
		if o.Result == ResultPending {
			await(o.At)
		}
		if o.Stop != nil && o.Stop.Result == StopPending {
			await(o.Stop.At)
		}
	}
	return first
}

// Connected is the sites that have a link to some replica. It never changes.
type Connected struct {
	revision int64
	runs     []string // that are alive
	Sites    map[ran.SiteID]bool
}

// Connected returns held itself if no link has changed since, and so can be asked often. held may be nil.
func (s *Store) Connected(ctx context.Context, held *Connected) (*Connected, error) {
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (*Connected, error) {
		var now Connected
		if err := at.scan(ctx, []any{&now.revision, &now.runs}, `SELECT sites_revision,
			ARRAY(SELECT id::text FROM runs WHERE ending = '' AND last_seen > :alive_since ORDER BY id) FROM projection`); err != nil {
			return nil, err
		}
		if held != nil && held.revision == now.revision && slices.Equal(held.runs, now.runs) {
			return held, nil
		}
		var keys []SiteKey
		err := at.scan(ctx, []any{&keys}, `SELECT ARRAY(SELECT site FROM site_links WHERE `+linkIsUp+`)`)
		now.Sites = make(map[ran.SiteID]bool, len(keys))
		for _, key := range keys {
			now.Sites[key.ID()] = true
		}
		return &now, err
	})
}
