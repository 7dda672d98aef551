package persistence

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	ledger "cbgw/internal/oldledger"
	"cbgw/ran"
)

// linkIsUp is link.downSince's rule in SQL. Its parameter is the earliest heartbeat that counts.
const linkIsUp = `(disconnected_at IS NULL AND run IN (SELECT id FROM runs WHERE ending = '' AND last_seen > ?))`

// linkViewer shows links as they stand at a time.
type linkViewer struct {
	runs map[uuid.UUID]*run
	now  time.Time
}

func newLinkViewer(ctx context.Context, db session, links []*link, now time.Time) (linkViewer, error) {
	v := linkViewer{runs: map[uuid.UUID]*run{}, now: now}
	for _, l := range links {
		v.runs[l.run] = nil
	}
	runs, err := selectRows[run](ctx, db, `runs WHERE id = ANY($1)`, slices.Collect(maps.Keys(v.runs)))
	for _, r := range runs {
		v.runs[r.id] = r
	}
	return v, err
}

var runEndingReasons = map[runEnding]string{
	"":            "its replica has stopped reporting",
	runShutDown:   "its replica shut down",
	runSuperseded: "its replica was restarted",
}

func (v linkViewer) link(l *link) Link {
	via := v.runs[l.run]
	since, down := l.downSince(via, v.now)
	public := Link{Node: l.node, Address: l.address, Up: !down, ConnectedAt: l.connectedAt, Reason: l.reason}
	if down {
		public.DisconnectedAt = since
	}
	if down && l.disconnectedAt.IsZero() && via != nil {
		public.Reason = runEndingReasons[via.ending]
	}
	return public
}

func (v linkViewer) enodeb(e *enodeb) (ENodeB, enbKey) {
	public := ENodeB{
		ENB: e.site.ID, Name: e.name, TAIs: append([]ran.TAI{}, e.site.TAIs...), FirstSeen: e.firstSeen,
		Links: []Link{}, Restarts: e.restarts, Failures: e.failures, FailedCells: e.failedCells,
	}
	for _, l := range e.links {
		shown := v.link(&l.link)
		public.Links, public.Connected = append(public.Links, shown), public.Connected || shown.Up
	}
	return public, e.key
}

// ENodeBs returns a page of eNodeBs.
func (s *Store) ENodeBs(ctx context.Context, f ENodeBFilter) (ENodeBPage, error) {
	return s.selectENodeBs(ctx, f, conditions{})
}

// ENodeB returns one eNodeB.
func (s *Store) ENodeB(ctx context.Context, id ran.ENBID) (ENodeB, error) {
	var c conditions
	c.add("key = ?", keyOf(id))
	page, err := s.selectENodeBs(ctx, ENodeBFilter{}, c)
	if err != nil {
		return ENodeB{}, err
	} else if len(page.ENodeBs) == 0 {
		return ENodeB{}, fmt.Errorf("eNodeB %s: %w", id, ErrNotFound)
	}
	return page.ENodeBs[0], nil
}

func (s *Store) selectENodeBs(ctx context.Context, f ENodeBFilter, c conditions) (ENodeBPage, error) {
	now := s.now()
	if connected, ok := f.Connected.Get(); ok {
		c.add("EXISTS (SELECT FROM links WHERE enb = key AND "+linkIsUp+") = ?", now.Add(-heartbeatPatience), connected)
	}
	if f.Failing {
		c.add("failed_cells IS NOT NULL")
	}
	if tai, ok := f.TAI.Get(); ok {
		c.add("tais @> to_jsonb(?::text)", tai.String())
	}
	c.contains("search", f.Search)
	clauses, err := c.paged(f.Page, "key", ascending)
	if err != nil {
		return ENodeBPage{}, err
	}
	return read(ctx, s, func(ctx context.Context, db session) (page ENodeBPage, err error) {
		enodebs, err := loadENodeBs(ctx, db, "enodebs"+clauses, c.args...)
		if err != nil {
			return page, err
		}
		var links []*link
		for _, e := range enodebs {
			for _, l := range e.links {
				links = append(links, &l.link)
			}
		}
		viewer, err := newLinkViewer(ctx, db, links, now)
		page.ENodeBs, page.Next = paginate(f.Page, enodebs, viewer.enodeb)
		return page, err
	})
}

