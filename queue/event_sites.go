package queue

import (
	"net/netip"
	"time"

	"cbgw/internal/each"
	"cbgw/ran"
)

// SiteOutcome is one result that some sites share. They are all of one kind.
type SiteOutcome struct {
	Subject
	Result Result       `json:"result"`
	Reason string       `json:"reason,omitempty"`
	Sites  []SiteAnswer `json:"sites"`
}

// SiteAnswer is a site, with the cells that it named if it confirmed.
type SiteAnswer struct {
	Site   ran.SiteID     `json:"site"`
	Report ran.CellReport `json:"report,omitzero"`
}

// SiteLink is a change in a replica's link to a site, with the site's whole
// description. A replica has one link at most to each.
type SiteLink struct {
	Change  Change             `json:"change"`
	ID      ran.SiteID         `json:"id"`
	Name    string             `json:"name,omitempty"`
	Address netip.AddrPort     `json:"address"`
	TAIs    []ran.TrackingArea `json:"tais"`
	// Moved is when the site last changed its tracking areas, and FormerTAIs those it has left.
	Moved      time.Time          `json:"moved,omitzero"`
	FormerTAIs []ran.TrackingArea `json:"former_tais,omitempty"`
	Reason     string             `json:"reason,omitempty"` // why it disconnected
	// Concentrator is set once the site has reported cells outside its own ID, as a HeNB gateway does.
	Concentrator bool `json:"concentrator,omitempty"`
}

// SitePWS is a site's word that some cells lost their warnings or cannot broadcast.
type SitePWS struct {
	ID    ID                 `json:"id"`
	Kind  PWSKind            `json:"kind"`
	Site  ran.SiteID         `json:"site"`
	Cells []ran.CGI          `json:"cells"`
	TAIs  []ran.TrackingArea `json:"tais,omitempty"`
	EAIs  []ran.EAI          `json:"eais,omitempty"`
	// Via is the site that sent the report, if that is not Site itself.
	Via ran.SiteID `json:"via,omitzero"`
}

// Neutral returns the event with its Outcome, ENodeB or PWS as a SiteOutcome,
// SiteLink or SitePWS, so that a reader handles every kind of site alike.
func (e Event) Neutral() Event {
	switch o, l, p := e.Outcome, e.ENodeB, e.PWS; {
	case o != nil:
		answers := each.Of(o.ENodeBs, func(a Answer) SiteAnswer { return SiteAnswer{a.ENB.Site(), a.Report.CellReport()} })
		return Event{At: e.At, SiteOutcome: &SiteOutcome{o.Subject, o.Result, o.Reason, answers}}
	case l != nil:
		return Event{At: e.At, SiteLink: &SiteLink{
			Change: l.Change, ID: l.ID.Site(), Name: l.Name, Address: l.Address, Reason: l.Reason, Concentrator: l.Concentrator,
			TAIs: each.Of(l.TAIs, ran.TAI.TrackingArea), Moved: l.Moved, FormerTAIs: each.Of(l.FormerTAIs, ran.TAI.TrackingArea),
		}}
	case p != nil:
		report := &SitePWS{
			ID: p.ID, Kind: p.Kind, Site: p.ENB.Site(),
			Cells: each.Of(p.Cells, ran.ECGI.CGI), TAIs: each.Of(p.TAIs, ran.TAI.TrackingArea), EAIs: p.EAIs,
		}
		if p.Via != (ran.ENBID{}) {
			report.Via = p.Via.Site()
		}
		return Event{At: e.At, SitePWS: report}
	}
	return e
}

// Stored undoes Neutral for an event about eNodeBs, so that every release reads it.
// One about 5G sites stays in fields that a release without 5G skips.
func (e Event) Stored() Event {
	switch o, l, p := e.SiteOutcome, e.SiteLink, e.SitePWS; {
	case o != nil && len(o.Sites) > 0 && o.Sites[0].Site.Kind == ran.ENodeB:
		answers := each.Of(o.Sites, func(a SiteAnswer) Answer { return Answer{enbOf(a.Site), a.Report.Report()} })
		return Event{At: e.At, Outcome: &Outcome{o.Subject, o.Result, o.Reason, answers}}
	case l != nil && l.ID.Kind == ran.ENodeB:
		return Event{At: e.At, ENodeB: &ENodeB{
			Change: l.Change, ID: enbOf(l.ID), Name: l.Name, Address: l.Address, Reason: l.Reason, Concentrator: l.Concentrator,
			TAIs: each.Of(l.TAIs, ran.TrackingArea.TAI), Moved: l.Moved, FormerTAIs: each.Of(l.FormerTAIs, ran.TrackingArea.TAI),
		}}
	case p != nil && p.Site.Kind == ran.ENodeB:
		return Event{At: e.At, PWS: &PWSReport{
			ID: p.ID, Kind: p.Kind, ENB: enbOf(p.Site), Via: enbOf(p.Via),
			Cells: each.Of(p.Cells, ran.CGI.ECGI), TAIs: each.Of(p.TAIs, ran.TrackingArea.TAI), EAIs: p.EAIs,
		}}
	}
	return e
}

func enbOf(site ran.SiteID) ran.ENBID {
	enb, _ := site.ENB() // zero for a zero site
	return enb
}
