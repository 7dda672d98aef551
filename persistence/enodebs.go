package persistence

import (
	"context"

	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/ran"
)

var onlyENodeBs = []ran.SiteKind{ran.ENodeB}

// ENodeBs returns a page of eNodeBs.
func (s *Store) ENodeBs(ctx context.Context, f ENodeBFilter) (ENodeBPage, error) {
	page, err := s.Sites(ctx, SiteFilter{
		Page: f.Page, Kinds: onlyENodeBs, Connected: f.Connected, Failing: f.Failing, Silent: f.Silent,
		TAI: widened(f.TAI, ran.TAI.TrackingArea), Search: f.Search,
	})
	if err != nil {
		return ENodeBPage{}, err
	}
	return ENodeBPage{listed(page.Sites, Site.enodeb), page.Next}, nil
}

// ENodeB returns one eNodeB.
func (s *Store) ENodeB(ctx context.Context, id ran.ENBID) (ENodeB, error) {
	site, err := s.Site(ctx, id.Site())
	if err != nil {
		return ENodeB{}, err
	}
	return site.enodeb(), nil
}

// Outcomes returns a page of what became of a warning at each eNodeB that it targeted.
// With [OutcomeFilter.Missed] it tells which did not broadcast it, and why.
func (s *Store) Outcomes(ctx context.Context, warning ID, f OutcomeFilter) (OutcomePage, error) {
	page, err := s.SiteOutcomes(ctx, warning, SiteOutcomeFilter{
		Page: f.Page, Kinds: onlyENodeBs, Results: f.Results, Missed: f.Missed, Late: f.Late, Unstopped: f.Unstopped,
		Site: widened(f.ENB, ran.ENBID.Site), Search: f.Search,
	})
	if err != nil {
		return OutcomePage{}, err
	}
	return OutcomePage{listed(page.Sites, SiteOutcome.atENodeB), page.Next}, nil
}

// Incidents returns a page of eNodeBs' connections, restarts and failures.
func (s *Store) Incidents(ctx context.Context, f IncidentFilter) (IncidentPage, error) {
	page, err := s.SiteIncidents(ctx, SiteIncidentFilter{
		Page: f.Page, SiteKinds: onlyENodeBs, Site: widened(f.ENB, ran.ENBID.Site), Kinds: f.Kinds,
	})
	if err != nil {
		return IncidentPage{}, err
	}
	return IncidentPage{listed(page.Incidents, func(i SiteIncident) Incident {
		return Incident{At: i.At, Kind: i.Kind, ENB: enbOf(i.Site), Node: i.Node, Detail: i.Detail, Cells: each.Of(i.Cells, ran.CGI.ECGI)}
	}), page.Next}, nil
}

func (s Site) enodeb() ENodeB {
	return ENodeB{
		ENB: enbOf(s.Site), Name: s.Name, TAIs: listed(s.TAIs, ran.TrackingArea.TAI), Connected: s.Connected, FirstSeen: s.FirstSeen,
		Links: s.Links, Restarts: s.Restarts, Failures: s.Failures, FailedCells: each.Of(s.FailedCells, ran.CGI.ECGI),
	}
}

func (o SiteOutcome) atENodeB() Outcome {
	narrow := Outcome{
		ENB: enbOf(o.Site), Name: o.Name, Result: o.Result, Reason: o.Reason, Late: o.Late, Node: o.Node, At: o.At,
		Cells: each.Of(o.Cells, ran.CGI.ECGI), LostCells: each.Of(o.LostCells, ran.CGI.ECGI), Unstopped: o.Unstopped,
	}
	if stop := o.Stop; stop != nil {
		narrow.Stop = &StopOutcome{
			Result: stop.Result, At: stop.At, Late: stop.Late, Broadcasts: stop.Broadcasts, Cells: stop.Cells,
		}
	}
	return narrow
}

func enbOf(site ran.SiteID) ran.ENBID {
	enb, _ := site.ENB() // only eNodeBs were asked for
	return enb
}

func widened[LTE, Any comparable](value optional.Value[LTE], widen func(LTE) Any) (wide optional.Value[Any]) {
	if narrow, ok := value.Get(); ok {
		return optional.Of(widen(narrow))
	}
	return wide
}
