package query

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/optional"
	"cbgw/ran"
)

// linkIsUp is [schema.Link.DownSince] in SQL.
const linkIsUp = `(disconnected_at IS NULL AND run IN (SELECT id FROM runs WHERE ending = '' AND last_seen > :alive_since))`

// silentSites is the sites that have answered no warning since the last one that they met with silence.
const silentSites = `
	SELECT site FROM (SELECT site, max(warning) AS missed FROM site_outcomes WHERE result = 'silent' GROUP BY site) s
	WHERE NOT EXISTS (SELECT FROM warnings w, LATERAL (
		SELECT FROM site_outcomes o WHERE o.warning = w.key AND o.site = s.site
			AND (o.result IN ('confirmed', 'failed', 'outside') OR o.stop_result IN ('stopped', 'idle')) LIMIT 1
	) answered WHERE w.key >= missed)`

var runEndingReasons = map[schema.RunEnding]string{
	"":                   "its replica has stopped reporting",
	schema.RunShutDown:   "its replica shut down",
	schema.RunSuperseded: "its replica was restarted",
}

// seeLinks gives an end and a reason to the links that went down with their replica.
func seeLinks(ctx context.Context, tx postgres.Tx, links []*schema.Link, heard time.Time) error {
	byID := map[uuid.UUID]*schema.Run{}
	for _, l := range links {
		byID[l.Run] = nil
	}
	runs, err := postgres.Select[schema.Run](ctx, tx, `runs WHERE id = ANY($1)`, slices.Collect(maps.Keys(byID)))
	for _, r := range runs {
		byID[r.ID] = r
	}
	for _, l := range links {
		via := byID[l.Run]
		if since, down := l.DownSince(via, heard); down && l.DisconnectedAt.IsZero() {
			if l.DisconnectedAt = since; via != nil {
				l.Reason = runEndingReasons[via.Ending]
			}
		}
	}
	return err
}

// SiteFilter selects sites.
type SiteFilter struct {
	Page
	Kinds           ran.SiteKinds
	ID              optional.Value[ran.SiteID]
	Connected       optional.Value[bool]
	Failing, Silent bool
	TAI             optional.Value[ran.TrackingArea]
	Search          string
}

// Sites returns a page of sites, in order of key. A link is up if it has no end.
func (r *Reader) Sites(ctx context.Context, f SiteFilter) (List[*schema.Site], error) {
	var c conditions
	c.ofKinds("key", f.Kinds)
	c.addIf(f.ID.Present(), "key = ?", schema.KeyOf(f.ID.Or(ran.SiteID{})))
	c.addIf(f.Connected.Present(), "EXISTS (SELECT FROM site_links WHERE site = key AND "+linkIsUp+") = ?", f.Connected.Or(false))
	c.addIf(f.Failing, "failed_cells IS NOT NULL")
	c.addIf(f.Silent, "key IN ("+silentSites+")")
	c.addIf(f.TAI.Present(), "tais @> to_jsonb(?::text)", f.TAI.Or(ran.TrackingArea{}).String())
	c.contains("search", f.Search)
	clauses, err := c.paged(f.Page, ascending("key"))
	if err != nil {
		return List[*schema.Site]{}, err
	}
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (list List[*schema.Site], err error) {
		from := c.at(clock, "sites"+clauses)
		sites, err := schema.SelectSites(ctx, tx, from, c.args...)
		if err != nil {
			return list, err
		}
		var links []*schema.Link
		for _, site := range sites {
			for _, l := range site.Links {
				links = append(links, &l.Link)
			}
		}
		return listOf(f.Page, sites, func(s *schema.Site) schema.SiteKey { return s.Key }), seeLinks(ctx, tx, links, clock.Heard)
	})
}

// CBCs returns a page of associations with CBCs, newest first. A link is up if it has no end.
func (r *Reader) CBCs(ctx context.Context, p Page, connected optional.Value[bool]) (List[*schema.CBCLink], error) {
	var c conditions
	c.addIf(connected.Present(), linkIsUp+" = ?", connected.Or(false))
	clauses, err := c.paged(p, descending("key"))
	if err != nil {
		return List[*schema.CBCLink]{}, err
	}
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (list List[*schema.CBCLink], err error) {
		from := c.at(clock, "cbc_links"+clauses)
		cbcs, err := postgres.Select[schema.CBCLink](ctx, tx, from, c.args...)
		if err != nil {
			return list, err
		}
		var links []*schema.Link
		for _, l := range cbcs {
			links = append(links, &l.Link)
		}
		return listOf(p, cbcs, func(l *schema.CBCLink) int64 { return l.Key }), seeLinks(ctx, tx, links, clock.Heard)
	})
}

// Incident is an incident with the key that Postgres gave it.
type Incident struct {
	schema.Incident
	key int64
}

// Columns implements [postgres.Row].
func (i *Incident) Columns() []postgres.Column {
	return append(i.Incident.Columns(), col("key", &i.key))
}

// IncidentFilter selects incidents.
type IncidentFilter struct {
	Page
	Site      optional.Value[ran.SiteID]
	SiteKinds ran.SiteKinds
	Kinds     []schema.IncidentKind
}

// Incidents returns a page of sites' connections, restarts and failures, newest first.
func (r *Reader) Incidents(ctx context.Context, f IncidentFilter) (List[*Incident], error) {
	var c conditions
	c.ofKinds("site", f.SiteKinds)
	c.addIf(len(f.Kinds) > 0, "kind = ANY(?)", f.Kinds)
	c.addIf(f.Site.Present(), "site = ?", schema.KeyOf(f.Site.Or(ran.SiteID{})))
	clauses, err := c.paged(f.Page, descending("key"))
	if err != nil {
		return List[*Incident]{}, err
	}
	return Read(ctx, r, func(ctx context.Context, tx postgres.Tx) (List[*Incident], error) {
		rows, err := postgres.Select[Incident](ctx, tx, "site_incidents"+clauses, c.args...)
		return listOf(f.Page, rows, func(i *Incident) int64 { return i.key }), err
	})
}
