package api

import (
	"context"

	"cbgw/persistence"
	"cbgw/ran"
)

func listSites(p *params) query[persistence.SitePage] {
	return ask((*persistence.Store).Sites, persistence.SiteFilter{
		Kinds:     many(p, "kind", ran.ParseSiteKind),
		Connected: one(p, "connected", parseBool),
		Failing:   p.flag("failing"),
		Silent:    p.flag("silent"),
		TAI:       one(p, "tai", ran.ParseTrackingArea),
		Search:    p.text("search"),
		Page:      p.page(),
	})
}

func getSite(p *params) query[persistence.Site] {
	return ask((*persistence.Store).Site, pathID(p, ran.ParseSiteID))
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
