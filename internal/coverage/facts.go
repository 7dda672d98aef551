package coverage

import (
	"slices"
	"strings"
	"time"

	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/ran"
)

// Facts is what the history holds of one warning.
type Facts struct {
	ReceivedAt time.Time
	// Writes is empty if nothing was to be broadcast. Cuts are the Stops and replacements that bear on them.
	Writes, Cuts []*ledger.Job
	// Refused are the writes that were refused and not made good. RefusedCount also has those that cannot be read.
	Refused      []*ledger.Job
	RefusedCount int
	UnknownTAIs  []ran.TrackingArea
	// LiveOn are the radios on which it has not ended by Now.
	LiveOn  []Radio
	Now     time.Time
	Final   bool
	Answers []Answer
}

// FactsOf returns the facts in a record.
func FactsOf(record *persistence.Record) *Facts {
	w := &record.Warning
	facts := &Facts{
		ReceivedAt: w.ReceivedAt, Writes: record.Writes, Cuts: record.Cuts, Refused: record.Refused, RefusedCount: w.RefusedRequests,
		UnknownTAIs: record.UnknownTAIs, LiveOn: w.LiveOn, Now: record.Now, Final: w.Final, Answers: make([]Answer, len(record.Outcomes)),
	}
	for i := range record.Outcomes {
		a := answerOf(&record.Outcomes[i])
		if w.Gap && (a.Result == Away || a.Result == Silent) {
			a.Reason = "not known: its answer may have been lost"
		}
		facts.Answers[i] = a
	}
	return facts
}

func answerOf(o *persistence.Outcome) Answer {
	a := Answer{
		Site: o.Site, Verdict: Verdict{Result: Result(o.Result)}, Outside: o.Result == persistence.ResultOutside,
		Cells: make([]Confirmation, len(o.Cells)),
	}
	if o.Result != persistence.ResultConfirmed {
		a.Reason = o.Reason
	}
	if len(o.LostCells) > 0 {
		a.LossReason = strings.TrimSuffix("it lost the warning to "+o.LostTo.Words()+"; "+a.Reason, "; ")
	}
	var stopped []ran.CellCount
	if o.Stop != nil {
		a.Stop, stopped = string(o.Stop.Result), o.Stop.Cells
	}
	for i, cell := range o.Cells {
		c := &a.Cells[i]
		c.Cell, c.At = cell, o.Times.Of(cell).First
		_, c.Lost = slices.BinarySearchFunc(o.LostCells, cell, persistence.CompareCells)
		if at, found := slices.BinarySearchFunc(stopped, cell, func(c ran.CellCount, cell ran.CGI) int {
			return persistence.CompareCells(c.Cell, cell)
		}); found {
			c.Stopped, c.Broadcasts = true, stopped[at].Broadcasts
		}
	}
	return a
}

// Answer is the best that is known of a warning at one site.
type Answer struct {
	Site ran.SiteID
	Verdict
	// Outside reports that the site has said that it has no cell in the area.
	Outside bool
	// Cells are those that it ever confirmed, and LossReason why some are lost.
	Cells      []Confirmation
	LossReason string
	// Stop is its result for a Stop, if it was owed one.
	Stop string
}

// Verdict is a result, and the reason for it in words unless it is Confirmed.
type Verdict struct {
	Result Result
	Reason string
}

// Confirmation is a site's word that a cell broadcasts.
type Confirmation struct {
	Cell ran.CGI
	At   time.Time
	Lost bool
	// Stopped reports that the site has since named it in answer to a Stop, with this count.
	Stopped    bool
	Broadcasts uint16
	// wanted reports that the warning has not ended in this cell.
	wanted bool
}

// The verdicts on a cell that are not those on its site.
var (
	confirmed   = &Verdict{Result: Confirmed}
	leftOut     = &Verdict{Failed, "its site confirmed other cells, but not this one"}
	disowned    = &Verdict{Failed, "its site answered that it has no cell in the area"}
	unselected  = &Verdict{Unsent, "the request does not select its site, whose tracking areas or kind are others"}
	notKnownYet = &Verdict{Away, "its site was not known when the warning was sent, and has not caught up"}
	refused     = &Verdict{Unsent, "the request for its area was refused"}
	tooLate     = Verdict{Silent, "it did not confirm the warning before that had ended there"}
	unclaimed   = &Verdict{Pending, "a site that may have it has yet to answer"}
	ownerless   = &Verdict{NoSite, "no known site has it"}
)
