package persistence

import (
	"time"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
)

// Page sizes.
const (
	DefaultLimit = 100
	MaxLimit     = 1000
)

// Page selects one page of a list.
type Page struct {
	// Limit is the most items wanted: 0 for [DefaultLimit]. Above [MaxLimit] it is [ErrInvalid].
	Limit int
	// After is the Next of the page before, or empty for the first page.
	After string
}

// WarningFilter selects warnings. A zero field selects all.
type WarningFilter struct {
	Page
	States []State
	Live   bool
	// Real leaves out tests and exercises, and requests with the Test Flag.
	Real bool
	// Unstopped selects the warnings that some site may still broadcast after their Stop.
	Unstopped bool
	// Unreached selects those that reached nobody.
	Unreached    bool
	MessageID    optional.Value[cbs.MessageID]
	SerialNumber optional.Value[cbs.SerialNumber]
	// Since and Until bound the time of receipt: Since <= t < Until.
	Since, Until time.Time
	// Search is a part of the text, in either case.
	Search string
}

// WarningPage is a page of warnings, newest first.
type WarningPage struct {
	Warnings []Warning `json:"warnings"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// OutcomeFilter selects among a warning's outcomes. A zero field selects all.
type OutcomeFilter struct {
	Page
	Results []Result
	// Missed selects the eNodeBs that did not broadcast the warning, or lost it in some cell.
	Missed bool
	// Late selects the eNodeBs that got it by catch-up.
	Late bool
	// Unstopped selects the eNodeBs that may still broadcast it after its Stop.
	Unstopped bool
	ENB       optional.Value[ran.ENBID]
	// Search is a part of the eNodeB's name or ID, in either case.
	Search string
}

// OutcomePage is a page of outcomes, in order of eNodeB.
type OutcomePage struct {
	ENodeBs []Outcome `json:"enodebs"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// RequestFilter selects requests. A zero field selects all.
type RequestFilter struct {
	Page
	// Warning selects the requests that are tied to it.
	Warning ID
	Refused optional.Value[bool]
}

// RequestPage is a page of requests, newest first.
type RequestPage struct {
	Requests []Request `json:"requests"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// ENodeBFilter selects eNodeBs. A zero field selects all.
type ENodeBFilter struct {
	Page
	Connected optional.Value[bool]
	// Failing selects the eNodeBs that have failed cells.
	Failing bool
	// Silent selects the eNodeBs that have answered no warning since one that they left unanswered.
	Silent bool
	TAI    optional.Value[ran.TAI]
	// Search is a part of the name or ID, in either case.
	Search string
}

// ENodeBPage is a page of eNodeBs, in order of ID.
type ENodeBPage struct {
	ENodeBs []ENodeB `json:"enodebs"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// IncidentFilter selects incidents. A zero field selects all.
type IncidentFilter struct {
	Page
	ENB   optional.Value[ran.ENBID]
	Kinds []IncidentKind
}

// IncidentPage is a page of incidents, newest first.
type IncidentPage struct {
	Incidents []Incident `json:"incidents"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// CBCFilter selects associations with CBCs. A zero field selects all.
type CBCFilter struct {
	Page
	Connected optional.Value[bool]
}

// CBCPage is a page of associations with CBCs, newest first.
type CBCPage struct {
	CBCs []Link `json:"cbcs"`
	// Next is empty on the last page.
	Next string `json:"next"`
}
