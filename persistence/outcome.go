package persistence

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"cbgw/ran"
)

// Result is what became of a warning at one site.
type Result string

// The results of a warning at a site.
const (
	ResultConfirmed Result = "confirmed" // it named cells that broadcast
	ResultFailed    Result = "failed"    // it named no cell, or the request could not be sent
	ResultSilent    Result = "silent"    // it did not answer
	ResultPending   Result = "pending"   // its answer is awaited
	ResultAway      Result = "away"      // it was not connected, and has not caught up
	ResultWithheld  Result = "withheld"  // catch-up left the warning out

	// ResultOutside marks a site that answered that it has no cell in the area. It is not targeted, so only a [Record] has it.
	ResultOutside Result = "outside"
)

// Results lists every Result of a targeted site.
func Results() []Result {
	return []Result{ResultConfirmed, ResultFailed, ResultSilent, ResultPending, ResultAway, ResultWithheld}
}

// ParseResult returns the Result named s, or an error that wraps [ErrInvalid].
func ParseResult(s string) (Result, error) { return parseName("result", s, Results()) }

// Outcome is the best that is known of one warning at one site.
type Outcome struct {
	Site   ran.SiteID   `json:"site"`
	Kind   ran.SiteKind `json:"kind"`
	Name   string       `json:"name"`
	Result Result       `json:"result"`
	// Reason says in words why it does not broadcast, in all cells or some, or has not stopped.
	Reason string `json:"reason,omitempty"`
	// Late reports that it got the warning by catch-up.
	Late bool `json:"late"`
	// Node is the replica that reported the result.
	Node string `json:"node,omitempty"`
	// At is when the result came about.
	At time.Time `json:"at"`
	// Cells are those that it confirmed.
	Cells []ran.CGI `json:"cells,omitempty"`
	// LostCells are those of Cells that failed or restarted since, and were not confirmed again.
	LostCells []ran.CGI `json:"lost_cells,omitempty"`
	// Stop is nil until it is owed a Kill.
	Stop *StopOutcome `json:"stop,omitempty"`
	// Unstopped reports that it may still broadcast the warning, though that was stopped there.
	Unstopped bool `json:"unstopped,omitempty"`

	// Times are when Cells were confirmed, and LostTo why LostCells were lost.
	Times  Confirmations `json:"-"`
	LostTo LossKind      `json:"-"`
}

// StopResult is what became of a Kill at one site.
type StopResult string

// The results of a Kill.
const (
	StopStopped StopResult = "stopped" // it named cells that stopped
	StopIdle    StopResult = "idle"    // it had nothing on air
	StopFailed  StopResult = "failed"  // the Kill could not be sent, or was rejected
	StopSilent  StopResult = "silent"  // it did not answer, or was not connected
	StopPending StopResult = "pending" // its answer is awaited

	// StopAway is stored for a site that was not connected when its Kill was due. It reads as silent.
	StopAway StopResult = "away"
)

// Answered reports whether the site has said that the warning is off air.
func (r StopResult) Answered() bool { return r == StopStopped || r == StopIdle }

// StopOutcome is the best that is known of a warning's Kills at one site.
type StopOutcome struct {
	Result StopResult `json:"result"`
	At     time.Time  `json:"at"`
	// Late reports that it got the Kill by catch-up.
	Late bool `json:"late"`
	// Broadcasts is the highest count among Cells; 0 means unknown.
	Broadcasts uint16          `json:"broadcasts"`
	Cells      []ran.CellCount `json:"cells,omitempty"`
}

// LossKind is why confirmed cells no longer count.
type LossKind string

// The kinds of loss.
const (
	LostToRestart LossKind = "restart"
	LostToFailure LossKind = "failure"
	LostToSetup   LossKind = "setup" // the site set up afresh, and has not confirmed the warning again
)

// Words returns the cause as a sentence names it.
func (k LossKind) Words() string {
	return map[LossKind]string{
		LostToRestart: "a PWS Restart",
		LostToFailure: "a PWS Failure",
		LostToSetup:   "a new Setup, after which it did not confirm it again",
	}[k]
}

// Confirmations is when a site confirmed each of its cells. Most confirm all at once, and only once.
type Confirmations struct {
	Usual  time.Time
	Others []CellTimes // in the order of [CompareCells]
}

// CellTimes is when a cell was first confirmed, and when last after being sent the warning again.
type CellTimes struct {
	Cell  ran.CGI   `json:"cell"`
	First time.Time `json:"first"`
	Last  time.Time `json:"last"`
}

// Of returns the times of a confirmed cell.
func (c *Confirmations) Of(cell ran.CGI) CellTimes {
	if i, found := c.find(cell); found {
		return c.Others[i]
	}
	return CellTimes{cell, c.Usual, c.Usual}
}

// Set is the opposite of Of.
func (c *Confirmations) Set(times CellTimes) {
	if i, found := c.find(times.Cell); found {
		c.Others[i] = times
	} else {
		c.Others = slices.Insert(c.Others, i, times)
	}
}

func (c *Confirmations) find(cell ran.CGI) (int, bool) {
	return slices.BinarySearchFunc(c.Others, cell, func(t CellTimes, cell ran.CGI) int { return CompareCells(t.Cell, cell) })
}

// CompareCells orders the cells of one site.
func CompareCells(a, b ran.CGI) int {
	return cmp.Or(cmp.Compare(a.Cell, b.Cell), bytes.Compare(a.PLMN[:], b.PLMN[:]))
}
