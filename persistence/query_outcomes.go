package persistence

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"cbgw/queue"
)

// outcomeView is an outcome with its eNodeB's name.
type outcomeView struct {
	outcome
	name string
}

func (v *outcomeView) columns() []column {
	return append(v.outcome.columns(), column{"coalesce((SELECT name FROM enodebs WHERE key = enb), '')", &v.name})
}

// Outcomes returns a page of what became of a warning at each eNodeB that it targeted.
// With [OutcomeFilter.Missed] it tells which did not broadcast it, and why.
func (s *Store) Outcomes(ctx context.Context, warning ID, f OutcomeFilter) (OutcomePage, error) {
	overdue := s.now().Add(-answerPatience)
	if err := checkNames(f.Results, ParseResult); err != nil {
		return OutcomePage{}, err
	}
	var c conditions
	c.add("result = ANY(?)", Results())
	if len(f.Results) > 0 {
		c.add("CASE WHEN result = 'pending' AND at <= ? THEN 'silent' ELSE result END = ANY(?)", overdue, f.Results)
	}
	if f.Missed {
		c.add("result <> 'confirmed' OR lost_cells IS NOT NULL")
	}
	if f.Late {
		c.add("result = 'confirmed' AND late")
	}
	if enb, ok := f.ENB.Get(); ok {
		c.add("enb = ?", keyOf(enb))
	}
	if f.Search != "" {
		c.add("enb IN (SELECT key FROM enodebs WHERE strpos(search, ?) > 0)", searchable(f.Search))
	}
	clauses, err := c.paged(f.Page, "enb", ascending)
	if err != nil {
		return OutcomePage{}, err
	}
	return read(ctx, s, func(ctx context.Context, db session) (page OutcomePage, err error) {
		key, err := findWarning(ctx, db, warning)
		if err != nil {
			return page, err
		}
		from := `(SELECT * FROM outcomes WHERE warning = ` + c.arg(key) + `) o`
		rows, err := selectRows[outcomeView](ctx, db, from+clauses, c.args...)
		page.ENodeBs, page.Next = paginate(f.Page, rows, func(v *outcomeView) (Outcome, enbKey) { return v.public(overdue), v.enb })
		return page, err
	})
}

func (v *outcomeView) public(overdue time.Time) Outcome {
	o := Outcome{
		ENB: v.enb.id(), Name: v.name, Result: v.result, Reason: cmp.Or(v.reason, v.defaultReason()),
		Late: v.late, Node: v.node, At: v.at, Cells: v.cells, LostCells: v.lostCells,
	}
	if v.result == ResultPending && !v.at.After(overdue) {
		o.Result, o.Reason, o.At = ResultSilent, "its replica reported no answer, and may have died", v.at.Add(answerPatience)
	}
	if v.stopResult == "" {
		return o
	}
	o.Stop = &StopOutcome{Result: v.stopResult, At: v.stopAt, Late: v.stopLate, Cells: v.stopCells}
	for _, cell := range v.stopCells {
		o.Stop.Broadcasts = max(o.Stop.Broadcasts, cell.Broadcasts)
	}
	if v.stopResult == stopAway {
		o.Stop.Result, o.Reason = StopSilent, cmp.Or(o.Reason, "it was not connected for the Stop, and may still be broadcasting")
	}
	if v.stopResult == StopPending && !v.stopAt.After(overdue) {
		o.Stop.Result, o.Stop.At = StopSilent, v.stopAt.Add(answerPatience)
	}
	return o
}

func (o *outcome) defaultReason() string {
	if len(o.lostCells) > 0 {
		indication := "PWS Failure"
		if o.lostTo == queue.PWSRestart {
			indication = "PWS Restart"
		}
		return fmt.Sprintf("%d of its %d cells lost the warning to a %s", len(o.lostCells), len(o.cells), indication)
	}
	return defaultReasons[o.result]
}

var defaultReasons = map[Result]string{
	ResultFailed:   "it started the warning in no cell",
	ResultSilent:   "it did not answer",
	ResultPending:  "its answer is awaited",
	ResultAway:     "it was not connected, and has not caught up",
	ResultWithheld: "a partial Stop could not be subtracted exactly, so catch-up left the warning out",
}
