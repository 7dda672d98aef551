package api

import (
	"net/netip"
	"time"

	"cbgw/cbs"
	"cbgw/internal/api/judge"
	"cbgw/internal/coverage"
	"cbgw/internal/coverage/meter"
	"cbgw/internal/gateway/health"
	"cbgw/persistence"
)

// Status is what a replica can say of itself, with Postgres or without.
type Status struct {
	Node    string `json:"node"`
	Version string `json:"version"`
	// Time lets a client reckon ages by the gateway's clock and not its own.
	Time time.Time `json:"time"`
	// CanWarn reports that no finding is a fault: a warning would go out now.
	CanWarn  bool            `json:"can_warn"`
	Findings []judge.Finding `json:"findings"`
	Ready    bool            `json:"ready"`
	// NotReady says why Ready is false.
	NotReady string             `json:"not_ready,omitempty"`
	Links    Links              `json:"links"`
	History  persistence.Status `json:"history"`
	Health   health.Report      `json:"health"`
	// Inventory is nil unless the replica was given one.
	Inventory *InventoryStatus `json:"inventory,omitempty"`
}

// InventoryStatus is the state of the inventory, and its sites against those that have connected.
type InventoryStatus = meter.InventoryStatus

// Links are one replica's own associations.
type Links struct {
	ENodeBs int              `json:"enodebs"`
	CBCs    []netip.AddrPort `json:"cbcs"`
}

// Warning is an item in the list of warnings.
type Warning struct {
	persistence.Warning
	Assessment
}

// Assessment is what the API adds to a warning as the history holds it.
type Assessment struct {
	Meaning
	meter.Glance
	Concerns []judge.Concern `json:"concerns"`
	// AwayElsewhere reports that no site confirms it, and that the sites which were away are not to blame.
	AwayElsewhere bool `json:"away_elsewhere,omitempty"`
}

func assess(w *persistence.Warning, figures meter.Glance) Assessment {
	meaning := meaningOf(w)
	judged := judge.Warning{Warning: w, Test: meaning.Test, Coverage: figures.Coverage}
	return Assessment{meaning, figures, judge.Concerns(judged, time.Now()), judged.AwayElsewhere()}
}

// WarningPage is a page of warnings, newest first.
type WarningPage struct {
	Warnings []Warning `json:"warnings"`
	Next     string    `json:"next"`
}

// CellPage is a page of a warning's targeted cells, in order of radio and identity.
type CellPage struct {
	Cells []coverage.Target `json:"cells"`
	Next  string            `json:"next"`
}

// SiteWarningPage is a page of one site's outcomes, newest first.
type SiteWarningPage struct {
	Outcomes []SiteWarning `json:"outcomes"`
	Next     string        `json:"next"`
}

// SiteWarning is a warning, and what became of it at one site.
type SiteWarning struct {
	persistence.Outcome
	Warning Heading `json:"warning"`
}

// Heading is a warning without its coverage.
type Heading struct {
	persistence.Warning
	Meaning
}

// Meaning spells out what TS 23.041 packs into a warning's numbers, so that no
// client needs the tables.
type Meaning struct {
	// Test is true only if no part of the warning would reach the public.
	Test bool `json:"test"`
	// Primary is nil unless the warning has an ETWS primary notification.
	Primary *Primary `json:"primary,omitempty"`
}

// Primary is an ETWS primary notification.
type Primary struct {
	Hazard string `json:"hazard"`
	Alert  bool   `json:"alert"`
	Popup  bool   `json:"popup"`
}

func meaningOf(w *persistence.Warning) Meaning {
	meaning := Meaning{Test: w.MessageID.Class().IsTest()}
	if kind, ok := w.WarningType.Get(); ok {
		meaning.Primary = &Primary{Hazard: kind.Hazard().String(), Alert: kind.Alert(), Popup: kind.Popup()}
		// A handset may go by either field, so where they disagree it counts as real.
		meaning.Test = meaning.Test && kind.Hazard() == cbs.HazardTest
	}
	meaning.Test = meaning.Test || w.TestFlag
	return meaning
}
