package project

import (
	"cmp"
	"net/netip"
	"time"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// outcome is a row of site_outcomes. Each list of cells is in the order of [persistence.CompareCells].
type outcome struct {
	Warning persistence.WarningKey
	Site    persistence.SiteKey

	Result       persistence.Result
	Reason, Node string
	Late         bool
	At           time.Time
	WrittenBy    persistence.RequestKey
	WrittenOrder time.Time    // the place of the latest write that it was due or sent
	Addresses    []netip.Addr // that were sent the warning, and have answered no Kill

	Cells     []ran.CGI // that were ever confirmed
	Times     persistence.Confirmations
	LostCells []ran.CGI
	LostTo    persistence.LossKind

	StopResult persistence.StopResult
	StopBy     persistence.RequestKey
	StopOrder  time.Time
	StopLate   bool
	StopAt     time.Time
	StopCells  []ran.CellCount
	AnsweredAt time.Time // when it last answered a Kill
	OverrunAt  time.Time // when it last confirmed the warning after that had ended there
}

// Columns implements [postgres.Row].
func (o *outcome) Columns() []postgres.Column {
	return []postgres.Column{
		col("warning", &o.Warning), col("site", &o.Site),
		col("result", &o.Result), col("reason", &o.Reason), col("node", &o.Node), col("late", &o.Late),
		col("at", orNull(&o.At)), col("written_by", &o.WrittenBy),
		col("cells", postgres.AsJSON(&o.Cells)), col("confirmed_at", orNull(&o.Times.Usual)), col("cell_times", postgres.AsJSON(&o.Times.Others)),
		col("lost_cells", postgres.AsJSON(&o.LostCells)), col("lost_to", &o.LostTo),
		col("stop_result", &o.StopResult), col("stop_by", &o.StopBy), col("stop_order", orNull(&o.StopOrder)),
		col("stop_late", &o.StopLate), col("stop_at", orNull(&o.StopAt)), col("stop_cells", postgres.AsJSON(&o.StopCells)),
		col("written_order", orNull(&o.WrittenOrder)), col("addresses", postgres.AsJSON(&o.Addresses)),
		col("answered_at", orNull(&o.AnsweredAt)), col("overrun_at", orNull(&o.OverrunAt)),
	}
}

// wasSent reports whether the site is known to have been sent the warning.
func (o *outcome) wasSent() bool {
	unsent := o.Result == "" || o.Result == persistence.ResultAway || o.Result == persistence.ResultWithheld
	return !unsent || len(o.Cells)+len(o.StopCells) > 0 || !o.OverrunAt.IsZero()
}

// targeted reports whether the site should have broadcast the warning.
func (o *outcome) targeted() bool { return o.Result != "" && o.Result != persistence.ResultOutside }

// timesOf returns the times of one of Cells. A row of schema 1 has only At.
func (o *outcome) timesOf(cell ran.CGI) persistence.CellTimes {
	o.Times.Usual = cmp.Or(o.Times.Usual, o.At)
	return o.Times.Of(cell)
}
