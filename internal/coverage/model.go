// Package coverage counts the cells that broadcast a warning against those that
// should have. It is pure: the history supplies what was asked and what sites
// said, and the inventory what cells there are.
package coverage

import (
	"time"

	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/ran"
)

// Basis is what a warning is counted against.
type Basis string

// The bases.
const (
	BasisNamed     Basis = "named"     // the cells that its requests name
	BasisInventory Basis = "inventory" // the inventory's cells in its area
	BasisSites     Basis = "sites"     // the known sites in its area, each counted as one
	BasisMixed     Basis = "mixed"     // cells on one radio and sites on the other
	BasisNone      Basis = "none"      // nothing was to be broadcast
)

// Result is what became of a warning in one cell.
type Result string

// The results of a warning in a cell.
const (
	Confirmed Result = "confirmed" // its site named it, and it has not lost the warning since
	Pending   Result = "pending"   // its site's answer is awaited
	Lost      Result = "lost"      // it was confirmed, then failed or restarted
	Failed    Result = "failed"    // its site answered without it, or could not be sent the request
	Silent    Result = "silent"    // its site did not answer
	Away      Result = "away"      // its site was not connected, and has not caught up
	Withheld  Result = "withheld"  // catch-up left the warning out
	Unsent    Result = "unsent"    // its site is known, and was not sent the warning
	NoSite    Result = "no-site"   // no known site owns it
)

// Results lists every Result, from the best.
func Results() []Result {
	return []Result{Confirmed, Pending, Lost, Failed, Silent, Away, Withheld, Unsent, NoSite}
}

// Missed reports whether the result is one to worry about.
func (r Result) Missed() bool { return r != Confirmed && r != Pending }

// Radio is the radio of a cell.
type Radio = persistence.Radio

// The radios.
const (
	LTE = persistence.LTE
	NR  = persistence.NR
)

// Count is cells, or sites where the basis says so.
type Count struct {
	Targeted int `json:"targeted"`
	// Confirmed is for the record: those that confirmed in time, and did not lose the warning.
	Confirmed int `json:"confirmed"`
	// OnAir is for the moment: those of Confirmed where it has not ended, and whose site is connected.
	OnAir int `json:"on_air"`
}

// Figures is the coverage of a warning, or of its part on one radio.
type Figures struct {
	Basis Basis `json:"basis"`
	Count
	// Percent is rounded down to a hundredth.
	Percent float64 `json:"percent"`
	// Complete reports that all that was targeted confirmed, and nothing else is known to be missing.
	Complete bool `json:"complete"`
	// Results adds up to Targeted. It has no zeros.
	Results map[Result]int `json:"results"`
	// UnknownTAIs are the first [Sample] of the tracking areas, named by the CBC, that no known site serves.
	UnknownTAIs     []ran.TrackingArea `json:"unknown_tais,omitempty"`
	UnknownTAICount int                `json:"unknown_tai_count,omitempty"`
	// Refused counts the writes that were refused and not made good.
	Refused int `json:"refused_requests,omitempty"`
	// UnlistedCells confirmed although the inventory does not put them in the area. They are not in Count.
	UnlistedCells int `json:"unlisted_cells,omitempty"`
	// UnlistedMisses counts the sites that missed the warning and have no targeted cell.
	UnlistedMisses int `json:"unlisted_misses,omitempty"`
}

// Sample is the most tracking areas or sites that a summary names.
const Sample = 32

// RadioFigures is the coverage on one radio.
type RadioFigures struct {
	Radio Radio `json:"radio"`
	Figures
}

// Summary is a warning's coverage at a glance.
type Summary struct {
	Figures
	// Radios has those that the warning was for.
	Radios []RadioFigures `json:"radios"`
	// Unasked are the radios that some known site has, and that no request was for.
	Unasked []Radio `json:"unasked_radios,omitempty"`
	// Provisional reports that a count is under way. These figures are the last count's, or else zero.
	Provisional bool `json:"provisional,omitempty"`
}

// Point is how much had confirmed some time after the request was received. A cell that was lost later still counts.
type Point struct {
	Seconds   float64 `json:"seconds"`
	Confirmed int     `json:"confirmed"`
	Percent   float64 `json:"percent"`
}

// Miss is the targets that share a result and a reason.
type Miss struct {
	Result Result `json:"result"`
	Reason string `json:"reason"`
	Count  int    `json:"count"`
}

