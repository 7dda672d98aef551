package persistence

import (
	"context"
	"slices"

	"cbgw/cbs"
	"cbgw/internal/history/query"
	"cbgw/internal/history/schema"
	"cbgw/optional"
	"cbgw/ran"
)

// Warnings returns a page of warnings. Its cost does not grow with their sites.
func (s *Store) Warnings(ctx context.Context, f WarningFilter) (WarningPage, error) {
	states, err := storedNames[schema.State](f.States, ParseState)
	if err != nil {
		return WarningPage{}, err
	}
	list, err := s.reader.Warnings(ctx, query.WarningFilter{
		Page: query.Page(f.Page), States: states, Live: f.Live, Real: f.Real, Unstopped: f.Unstopped, Unreached: f.Unreached,
		MessageID: f.MessageID, SerialNumber: f.SerialNumber, Since: f.Since, Until: f.Until, Search: f.Search,
	})
	if err != nil {
		return WarningPage{}, err
	}
	return WarningPage{listed(list.Rows, warningOf), list.Next}, nil
}

// Warning returns a warning with its coordinates, requests and timeline.
func (s *Store) Warning(ctx context.Context, id ID) (WarningDetail, error) {
	row, err := s.reader.Warning(ctx, string(id))
	if err != nil {
		return WarningDetail{}, err
	}
	d := WarningDetail{
		Warning: warningOf(row.Warning), Kinds: slices.AppendSeq([]ran.SiteKind{}, row.Kinds.All()), UnknownTAIs: row.UnknownTAIs,
		Requests: listed(row.Requests, requestOf), RequestCount: row.RequestCount,
	}
	if coordinates, err := cbs.ParseCoordinates(row.Coordinates); len(row.Coordinates) > 0 && err == nil {
		d.Coordinates = &coordinates
	}
	d.Timeline = timelineOf(&d, row)
	return d, nil
}

// Requests returns a page of requests.
func (s *Store) Requests(ctx context.Context, f RequestFilter) (RequestPage, error) {
	list, err := s.reader.Requests(ctx, query.RequestFilter{Page: query.Page(f.Page), Warning: string(f.Warning), Refused: f.Refused})
	if err != nil {
		return RequestPage{}, err
	}
	return RequestPage{listed(list.Rows, requestOf), list.Next}, nil
}

// Request returns a request with its PDU.
func (s *Store) Request(ctx context.Context, id ID) (Request, error) {
	row, err := s.reader.Request(ctx, string(id))
	if err != nil {
		return Request{}, err
	}
	return requestOf(row), nil
}

func warningOf(row *query.Warning) Warning {
	w := Warning{
		ID: ID(row.ID.String()), Reference: row.Reference, Class: row.Reference.MessageID.Class().String(),
		State: State(row.State), Live: row.Live, Foreign: row.Foreign, TestFlag: row.Test, Unshowable: row.Unshowable,
		Text: row.Text, Language: row.Language, Concurrent: row.Concurrent, RepetitionPeriod: row.Period, Broadcasts: row.Broadcasts,
		ReceivedAt: row.ReceivedAt, ExpiresAt: row.ExpiresAt, EndedAt: row.EndedAt, ReplacedBy: ID(row.ReplacedBy),
		Refusal: refusalOf(row.Cause, row.Reason), CBC: row.CBC, OMCID: row.OMCID, TraceID: row.TraceID,
		Sites:   countsOf(row, ran.ENodeB, ran.NgENB, ran.GNodeB),
		ENodeBs: countsOf(row, ran.ENodeB), NgENBs: countsOf(row, ran.NgENB), GNodeBs: countsOf(row, ran.GNodeB),
		Unreached: row.Unreached, UnknownTAICount: len(row.UnknownTAIs), Unstopped: row.Unstopped, StopsAwaited: row.StopsAwaited,
	}
	if row.WarningType.Valid {
		w.WarningType = optional.Of(cbs.WarningType(row.WarningType.Int32))
	}
	if !row.Live && row.Ending == "" {
		w.EndedAt = row.ExpiresAt
	}
	if m := row.Meant; m != nil {
		w.Meant = &Meant{ID(m.ID.String()), cbs.Reference{MessageID: w.MessageID, SerialNumber: m.SerialNumber}}
	}
	return w
}

func countsOf(row *query.Warning, kinds ...ran.SiteKind) (c Counts) {
	for _, kind := range kinds {
		t, awaited := row.Tallies[kind], row.Awaited[kind]
		c.Targeted += t.Confirmed + t.Failed + t.Silent + t.Pending + t.Away + t.Withheld
		c.Confirmed += t.Confirmed
		c.Failed += t.Failed
		c.Silent += t.Silent + t.Pending - awaited
		c.Pending += awaited
		c.Away += t.Away
		c.Withheld += t.Withheld
		c.Late += t.Late
		c.Lost += t.Lost
		c.Stopped += t.Stopped
	}
	return c
}

func requestOf(row *query.Request) Request {
	return Request{
		ID: ID(row.ID.String()), Reference: row.Reference, Procedure: Procedure(row.Procedure), Role: Role(row.Role),
		ReceivedAt: row.ReceivedAt, CBC: row.CBC, Node: row.Node, OMCID: row.OMCID, TraceID: row.TraceID,
		Refusal: refusalOf(row.Cause, row.Reason), Extent: Extent(row.Extent), TestFlag: row.TestFlag, PDU: row.PDU,
	}
}

func refusalOf(cause, reason string) *Refusal {
	if cause == "" {
		return nil
	}
	return &Refusal{Cause: cause, Reason: reason}
}

// listed never returns nil, so that an empty list is one in JSON too.
func listed[Row, Item any](rows []Row, convert func(Row) Item) []Item {
	items := make([]Item, len(rows))
	for i, row := range rows {
		items[i] = convert(row)
	}
	return items
}

// storedNames returns a filter's values as the tables hold them, and fails on one that is none of its type's.
func storedNames[Stored, Name ~string](names []Name, parse func(string) (Name, error)) (stored []Stored, err error) {
	for _, name := range names {
		if _, err := parse(string(name)); err != nil {
			return nil, err
		}
		stored = append(stored, Stored(name))
	}
	return stored, nil
}
