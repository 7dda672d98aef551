package persistence

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cbgw/optional"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// outcomesAt is the outcomes at the sites that were targeted or are unstopped, each with its site's name and its warning's key and time of receipt.
const outcomesAt = `(
	SELECT o.*, w.key, w.received_at, ` + unstopped + ` IS true AS unstopped,
		coalesce((SELECT name FROM sites WHERE sites.key = site), '') AS name
	FROM site_outcomes o JOIN warnings w ON w.key = o.warning WHERE result NOT IN ('', 'outside') OR ` + unstopped + `
) o`

// outcomeRow is an Outcome as it is read.
type outcomeRow struct {
	Outcome
	warning WarningKey
	site    SiteKey
	stop    StopOutcome
	overran bool
}

// Columns implements [postgres.Row].
func (o *outcomeRow) Columns() []postgres.Column {
	return []postgres.Column{
		col("warning", &o.warning), col("site", &o.site), col("name", &o.Name), col("unstopped", &o.Unstopped),
		col("result", &o.Result), col("reason", &o.Reason), col("node", &o.Node), col("late", &o.Late), col("at", orNull(&o.At)),
		col("cells", postgres.AsJSON(&o.Cells)), col("lost_cells", postgres.AsJSON(&o.LostCells)), col("lost_to", &o.LostTo),
		col("coalesce(confirmed_at, at)", orNull(&o.Times.Usual)), col("cell_times", postgres.AsJSON(&o.Times.Others)),
		col("stop_result", &o.stop.Result), col("stop_late", &o.stop.Late), col("stop_at", orNull(&o.stop.At)),
		col("stop_cells", postgres.AsJSON(&o.stop.Cells)), col("overrun_at IS NOT NULL", &o.overran),
	}
}

// outcome returns the row as it reads at a time: an overdue answer is silence, and a miss has a reason.
func (c Clock) outcome(row *outcomeRow) Outcome {
	o, stop, overdue := row.Outcome, row.stop, c.Heard.Add(-AnswerOverdue)
	o.Site, o.Kind = row.site.ID(), row.site.Kind()
	if o.Unstopped {
		o.Reason = unstoppedReasons[stop.Result] + ", and may still be broadcasting"
		if row.overran {
			o.Reason = "it confirmed the warning after its Stop, and may still be broadcasting"
		}
		switch o.Result {
		case "":
			o.Result, o.At = ResultAway, stop.At
		case ResultOutside:
			o.Result = ResultFailed
		}
	}
	if o.Result == ResultPending && !o.At.After(overdue) {
		o.Result, o.At = ResultSilent, o.At.Add(AnswerOverdue)
		o.Reason = cmp.Or(o.Reason, "its replica reported no answer, and may have died")
	}
	if o.Reason == "" && len(o.LostCells) > 0 && o.Result == ResultConfirmed {
		o.Reason = fmt.Sprintf("%d of its %d cells lost the warning to %s", len(o.LostCells), len(o.Cells), o.LostTo.Words())
	}
	o.Reason = cmp.Or(o.Reason, missReasons[o.Result])

	switch {
	case stop.Result == "", stop.Result == StopAway && o.Result == ResultAway && !o.Unstopped: // it was sent neither
		return o
	case stop.Result == StopAway:
		stop.Result = StopSilent
	case stop.Result == StopPending && !stop.At.After(overdue):
		stop.Result, stop.At = StopSilent, stop.At.Add(AnswerOverdue)
	}
	for _, cell := range stop.Cells {
		stop.Broadcasts = max(stop.Broadcasts, cell.Broadcasts)
	}
	o.Stop = &stop
	return o
}

var missReasons = map[Result]string{
	ResultFailed:   "it started the warning in no cell",
	ResultSilent:   "it did not answer",
	ResultPending:  "its answer is awaited",
	ResultAway:     "it was not connected, and has not caught up",
	ResultWithheld: "a partial Stop could not be subtracted exactly, so catch-up left the warning out",
}

