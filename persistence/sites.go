package persistence

import (
	"context"
	"fmt"
	"slices"

	"cbgw/internal/history/query"
	"cbgw/internal/history/schema"
	"cbgw/optional"
	"cbgw/ran"
)

// Sites returns a page of sites.
func (s *Store) Sites(ctx context.Context, f SiteFilter) (SitePage, error) {
	list, err := s.reader.Sites(ctx, query.SiteFilter{
		Page: query.Page(f.Page), Kinds: ran.KindsOf(f.Kinds...),
		Connected: f.Connected, Failing: f.Failing, Silent: f.Silent, TAI: f.TAI, Search: f.Search,
	})
	if err != nil {
		return SitePage{}, err
	}
	return SitePage{listed(list.Rows, siteOf), list.Next}, nil
}

// Site returns one site.
func (s *Store) Site(ctx context.Context, id ran.SiteID) (Site, error) {
	list, err := s.reader.Sites(ctx, query.SiteFilter{ID: optional.Of(id)})
	if err != nil {
		return Site{}, err
	} else if len(list.Rows) == 0 {
		return Site{}, fmt.Errorf("%s %s: %w", kindNames[id.Kind], id, ErrNotFound)
	}
	return siteOf(list.Rows[0]), nil
}

// SiteOutcomes returns a page of what became of a warning at each site that it targeted.
func (s *Store) SiteOutcomes(ctx context.Context, warning ID, f SiteOutcomeFilter) (SiteOutcomePage, error) {
	results, err := storedNames[schema.Result](f.Results, ParseResult)
	if err != nil {
		return SiteOutcomePage{}, err
	}
	list, err := s.reader.Outcomes(ctx, string(warning), query.OutcomeFilter{
		Page: query.Page(f.Page), Kinds: ran.KindsOf(f.Kinds...), Results: results,
		Missed: f.Missed, Late: f.Late, Unstopped: f.Unstopped, Site: f.Site, Search: f.Search,
	})
	if err != nil {
		return SiteOutcomePage{}, err
	}
	return SiteOutcomePage{listed(list.Rows, outcomeOf), list.Next}, nil
}

// SiteWarnings returns a page of the warnings that targeted a site, each with what became of it there.
func (s *Store) SiteWarnings(ctx context.Context, site ran.SiteID, p Page) (SiteWarningPage, error) {
	list, err := s.reader.SiteWarnings(ctx, site, query.Page(p))
	if err != nil {
		return SiteWarningPage{}, err
	}
	return SiteWarningPage{listed(list.Rows, func(row query.SiteWarning) SiteWarning {
		return SiteWarning{outcomeOf(row.Outcome), warningOf(row.Warning)}
	}), list.Next}, nil
}

// SiteIncidents returns a page of sites' connections, restarts and failures.
func (s *Store) SiteIncidents(ctx context.Context, f SiteIncidentFilter) (SiteIncidentPage, error) {
	kinds, err := storedNames[schema.IncidentKind](f.Kinds, ParseIncidentKind)
	if err != nil {
		return SiteIncidentPage{}, err
	}
	list, err := s.reader.Incidents(ctx, query.IncidentFilter{
		Page: query.Page(f.Page), Site: f.Site, SiteKinds: ran.KindsOf(f.SiteKinds...), Kinds: kinds,
	})
	if err != nil {
		return SiteIncidentPage{}, err
	}
	return SiteIncidentPage{listed(list.Rows, func(row *query.Incident) SiteIncident {
		return SiteIncident{At: row.At, Kind: IncidentKind(row.Kind), Site: row.Site.ID(), Node: row.Node, Detail: row.Detail, Cells: row.Cells}
	}), list.Next}, nil
}

// CBCs returns a page of associations with CBCs, past and present.
func (s *Store) CBCs(ctx context.Context, f CBCFilter) (CBCPage, error) {
	list, err := s.reader.CBCs(ctx, query.Page(f.Page), f.Connected)
	if err != nil {
		return CBCPage{}, err
	}
	return CBCPage{listed(list.Rows, func(row *schema.CBCLink) Link { return linkOf(row.Link) }), list.Next}, nil
}

// Overview returns the counts, replicas and gaps.
func (s *Store) Overview(ctx context.Context) (Overview, error) {
	row, err := s.reader.Overview(ctx)
	if err != nil {
		return Overview{}, err
	}
	o := Overview{
		LiveWarnings: row.LiveWarnings, UnreachedWarnings: row.UnreachedWarnings, UnstoppedSites: row.UnstoppedSites,
		KnownENodeBs: row.Known[ran.ENodeB], ConnectedENodeBs: row.Connected[ran.ENodeB], ConnectedCBCs: row.ConnectedCBCs,
		Kinds:    []KindCount{},
		Replicas: listed(row.Runs, func(r *schema.Run) Replica { return Replica{Node: r.Node, Up: r.Up(row.Heard), LastSeen: r.LastSeen} }),
		Gaps: listed(row.Gaps, func(g *schema.Gap) Gap {
			return Gap{Kind: GapKind(g.Kind), Stream: g.Stream, First: uint64(g.First), Last: uint64(g.Last), At: g.At, Detail: g.Detail}
		}),
	}
	for kind, known := range row.Known {
		if known > 0 {
			o.KnownSites, o.ConnectedSites = o.KnownSites+known, o.ConnectedSites+row.Connected[kind]
			o.Kinds = append(o.Kinds, KindCount{ran.SiteKind(kind), known, row.Connected[kind]})
		}
	}
	return o, nil
}

func siteOf(row *schema.Site) Site {
	links := listed(row.Links, func(l *schema.SiteLink) Link { return linkOf(l.Link) })
	return Site{
		Site: row.Key.ID(), Kind: row.Key.Kind(), Name: row.Name, TAIs: append([]ran.TrackingArea{}, row.TAIs...),
		Connected: slices.ContainsFunc(links, func(l Link) bool { return l.Up }), FirstSeen: row.FirstSeen, Links: links,
		Restarts: row.Restarts, Failures: row.Failures, FailedCells: row.FailedCells,
	}
}

func linkOf(row schema.Link) Link {
	return Link{
		Node: row.Node, Address: row.Address, Up: row.DisconnectedAt.IsZero(),
		ConnectedAt: row.ConnectedAt, DisconnectedAt: row.DisconnectedAt, Reason: row.Reason,
	}
}

func outcomeOf(row *query.Outcome) SiteOutcome {
	o := SiteOutcome{
		Site: row.Site.ID(), Kind: row.Site.Kind(), Name: row.Name, Result: Result(row.Result), Reason: row.Reason,
		Late: row.Late, Node: row.Node, At: row.At, Cells: row.Cells, LostCells: row.LostCells, Unstopped: row.Unstopped,
	}
	if row.StopResult == "" {
		return o
	}
	o.Stop = &SiteStopOutcome{Result: StopResult(row.StopResult), At: row.StopAt, Late: row.StopLate, Cells: row.StopCells}
	for _, cell := range row.StopCells {
		o.Stop.Broadcasts = max(o.Stop.Broadcasts, cell.Broadcasts)
	}
	return o
}
