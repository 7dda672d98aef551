package api

import (
	"context"
	"time"

	"cbgw/persistence"
	"cbgw/ran"
)

// Site is a site as the history knows it, with what only this replica knows.
type Site struct {
	persistence.Site
	// LastAnswered is zero unless it is connected to this replica, and has answered a warning, a Stop or a probe since.
	LastAnswered time.Time `json:"last_answered,omitzero"`
}

// ID returns the site's identity.
func (s Site) ID() ran.SiteID { return s.Site.Site }

// SitePage is a page of sites, in order of kind and ID.
type SitePage struct {
	Sites []Site `json:"sites"`
	Next  string `json:"next"`
}

func (s *server) withLastAnswers(stored ...persistence.Site) []Site {
	var answers map[ran.SiteID]time.Time
	if s.LastAnswers != nil {
		answers = s.LastAnswers()
	}
	sites := make([]Site, len(stored))
	for i, site := range stored {
		sites[i] = Site{site, answers[site.Site].UTC()}
	}
	return sites
}

func (s *server) listSites(p *params) query[SitePage] {
	filter := persistence.SiteFilter{
		Kinds:     many(p, "kind", ran.ParseSiteKind),
		Connected: one(p, "connected", parseBool),
		Failing:   p.flag("failing"),
		Silent:    p.flag("silent"),
		Node:      p.text("node"),
		TAI:       one(p, "tai", ran.ParseTrackingArea),
		Search:    p.text("search"),
		Page:      p.page(),
	}
	return func(ctx context.Context, store *persistence.Store) (SitePage, error) {
		stored, err := store.Sites(ctx, filter)
		return SitePage{s.withLastAnswers(stored.Sites...), stored.Next}, err
	}
}

func (s *server) getSite(p *params) query[Site] {
	id := pathID(p, ran.ParseSiteID)
	return func(ctx context.Context, store *persistence.Store) (Site, error) {
		stored, err := store.Site(ctx, id)
		return s.withLastAnswers(stored)[0], err
	}
}

func listSiteWarnings(p *params) query[SiteWarningPage] {
	site, page := pathID(p, ran.ParseSiteID), p.page()
	return func(ctx context.Context, store *persistence.Store) (SiteWarningPage, error) {
		stored, err := store.SiteWarnings(ctx, site, page)
		shown := SiteWarningPage{Outcomes: make([]SiteWarning, len(stored.Outcomes)), Next: stored.Next}
		for i, o := range stored.Outcomes {
			shown.Outcomes[i] = SiteWarning{o.Outcome, Heading{o.Warning, meaningOf(&o.Warning)}}
		}
		return shown, err
	}
}

func listSiteIncidents(p *params) query[persistence.IncidentPage] {
	return ask((*persistence.Store).Incidents, persistence.IncidentFilter{
		Site:  one(p, "site", ran.ParseSiteID),
		Kinds: many(p, "kind", persistence.ParseIncidentKind),
		Page:  p.page(),
	})
}

func outcomeFilter(p *params) persistence.OutcomeFilter {
	return persistence.OutcomeFilter{
		Missed:    p.flag("missed"),
		Unstopped: p.flag("unstopped"),
		Results:   many(p, "result", persistence.ParseResult),
		Late:      p.flag("late"),
		Search:    p.text("search"),
		Page:      p.page(),
	}
}

func listSiteOutcomes(p *params) query[persistence.OutcomePage] {
	id, filter := warningID(p), outcomeFilter(p)
	filter.Site, filter.Kinds = one(p, "site", ran.ParseSiteID), many(p, "kind", ran.ParseSiteKind)
	return func(ctx context.Context, store *persistence.Store) (persistence.OutcomePage, error) {
		return store.Outcomes(ctx, id, filter)
	}
}