var unstoppedReasons = map[StopResult]string{
	StopAway:    "it was not connected for the Stop",
	StopPending: "it did not answer the Stop",
	StopSilent:  "it did not answer the Stop",
	StopFailed:  "it could not be sent the Stop or rejected it",
}

// OutcomeFilter selects among a warning's outcomes. A zero field selects all.
type OutcomeFilter struct {
	Page
	Kinds   []ran.SiteKind
	Results []Result
	// Missed selects the sites that did not broadcast the warning, or lost it in some cell.
	Missed bool
	// Late selects the sites that got it by catch-up.
	Late bool
	// Unstopped selects the sites that may still broadcast it after its Stop.
	Unstopped bool
	Site      optional.Value[ran.SiteID]
	// Search is a part of the site's name or ID, in either case.
	Search string
}

// OutcomePage is a page of outcomes, in order of kind and site.
type OutcomePage struct {
	Sites []Outcome `json:"sites"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// Outcomes returns a page of what became of a warning at each site that it targeted.
func (s *Store) Outcomes(ctx context.Context, warning ID, f OutcomeFilter) (OutcomePage, error) {
	var c conditions
	var key WarningKey
	c.add("warning = ?", &key)
	c.ofKinds("site", f.Kinds)
	among(&c, "CASE WHEN result = 'pending' AND at <= :overdue THEN 'silent' ELSE result END", f.Results, ParseResult)
	c.addIf(f.Missed, "result <> 'confirmed' OR lost_cells IS NOT NULL")
	c.addIf(f.Late, "result = 'confirmed' AND late")
	c.addIf(f.Unstopped, "unstopped")
	c.addIf(f.Site.Present(), "site = ?", KeyOf(f.Site.Or(ran.SiteID{})))
	c.addIf(f.Search != "", "site IN (SELECT key FROM sites WHERE strpos(search, ?) > 0)", postgres.Searchable(f.Search))
	clauses, err := c.paged(f.Page, ascending("site"))
	if err != nil {
		return OutcomePage{}, err
	}
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (page OutcomePage, err error) {
		if key, err = findWarning(ctx, at.Tx, warning); err != nil {
			return page, err
		}
		rows, err := selectAt[outcomeRow](ctx, at, &c, outcomesAt+clauses)
		rows, next := pageOf(f.Page, rows, func(o *outcomeRow) SiteKey { return o.site })
		return OutcomePage{listed(rows, at.outcome), next}, err
	})
}

// SiteWarning is what became of a warning at one site, with the warning.
type SiteWarning struct {
	Outcome
	Warning Warning `json:"warning"`
}

// SiteWarningPage is a page of one site's outcomes, newest first.
type SiteWarningPage struct {
	Outcomes []SiteWarning `json:"outcomes"`
	// Next is empty on the last page.
	Next string `json:"next"`
}

// SiteWarnings returns a page of the warnings that targeted a site, each with what became of it there.
func (s *Store) SiteWarnings(ctx context.Context, site ran.SiteID, p Page) (SiteWarningPage, error) {
	var c conditions
	c.add("site = ?", KeyOf(site))
	clauses, err := c.paged(p, byReceipt("warnings"))
	if err != nil {
		return SiteWarningPage{}, err
	}
	return read(ctx, s, queryTimeout, func(ctx context.Context, at snapshot) (page SiteWarningPage, err error) {
		rows, err := selectAt[outcomeRow](ctx, at, &c, outcomesAt+clauses)
		if err != nil {
			return page, err
		}
		warningKey := func(o *outcomeRow) WarningKey { return o.warning }
		rows, page.Next = pageOf(p, rows, warningKey)
		page.Outcomes = listed(rows, func(o *outcomeRow) SiteWarning { return SiteWarning{Outcome: at.outcome(o)} })
		keys := listed(rows, warningKey)
		warnings, err := warningsByKey(ctx, at, keys...)
		for _, w := range warnings {
			page.Outcomes[slices.Index(keys, w.key)].Warning = w.warning()
		}
		return page, err
	})
}
