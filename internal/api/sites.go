package api

import (
	"context"

	"cbgw/optional"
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
			shown.Outcomes[i] = SiteWarning{o.SiteOutcome, Heading{o.Warning, meaningOf(&o.Warning)}}
		}
		return shown, err
	}
}

func listSiteIncidents(p *params) query[persistence.SiteIncidentPage] {
	return ask((*persistence.Store).SiteIncidents, persistence.SiteIncidentFilter{
		Site:  one(p, "site", ran.ParseSiteID),
		Kinds: many(p, "kind", persistence.ParseIncidentKind),
		Page:  p.page(),
	})
}

func outcomeFilter(p *params) persistence.SiteOutcomeFilter {
	return persistence.SiteOutcomeFilter{
		Missed:    p.flag("missed"),
		Unstopped: p.flag("unstopped"),
		Results:   many(p, "result", persistence.ParseResult),
		Late:      p.flag("late"),
		Search:    p.text("search"),
		Page:      p.page(),
	}
}

func listSiteOutcomes(p *params) query[persistence.SiteOutcomePage] {
	id, filter := warningID(p), outcomeFilter(p)
	filter.Site, filter.Kinds = one(p, "site", ran.ParseSiteID), many(p, "kind", ran.ParseSiteKind)
	return func(ctx context.Context, store *persistence.Store) (persistence.SiteOutcomePage, error) {
		return store.SiteOutcomes(ctx, id, filter)
	}
}

func listOutcomes(p *params) query[eNodeBOutcomePage] {
	id, filter := warningID(p), outcomeFilter(p)
	if enb, ok := one(p, "enb", ran.ParseENBID).Get(); ok {
		filter.Site = optional.Of(enb.Site())
	}
	// A site that may still broadcast is never left out, and no client from before 5G asks for those.
	if !filter.Unstopped {
		filter.Kinds = []ran.SiteKind{ran.ENodeB}
	}
	return func(ctx context.Context, store *persistence.Store) (eNodeBOutcomePage, error) {
		stored, err := store.SiteOutcomes(ctx, id, filter)
		page := eNodeBOutcomePage{ENodeBs: make([]eNodeBOutcome, len(stored.Sites)), Next: stored.Next}
		for i, o := range stored.Sites {
			page.ENodeBs[i] = eNodeBOutcome{o.Site, o}
		}
		return page, err
	}
}

func listENodeBs(p *params) query[persistence.ENodeBPage] {
	return ask((*persistence.Store).ENodeBs, persistence.ENodeBFilter{
		Connected: one(p, "connected", parseBool),
		Failing:   p.flag("failing"),
		TAI:       one(p, "tai", ran.ParseTAI),
		Search:    p.text("search"),
		Page:      p.page(),
	})
}

func getENodeB(p *params) query[persistence.ENodeB] {
	return ask((*persistence.Store).ENodeB, pathID(p, ran.ParseENBID))
}

func listIncidents(p *params) query[persistence.IncidentPage] {
	return ask((*persistence.Store).Incidents, persistence.IncidentFilter{
		ENB:   one(p, "enb", ran.ParseENBID),
		Kinds: many(p, "kind", persistence.ParseIncidentKind),
		Page:  p.page(),
	})
}
