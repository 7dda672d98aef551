package schema

import (
	"bytes"
	"cmp"
	"slices"
	"time"

	"cbgw/internal/history/postgres"
	"cbgw/ran"
)

// Result is what became of a warning at one site.
type Result string

// The results of a write.
const (
	ResultConfirmed Result = "confirmed"
	ResultFailed    Result = "failed"
	ResultSilent    Result = "silent"
	ResultPending   Result = "pending"
	ResultAway      Result = "away"
	ResultWithheld  Result = "withheld"
	// ResultOutside, like no result at all, marks a row that is kept but whose site is not targeted.
	ResultOutside Result = "outside"
)

// StopResult is what became of a Kill at one site.
type StopResult string

// The results of a Kill.
const (
	StopStopped StopResult = "stopped"
	StopIdle    StopResult = "idle"
	StopFailed  StopResult = "failed"
	StopSilent  StopResult = "silent"
	StopPending StopResult = "pending"
	// StopAway marks a site that was not connected when its Kill was due. It reads as silent.
	StopAway StopResult = "away"
)

// Answered reports whether the site has said that the warning is off air.
func (r StopResult) Answered() bool { return r == StopStopped || r == StopIdle }

// LossKind is why confirmed cells no longer count.
type LossKind string

// The kinds of loss.
const (
	LostToRestart LossKind = "restart"
	LostToFailure LossKind = "failure"
	LostToSetup   LossKind = "setup" // the site connected anew, and was not sent the warning again
)

// Outcome is a row of site_outcomes. Each list of cells is in the order of [CompareCells].
type Outcome struct {
	Warning WarningKey
	Site    SiteKey

	Result       Result
	Reason, Node string
	Late         bool
	At           time.Time
	WrittenBy    RequestKey

	Cells       []ran.CGI // that were ever confirmed
	ConfirmedAt time.Time // of every cell that CellTimes lacks; At where it is zero
	CellTimes   []CellTimes
	LostCells   []ran.CGI
	LostTo      LossKind

	StopResult StopResult
	StopBy     RequestKey
	StopOrder  time.Time
	StopLate   bool
	StopAt     time.Time
	StopCells  []ran.CellCount
}

// CellTimes is when a cell was first confirmed, and when last after being sent the warning again.
type CellTimes struct {
	Cell  ran.CGI   `json:"cell"`
	First time.Time `json:"first"`
	Last  time.Time `json:"last"`
}

// Columns implements [postgres.Row].
func (o *Outcome) Columns() []postgres.Column {
	return []postgres.Column{
		col("warning", &o.Warning), col("site", &o.Site),
		col("result", &o.Result), col("reason", &o.Reason), col("node", &o.Node), col("late", &o.Late),
		col("at", orNull(&o.At)), col("written_by", &o.WrittenBy),
		col("cells", postgres.AsJSON(&o.Cells)), col("confirmed_at", orNull(&o.ConfirmedAt)), col("cell_times", postgres.AsJSON(&o.CellTimes)),
		col("lost_cells", postgres.AsJSON(&o.LostCells)), col("lost_to", &o.LostTo),
		col("stop_result", &o.StopResult), col("stop_by", &o.StopBy), col("stop_order", orNull(&o.StopOrder)),
		col("stop_late", &o.StopLate), col("stop_at", orNull(&o.StopAt)), col("stop_cells", postgres.AsJSON(&o.StopCells)),
	}
}

// Targeted reports whether the site should have broadcast the warning.
func (o *Outcome) Targeted() bool { return o.Result != "" && o.Result != ResultOutside }

// TimesOf returns the times of one of Cells.
func (o *Outcome) TimesOf(cell ran.CGI) CellTimes {
	if i, found := o.findTimes(cell); found {
		return o.CellTimes[i]
	}
	at := cmp.Or(o.ConfirmedAt, o.At)
	return CellTimes{cell, at, at}
}

// SetTimes is the opposite of TimesOf.
func (o *Outcome) SetTimes(times CellTimes) {
	if i, found := o.findTimes(times.Cell); found {
		o.CellTimes[i] = times
	} else {
		o.CellTimes = slices.Insert(o.CellTimes, i, times)
	}
}

func (o *Outcome) findTimes(cell ran.CGI) (int, bool) {
	return slices.BinarySearchFunc(o.CellTimes, cell, func(t CellTimes, cell ran.CGI) int { return CompareCells(t.Cell, cell) })
}

// FirstConfirmed returns when one of Cells was first confirmed.
func (o *Outcome) FirstConfirmed(cell ran.CGI) time.Time { return o.TimesOf(cell).First }

// CompareCells orders the cells of one site.
func CompareCells(a, b ran.CGI) int {
	return cmp.Or(cmp.Compare(a.Cell, b.Cell), bytes.Compare(a.PLMN[:], b.PLMN[:]))
}
