package persistence

import (
	"time"

	"cbgw/optional"
	"cbgw/ran"
)

// Site is an [ENodeB] of any kind.
type Site struct {
	Site        ran.SiteID         `json:"site"`
	Kind        ran.SiteKind       `json:"kind"`
	Name        string             `json:"name"`
	TAIs        []ran.TrackingArea `json:"tais"`
	Connected   bool               `json:"connected"`
	FirstSeen   time.Time          `json:"first_seen"`
	Links       []Link             `json:"links"`
	Restarts    int                `json:"restarts"`
	Failures    int                `json:"failures"`
	FailedCells []ran.CGI          `json:"failed_cells,omitempty"`
}

// SiteFilter is an [ENodeBFilter] for sites of any kind.
type SiteFilter struct {
	Page
	Kinds     []ran.SiteKind
	Connected optional.Value[bool]
	Failing   bool
	Silent    bool
	TAI       optional.Value[ran.TrackingArea]
	Search    string
}

// SitePage is a page of sites, in order of kind and ID.
type SitePage struct {
	Sites []Site `json:"sites"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// KindCount counts the sites of one kind.
type KindCount struct {
	Kind      ran.SiteKind `json:"kind"`
	Known     int          `json:"known"`
	Connected int          `json:"connected"`
}

// SiteOutcome is an [Outcome] at a site of any kind.
type SiteOutcome struct {
	Site      ran.SiteID       `json:"site"`
	Kind      ran.SiteKind     `json:"kind"`
	Name      string           `json:"name"`
	Result    Result           `json:"result"`
	Reason    string           `json:"reason,omitempty"`
	Late      bool             `json:"late"`
	Node      string           `json:"node,omitempty"`
	At        time.Time        `json:"at"`
	Cells     []ran.CGI        `json:"cells,omitempty"`
	LostCells []ran.CGI        `json:"lost_cells,omitempty"`
	Stop      *SiteStopOutcome `json:"stop,omitempty"`
	Unstopped bool             `json:"unstopped,omitempty"`
}

// SiteStopOutcome is a [StopOutcome] at a site of any kind.
type SiteStopOutcome struct {
	Result     StopResult      `json:"result"`
	At         time.Time       `json:"at"`
	Late       bool            `json:"late"`
	Broadcasts uint16          `json:"broadcasts"`
	Cells      []ran.CellCount `json:"cells,omitempty"`
}

// SiteOutcomeFilter is an [OutcomeFilter] for sites of any kind.
type SiteOutcomeFilter struct {
	Page
	Kinds     []ran.SiteKind
	Results   []Result
	Missed    bool
	Late      bool
	Unstopped bool
	Site      optional.Value[ran.SiteID]
	Search    string
}

// SiteOutcomePage is a page of outcomes, in order of kind and site.
type SiteOutcomePage struct {
	Sites []SiteOutcome `json:"sites"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// SiteWarning is what became of a warning at one site, with the warning.
type SiteWarning struct {
	SiteOutcome
	Warning Warning `json:"warning"`
}

// SiteWarningPage is a page of one site's outcomes, newest first.
type SiteWarningPage struct {
	Outcomes []SiteWarning `json:"outcomes"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// SiteIncident is an [Incident] at a site of any kind.
type SiteIncident struct {
	At     time.Time    `json:"at"`
	Kind   IncidentKind `json:"kind"`
	Site   ran.SiteID   `json:"site"`
	Node   string       `json:"node"`
	Detail string       `json:"detail,omitempty"`
	Cells  []ran.CGI    `json:"cells,omitempty"`
}

// SiteIncidentFilter is an [IncidentFilter] for sites of any kind.
type SiteIncidentFilter struct {
	Page
	Site      optional.Value[ran.SiteID]
	SiteKinds []ran.SiteKind
	Kinds     []IncidentKind
}

// SiteIncidentPage is a page of incidents, newest first.
type SiteIncidentPage struct {
	Incidents []SiteIncident `json:"incidents"`
	// Next is empty on the last page.
	Next string `json:"next"`
}
