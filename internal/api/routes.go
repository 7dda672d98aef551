package api

import (
	"context"
	"net/http"

	"cbgw/cbs"
	"cbgw/persistence"
	"cbgw/ran"
)

// routes maps each path under /api/v1 to its handler, as openapi.yaml describes them.
func (s *server) routes() map[string]http.Handler {
	return map[string]http.Handler{
		"/status":                http.HandlerFunc(s.status),
		"/overview":              fromHistory(s, overview),
		"/warnings":              fromHistory(s, listWarnings),
		"/warnings/{id}":         fromHistory(s, getWarning),
		"/warnings/{id}/enodebs": fromHistory(s, listOutcomes),
		"/requests":              fromHistory(s, listRequests),
		"/requests/{id}":         fromHistory(s, getRequest),
		"/enodebs":               fromHistory(s, listENodeBs),
		"/enodebs/{id}":          fromHistory(s, getENodeB),
		"/incidents":             fromHistory(s, listIncidents),
		"/cbcs":                  fromHistory(s, listCBCs),
	}
}

func overview(*params) query[persistence.Overview] {
	return func(ctx context.Context, store *persistence.Store) (persistence.Overview, error) {
		return store.Overview(ctx)
	}
}

func listWarnings(p *params) query[WarningPage] {
	filter := persistence.WarningFilter{
		States:       many(p, "state", persistence.ParseState),
		Live:         p.flag("live"),
		MessageID:    one(p, "message_id", parseUint16[cbs.MessageID]),
		SerialNumber: one(p, "serial_number", parseUint16[cbs.SerialNumber]),
		Since:        p.time("since"),
		Until:        p.time("until"),
		Search:       p.text("search"),
		Page:         p.page(),
	}
	return func(ctx context.Context, store *persistence.Store) (WarningPage, error) {
		stored, err := store.Warnings(ctx, filter)
		page := WarningPage{Warnings: make([]Warning, len(stored.Warnings)), Next: stored.Next}
		for i, w := range stored.Warnings {
			page.Warnings[i] = Warning{w, meaningOf(&w)}
		}
		return page, err
	}
}

func getWarning(p *params) query[WarningDetail] {
	id := pathID(p, parseText[persistence.ID])
	return func(ctx context.Context, store *persistence.Store) (WarningDetail, error) {
		detail, err := store.Warning(ctx, id)
		return WarningDetail{detail, meaningOf(&detail.Warning)}, err
	}
}

func listOutcomes(p *params) query[persistence.OutcomePage] {
	id := pathID(p, parseText[persistence.ID])
	filter := persistence.OutcomeFilter{
		Missed:  p.flag("missed"),
		Results: many(p, "result", persistence.ParseResult),
		Late:    p.flag("late"),
		ENB:     one(p, "enb", ran.ParseENBID),
		Search:  p.text("search"),
		Page:    p.page(),
	}
	return func(ctx context.Context, store *persistence.Store) (persistence.OutcomePage, error) {
		return store.Outcomes(ctx, id, filter)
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

func listCBCs(p *params) query[persistence.CBCPage] {
	return ask((*persistence.Store).CBCs, persistence.CBCFilter{
		Connected: one(p, "connected", parseBool),
		Page:      p.page(),
	})
}
