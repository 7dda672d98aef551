package api

import (
	"context"
	"time"

	"cbgw/cbs"
	"cbgw/internal/coverage/meter"
	"cbgw/persistence"
)

// How long an answer waits for cells to be counted before it gives provisional figures.
const (
	listPatience   = time.Second
	detailPatience = 4 * time.Second
)

// warningID reads an ID, or a prefix of one.
func warningID(p *params) persistence.ID { return pathID(p, parseText[persistence.ID]) }

func warningFilter(p *params) persistence.WarningFilter {
	return persistence.WarningFilter{
		States:       many(p, "state", persistence.ParseState),
		Live:         p.flag("live"),
		Unstopped:    p.flag("unstopped"),
		Unreached:    p.flag("unreached"),
		Real:         p.flag("real"),
		MessageID:    one(p, "message_id", parseUint16[cbs.MessageID]),
		SerialNumber: one(p, "serial_number", parseUint16[cbs.SerialNumber]),
		Since:        p.time("since"),
		Until:        p.time("until"),
		Search:       p.text("search"),
	}
}

func (s *server) listWarnings(p *params) query[WarningPage] {
	filter := warningFilter(p)
	filter.Page = p.page()
	return func(ctx context.Context, store *persistence.Store) (WarningPage, error) {
		return s.warningPage(ctx, store, filter)
	}
}

func (s *server) warningPage(ctx context.Context, store *persistence.Store, filter persistence.WarningFilter) (WarningPage, error) {
	stored, err := store.Warnings(ctx, filter)
	if err != nil {
		return WarningPage{}, err
	}
	glances, err := s.glances(ctx, store, listPatience, stored.Warnings...)
	if err != nil {
		return WarningPage{}, err
	}
	page := WarningPage{Warnings: make([]Warning, len(stored.Warnings)), Next: stored.Next}
	for i, w := range stored.Warnings {
		page.Warnings[i] = Warning{w, assess(&w, glances[i])}
	}
	return page, nil
}

func (s *server) getWarning(p *params) query[WarningDetail] {
	id := warningID(p)
	return func(ctx context.Context, store *persistence.Store) (WarningDetail, error) {
		detail, err := store.Warning(ctx, id)
		if err != nil {
			return WarningDetail{}, err
		}
		glances, err := s.glances(ctx, store, detailPatience, detail.Warning)
		if err != nil {
			return WarningDetail{}, err
		}
		return s.detail(detail, assess(&detail.Warning, glances[0])), nil
	}
}

func (s *server) glances(ctx context.Context, store *persistence.Store, within time.Duration, warnings ...persistence.Warning) ([]meter.Glance, error) {
	patience, cancel := context.WithTimeout(ctx, within)
	defer cancel()
	return s.Coverage.Glances(ctx, patience, store, warnings)
}
