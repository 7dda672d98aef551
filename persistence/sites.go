package persistence

import (
	"context"
	"fmt"
	"time"

	"cbgw/optional"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// Site is an eNodeB, an ng-eNB or a gNodeB that has set up with some replica.
type Site struct {
	Site ran.SiteID         `json:"site"`
	Kind ran.SiteKind       `json:"kind"`
	Name string             `json:"name"`
	TAIs []ran.TrackingArea `json:"tais"`
	// Connected reports that at least one of its links is up.
	Connected bool `json:"connected"`
	// Silent reports that it has answered no warning since a recent one that it left unanswered.
	Silent    bool      `json:"silent"`
	FirstSeen time.Time `json:"first_seen"`
	// Links holds its latest association with each replica.
	Links    []Link `json:"links"`
	Restarts int    `json:"restarts"`
	Failures int    `json:"failures"`
	// FailedCells have reported a PWS Failure and no PWS Restart since.
	FailedCells []ran.CGI `json:"failed_cells,omitempty"`
}

// siteRow is a Site as it is read.
type siteRow struct {
	Site
	key SiteKey
}

// Columns implements [postgres.Row].
func (s *siteRow) Columns() []postgres.Column {
	return []postgres.Column{
		col("key", &s.key), col("name", &s.Name), col("tais", postgres.AsJSON(&s.TAIs)), col("first_seen", &s.FirstSeen),
		col(isSilent, &s.Silent), col("restarts", &s.Restarts), col("failures", &s.Failures), col("failed_cells", postgres.AsJSON(&s.FailedCells)),
	}
}

func (s *siteRow) site() Site {
	site := s.Site
	site.Site, site.Kind = s.key.ID(), s.key.Kind()
	site.TAIs, site.Links = append([]ran.TrackingArea{}, s.TAIs...), append([]Link{}, s.Links...)
	return site
}

// SiteFilter selects sites. A zero field selects all.
type SiteFilter struct {
	Page
	Kinds     []ran.SiteKind
	Site      optional.Value[ran.SiteID]
	Connected optional.Value[bool]
	// Failing selects the sites that have failed cells.
	Failing bool
	Silent  bool
	// Node selects the sites that have or had a link to that replica.
	Node string
	TAI  optional.Value[ran.TrackingArea]
	// Search is a part of the name or ID, in either case.
	Search string
}

// SitePage is a page of sites, in order of kind and ID.
type SitePage struct {
	Sites []Site `json:"sites"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// isSilent is [Site.Silent] for a row of sites. It looks among the last 1,000 warnings, so that a long history does not slow it.
const isSilent = `EXISTS (
	SELECT FROM (SELECT max(warning) AS missed FROM site_outcomes WHERE result = 'silent' AND site = sites.key) s
	WHERE missed > (SELECT max(key) FROM warnings) - 1000 AND NOT EXISTS (SELECT FROM warnings w, LATERAL (
		SELECT FROM site_outcomes o WHERE o.warning = w.key AND o.site = sites.key
			AND (o.result IN ('confirmed', 'failed', 'outside') OR o.answered_at IS NOT NULL OR o.stop_result IN ('stopped', 'idle')) LIMIT 1
	) answered WHERE w.key >= missed))`

// Sites returns a page of sites.
func (s *Store) Sites(ctx context.Context, f SiteFilter) (SitePage, error) {
	var c conditions
	c.ofKinds("key", f.Kinds)
	c.addIf(f.Site.Present(), "key = ?", KeyOf(f.Site.Or(ran.SiteID{})))
	c.addIf(f.Connected.Present(), "EXISTS (SELECT FROM site_links WHERE site = key AND "+linkIsUp+") = ?", f.Connected.Or(false))
	c.addIf(f.Failing, "failed_cells IS NOT NULL")
	c.addIf(f.Silent, "key IN (SELECT site FROM site_outcomes WHERE result = 'silent') AND "+isSilent)
	c.addIf(f.Node != "", "EXISTS (SELECT FROM site_links WHERE site = key AND node = ?)", postgres.Storable(f.Node))
	c.addIf(f.TAI.Present(), "tais @> to_jsonb(?::text)", f.TAI.Or(ran.TrackingArea{}).String())
	c.contains("search", f.Search)
	clauses, err := c.paged(f.Page, ascending("key"))
	if err != nil {
		return SitePage{}, err
	}
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (SitePage, error) {
		rows, err := selectAt[siteRow](ctx, at, &c, "sites"+clauses)
		if err != nil {
			return SitePage{}, err
		}
		rows, next := pageOf(f.Page, rows, func(s *siteRow) SiteKey { return s.key })
		err = addLinks(ctx, at, rows)
		return SitePage{listed(rows, (*siteRow).site), next}, err
	})
}

// Site returns one site.
func (s *Store) Site(ctx context.Context, id ran.SiteID) (Site, error) {
	page, err := s.Sites(ctx, SiteFilter{Site: optional.Of(id)})
	if err != nil {
		return Site{}, err
	} else if len(page.Sites) == 0 {
		return Site{}, fmt.Errorf("%s %s: %w", kindNames[id.Kind], id, ErrNotFound)
	}
	return page.Sites[0], nil
}

func addLinks(ctx context.Context, at snapshot, sites []*siteRow) error {
	byKey := make(map[SiteKey]*siteRow, len(sites))
	for _, site := range sites {
		byKey[site.key] = site
	}
	var c conditions
	c.add("key = ANY(?)", listed(sites, func(s *siteRow) SiteKey { return s.key }))
	links, err := selectAt[linkRow](ctx, at, &c, linksAt("(SELECT site AS key, '' AS name, * FROM site_links)")+c.where()+` ORDER BY node COLLATE "C"`)
	for _, l := range links {
		site := byKey[SiteKey(l.key)]
		site.Links, site.Connected = append(site.Links, l.Link), site.Connected || l.Up
	}
	return err
}
