package api

import (
	"context"
	"net/http"

	"cbgw/persistence"
)

// routes maps each path under /api/v1 to its handler, as openapi.yaml describes them.
func (s *server) routes() map[string]http.Handler {
	return map[string]http.Handler{
		"/status":                    http.HandlerFunc(s.status),
		"/check":                     newBudget(checkRate).limit(http.HandlerFunc(s.check)),
		"/overview":                  fromHistory(s, overview),
		"/attention":                 fromHistory(s, s.attention),
		"/warnings":                  fromHistoryOrLedger(s, s.listWarnings, listLive),
		"/warnings.csv":              s.download(s.periodTable),
		"/warnings/{id}":             fromHistoryOrLedger(s, s.getWarning, s.getLive),
		"/warnings/{id}/coverage":    fromHistory(s, s.getCoverage),
		"/warnings/{id}/map":         fromHistory(s, s.getMap),
		"/warnings/{id}/cells":       fromHistory(s, s.listCells),
		"/warnings/{id}/report.csv":  s.download(s.reportTable),
		"/warnings/{id}/report.html": s.download(s.reportPage),
		"/warnings/{id}/sites":       fromHistory(s, listSiteOutcomes),
		"/requests":                  fromHistory(s, listRequests),
		"/requests/{id}":             fromHistory(s, getRequest),
		"/sites":                     fromHistory(s, s.listSites),
		"/sites/{id}":                fromHistory(s, s.getSite),
		"/sites/{id}/outcomes":       fromHistory(s, listSiteWarnings),
		"/unseen-sites":              fromHistory(s, s.listUnseenSites),
		"/site-incidents":            fromHistory(s, listSiteIncidents),
		"/cbcs":                      fromHistory(s, listCBCs),

		// Clients of these may be unable to read another kind of site's ID.
		"/warnings/{id}/enodebs": fromHistory(s, listOutcomes),
		"/enodebs":               fromHistory(s, listENodeBs),
		"/enodebs/{id}":          fromHistory(s, getENodeB),
		"/incidents":             fromHistory(s, listIncidents),
	}
}

func overview(*params) query[persistence.Overview] {
	return func(ctx context.Context, store *persistence.Store) (persistence.Overview, error) {
		return store.Overview(ctx)
	}
}

func listRequests(p *params) query[persistence.RequestPage] {
	return ask((*persistence.Store).Requests, persistence.RequestFilter{
		Warning: persistence.ID(p.text("warning")),
		Refused: one(p, "refused", parseBool),
		Page:    p.page(),
	})
}

func getRequest(p *params) query[persistence.Request] {
	return ask((*persistence.Store).Request, pathID(p, parseText[persistence.ID]))
}

func listCBCs(p *params) query[persistence.CBCPage] {
	return ask((*persistence.Store).CBCs, persistence.CBCFilter{
		Connected: one(p, "connected", parseBool),
		Page:      p.page(),
	})
}
