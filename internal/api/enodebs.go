package api

import (
	"context"

	"cbgw/persistence"
	"cbgw/ran"
)

// The eNodeB routes answer as the site routes do, for eNodeBs alone and with each one's ID also under "enb".

// ENodeBPage is a page of eNodeBs.
type ENodeBPage struct {
	ENodeBs []ENodeB `json:"enodebs"`
	Next    string   `json:"next"`
}

// ENodeB is a site on the eNodeB routes.
type ENodeB struct {
	ENB ran.SiteID `json:"enb"`
	persistence.Site
}

// ENodeBOutcomePage is a page of a warning's outcomes at eNodeBs.
type ENodeBOutcomePage struct {
	ENodeBs []ENodeBOutcome `json:"enodebs"`
	Next    string          `json:"next"`
}

// ENodeBOutcome is an outcome on the eNodeB routes.
type ENodeBOutcome struct {
	ENB ran.SiteID `json:"enb"`
	persistence.Outcome
}

type eNodeBIncidentPage struct {
	Incidents []eNodeBIncident `json:"incidents"`
	Next      string           `json:"next"`
}

type eNodeBIncident struct {
	ENB ran.SiteID `json:"enb"`
	persistence.Incident
}

var onlyENodeBs = []ran.SiteKind{ran.ENodeB}

func parseENodeB(s string) (ran.SiteID, error) {
	id, err := ran.ParseENBID(s)
	return id.Site(), err
}

func parseEPSArea(s string) (ran.TrackingArea, error) {
	tai, err := ran.ParseTAI(s)
	return tai.TrackingArea(), err
}

func listOutcomes(p *params) query[ENodeBOutcomePage] {
	id, filter := warningID(p), outcomeFilter(p)
	filter.Site = one(p, "enb", parseENodeB)
	// A site that may still broadcast is never left out, whatever its kind.
	if !filter.Unstopped {
		filter.Kinds = onlyENodeBs
	}
	return func(ctx context.Context, store *persistence.Store) (ENodeBOutcomePage, error) {
		stored, err := store.Outcomes(ctx, id, filter)
		page := ENodeBOutcomePage{ENodeBs: make([]ENodeBOutcome, len(stored.Sites)), Next: stored.Next}
		for i, outcome := range stored.Sites {
			page.ENodeBs[i] = ENodeBOutcome{outcome.Site, outcome}
		}
		return page, err
	}
}

func listENodeBs(p *params) query[ENodeBPage] {
	filter := persistence.SiteFilter{
		Kinds:     onlyENodeBs,
		Connected: one(p, "connected", parseBool),
		Failing:   p.flag("failing"),
		TAI:       one(p, "tai", parseEPSArea),
		Search:    p.text("search"),
		Page:      p.page(),
	}
	return func(ctx context.Context, store *persistence.Store) (ENodeBPage, error) {
		stored, err := store.Sites(ctx, filter)
		page := ENodeBPage{ENodeBs: make([]ENodeB, len(stored.Sites)), Next: stored.Next}
		for i, site := range stored.Sites {
			page.ENodeBs[i] = ENodeB{site.Site, site}
		}
		return page, err
	}
}

func getENodeB(p *params) query[ENodeB] {
	id := pathID(p, parseENodeB)
	return func(ctx context.Context, store *persistence.Store) (ENodeB, error) {
		site, err := store.Site(ctx, id)
		return ENodeB{id, site}, err
	}
}

func listIncidents(p *params) query[eNodeBIncidentPage] {
	filter := persistence.IncidentFilter{
		SiteKinds: onlyENodeBs,
		Site:      one(p, "enb", parseENodeB),
		Kinds:     many(p, "kind", persistence.ParseIncidentKind),
		Page:      p.page(),
	}
	return func(ctx context.Context, store *persistence.Store) (eNodeBIncidentPage, error) {
		stored, err := store.Incidents(ctx, filter)
		page := eNodeBIncidentPage{Incidents: make([]eNodeBIncident, len(stored.Incidents)), Next: stored.Next}
		for i, incident := range stored.Incidents {
			page.Incidents[i] = eNodeBIncident{incident.Site, incident}
		}
		return page, err
	}
}