// CBCs returns a page of associations with CBCs, past and present.
func (s *Store) CBCs(ctx context.Context, f CBCFilter) (CBCPage, error) {
	now := s.now()
	var c conditions
	if connected, ok := f.Connected.Get(); ok {
		c.add(linkIsUp+" = ?", now.Add(-heartbeatPatience), connected)
	}
	clauses, err := c.paged(f.Page, "key", newestFirst)
	if err != nil {
		return CBCPage{}, err
	}
	return read(ctx, s, func(ctx context.Context, db session) (page CBCPage, err error) {
		cbcs, err := selectRows[cbcLink](ctx, db, "cbc_links"+clauses, c.args...)
		if err != nil {
			return page, err
		}
		var links []*link
		for _, l := range cbcs {
			links = append(links, &l.link)
		}
		viewer, err := newLinkViewer(ctx, db, links, now)
		page.CBCs, page.Next = paginate(f.Page, cbcs, func(l *cbcLink) (Link, int64) { return viewer.link(&l.link), l.key })
		return page, err
	})
}

type incidentView struct {
	incident
	key int64
}

func (v *incidentView) columns() []column { return append(v.incident.columns(), column{"key", &v.key}) }

// Incidents returns a page of eNodeBs' connections, restarts and failures.
func (s *Store) Incidents(ctx context.Context, f IncidentFilter) (IncidentPage, error) {
	var c conditions
	if err := checkNames(f.Kinds, ParseIncidentKind); err != nil {
		return IncidentPage{}, err
	} else if len(f.Kinds) > 0 {
		c.add("kind = ANY(?)", f.Kinds)
	}
	if enb, ok := f.ENB.Get(); ok {
		c.add("enb = ?", keyOf(enb))
	}
	clauses, err := c.paged(f.Page, "key", newestFirst)
	if err != nil {
		return IncidentPage{}, err
	}
	return read(ctx, s, func(ctx context.Context, db session) (page IncidentPage, err error) {
		rows, err := selectRows[incidentView](ctx, db, "incidents"+clauses, c.args...)
		page.Incidents, page.Next = paginate(f.Page, rows, func(v *incidentView) (Incident, int64) {
			return Incident{At: v.at, Kind: v.kind, ENB: v.enb.id(), Node: v.node, Detail: v.detail, Cells: v.cells}, v.key
		})
		return page, err
	})
}

// Overview returns the counts, replicas and gaps.
func (s *Store) Overview(ctx context.Context) (Overview, error) {
	now := s.now()
	return read(ctx, s, func(ctx context.Context, db session) (o Overview, err error) {
		if err := db.scan(ctx, []any{&o.LiveWarnings, &o.ConnectedCBCs, &o.KnownENodeBs, &o.ConnectedENodeBs}, `
			WITH up AS (SELECT id FROM runs WHERE ending = '' AND last_seen > $2)
			SELECT (SELECT count(*) FROM warnings WHERE tracked AND ending = '' AND coalesce(expires_at > $1, true)),
				(SELECT count(*) FROM cbc_links WHERE disconnected_at IS NULL AND run IN (TABLE up)),
				count(DISTINCT enb), count(DISTINCT enb) FILTER (WHERE disconnected_at IS NULL AND run IN (TABLE up))
			FROM links JOIN runs ON run = id WHERE coalesce(disconnected_at, last_seen) >= $3`,
			now, now.Add(-heartbeatPatience), now.Add(-ledger.KnownFor)); err != nil {
			return o, err
		}
		runs, err := selectRows[run](ctx, db, `(SELECT DISTINCT ON (node) * FROM runs WHERE last_seen >= $1
			ORDER BY node, last_seen DESC) latest ORDER BY node LIMIT $2`, now.Add(-ledger.KnownFor), MaxLimit)
		if err != nil {
			return o, err
		}
		o.Replicas, o.Gaps = []Replica{}, []Gap{}
		for _, r := range runs {
			o.Replicas = append(o.Replicas, Replica{Node: r.node, Up: r.up(now), LastSeen: r.lastSeen})
		}
		gaps, err := selectRows[Gap](ctx, db, `gaps ORDER BY key DESC LIMIT $1`, DefaultLimit)
		for _, gap := range gaps {
			o.Gaps = append(o.Gaps, *gap)
		}
		return o, err
	})
}