// Area is a tracking area in which something was missed.
type Area struct {
	// TAI is absent for the cells whose tracking area is unknown.
	TAI optional.Value[ran.TrackingArea] `json:"tai,omitzero"`
	Count
	Missed int `json:"missed"`
	// Reasons has the commonest first.
	Reasons []Miss `json:"reasons"`
}

// Detail is a warning's coverage in time and by tracking area.
type Detail struct {
	Summary
	// Curve rises in steps, and has at most [CurvePoints].
	Curve []Point `json:"curve"`
	// Shares are at 1, 4, 10 and 60 s, as far as those have passed.
	Shares []Point `json:"shares"`
	// MissedAreas are the worst [MaxAreas] of MissedAreaCount.
	MissedAreas     []Area `json:"missed_areas"`
	MissedAreaCount int    `json:"missed_area_count"`
	// Positions counts the targeted cells that the map can show.
	Positions int `json:"positions"`
	// Inventory is nil if the warning is counted against none.
	Inventory *InventoryVersion `json:"inventory,omitempty"`
}

// InventoryVersion is the version of the inventory that a warning is counted against.
type InventoryVersion struct {
	Digest persistence.Digest `json:"digest"`
	Cells  int                `json:"cells"`
	// Current reports that it is today's, because an earlier release recorded the warning.
	Current bool `json:"current,omitempty"`
}

// Bounds on what is returned for one warning.
const (
	CurvePoints = 200
	MaxAreas    = 1000
	MapPoints   = 300_000
)

// Target is a cell that should have broadcast or, where its cells are unknown, a site.
type Target struct {
	Cell  optional.Value[ran.CGI] `json:"cell,omitzero"`
	Radio Radio                   `json:"radio"`
	// Name is the inventory's for the cell.
	Name     string                           `json:"name,omitempty"`
	TAI      optional.Value[ran.TrackingArea] `json:"tai,omitzero"`
	Site     optional.Value[ran.SiteID]       `json:"site,omitzero"`
	SiteName string                           `json:"site_name,omitempty"`
	Result   Result                           `json:"result"`
	OnAir    bool                             `json:"on_air"`
	// Reason says in words why it is not confirmed.
	Reason      string                   `json:"reason,omitempty"`
	ConfirmedAt time.Time                `json:"confirmed_at,omitzero"`
	Position    optional.Value[Position] `json:"position,omitzero"`
	// Stop is its site's result for the Stop, and Broadcasts the cell's count at that time: 0 if unknown.
	Stop       string `json:"stop,omitempty"`
	Broadcasts uint16 `json:"broadcasts,omitempty"`
}

// Position is in degrees.
type Position struct {
	Lat float64 `json:"lat"`
	Lon float64 `json:"lon"`
}

// Map is where the targeted cells are.
type Map struct {
	// Layers are in the order to draw them, with the misses last.
	Layers []Layer `json:"layers"`
	// Thinned reports that points were left out, confirmed ones first, to keep within [MapPoints].
	Thinned bool `json:"thinned,omitempty"`
}

// While a warning is live, its map sets apart the confirmed cells that are not on air.
const (
	Dark    Result = "dark"    // its site is not connected
	Stopped Result = "stopped" // the warning has ended there
)

// Layer is the cells with one result.
type Layer struct {
	Result Result `json:"result"`
	Cells  int    `json:"cells"`
	// Points is latitude, longitude, latitude and so on. Cells that share a mast share a point.
	Points []float64 `json:"points"`
}

// ListedSite is a site that has cells in the inventory. Its ID is a guess where the file does not give that.
type ListedSite struct {
	ID ran.SiteID `json:"site"`
	// Name is that of its first cell.
	Name  string `json:"name"`
	Cells int    `json:"cells"`
}

// Census is the inventory's sites against those that have connected.
type Census struct {
	// Connected, Away and NeverSeen add up to Listed.
	Listed    int `json:"listed"`
	Connected int `json:"connected"`
	Away      int `json:"away"`
	NeverSeen int `json:"never_seen"`
	// Missing names the first [Sample] of those that are away or were never seen.
	Missing []ran.SiteID `json:"missing,omitempty"`
	// Unlisted counts the connected sites that have no cell in the inventory.
	Unlisted int `json:"unlisted"`
	// CellsConnected counts the inventory's cells whose site is connected.
	CellsConnected int `json:"cells_connected"`
}
