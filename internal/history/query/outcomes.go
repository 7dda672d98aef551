package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/optional"
	"cbgw/ran"
)

const (
	outcomes = `site_outcomes o JOIN warnings w ON w.key = o.warning`
	targeted = `result NOT IN ('', 'outside')`
	// outcomesAt has what an [Outcome] needs, and its warning's key and time of receipt.
	outcomesAt = `(SELECT o.*, w.key, w.received_at, ` + unstopped + ` AS unstopped FROM ` + outcomes + ` WHERE ` + targeted + `) o`
)

// Outcome is an outcome as [see] leaves it.
type Outcome struct {
	schema.Outcome
	Name      string
	Unstopped bool
}

// Columns implements [postgres.Row].
func (o *Outcome) Columns() []postgres.Column {
	return append(o.Outcome.Columns(),
		col("coalesce((SELECT name FROM sites WHERE sites.key = site), '')", &o.Name), col("unstopped IS true", &o.Unstopped))
}

// OutcomeFilter selects among a warning's outcomes.
type OutcomeFilter struct {
	Page
	Kinds                   ran.SiteKinds
	Results                 []schema.Result
	Missed, Late, Unstopped bool
	Site                    optional.Value[ran.SiteID]
	Search                  string
}

// Outcomes returns a page of what became of a warning at the sites that it targeted, in order of site.
func (r *Reader) Outcomes(ctx context.Context, warning string, f OutcomeFilter) (List[*Outcome], error) {
	var c conditions
	c.ofKinds("site", f.Kinds)
	c.addIf(len(f.Results) > 0, "CASE WHEN result = 'pending' AND at <= :overdue THEN 'silent' ELSE result END = ANY(?)", f.Results)
	c.addIf(f.Missed, "result <> 'confirmed' OR lost_cells IS NOT NULL")
	c.addIf(f.Late, "result = 'confirmed' AND late")
	c.addIf(f.Unstopped, "unstopped")
	c.addIf(f.Site.Present(), "site = ?", schema.KeyOf(f.Site.Or(ran.SiteID{})))
	c.addIf(f.Search != "", "site IN (SELECT key FROM sites WHERE strpos(search, ?) > 0)", postgres.Searchable(f.Search))
	var key schema.WarningKey
	c.add("warning = ?", &key)
	clauses, err := c.paged(f.Page, ascending("site"))
	if err != nil {
		return List[*Outcome]{}, err
	}
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (list List[*Outcome], err error) {
		if key, err = FindWarning(ctx, tx, warning); err != nil {
			return list, err
		}
		rows, err := selectOutcomes(ctx, tx, clock, &c, clauses)
		return listOf(f.Page, rows, func(o *Outcome) schema.SiteKey { return o.Site }), err
	})
}

// SiteWarning is a warning, and what became of it at one site.
type SiteWarning struct {
	Warning *Warning
	Outcome *Outcome
}

// SiteWarnings returns a page of the warnings that targeted a site, newest first.
func (r *Reader) SiteWarnings(ctx context.Context, site ran.SiteID, p Page) (List[SiteWarning], error) {
	var c conditions
	c.add("site = ?", schema.KeyOf(site))
	clauses, err := c.paged(p, byReceipt("warnings"))
	if err != nil {
		return List[SiteWarning]{}, err
	}
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (list List[SiteWarning], err error) {
		rows, err := selectOutcomes(ctx, tx, clock, &c, clauses)
		if err != nil {
			return list, err
		}
		keys := make([]schema.WarningKey, len(rows))
		pairs := make([]SiteWarning, len(rows))
		for i, o := range rows {
			keys[i], pairs[i].Outcome = o.Warning, o
		}
		warnings, err := warningsByKey(ctx, tx, clock, keys...)
		for _, w := range warnings {
			pairs[slices.Index(keys, w.Key)].Warning = w
		}
		return listOf(p, pairs, func(pair SiteWarning) schema.WarningKey { return pair.Outcome.Warning }), err
	})
}

func selectOutcomes(ctx context.Context, tx postgres.Tx, clock schema.Clock, c *conditions, clauses string) ([]*Outcome, error) {
	from := c.at(clock, outcomesAt+clauses)
	rows, err := postgres.Select[Outcome](ctx, tx, from, c.args...)
	for _, o := range rows {
		if o.Unstopped {
			o.Reason = unstoppedReasons[o.StopResult] + ", and may still be broadcasting"
		}
		see(&o.Outcome, clock)
	}
	return rows, err
}

// see changes a stored outcome into what it reads as: an overdue answer is silence, and a miss has a reason.
func see(o *schema.Outcome, clock schema.Clock) {
	overdue := clock.Heard.Add(-AnswerPatience)
	if o.Result == schema.ResultPending && !o.At.After(overdue) {
		o.Result, o.At = schema.ResultSilent, o.At.Add(AnswerPatience)
		o.Reason = cmp.Or(o.Reason, "its replica reported no answer, and may have died")
	}
	if o.Reason == "" && len(o.LostCells) > 0 && o.Result == schema.ResultConfirmed {
		o.Reason = fmt.Sprintf("%d of its %d cells lost the warning to %s", len(o.LostCells), len(o.Cells), lossNames[o.LostTo])
	}
	o.Reason = cmp.Or(o.Reason, missReasons[o.Result])

	switch {
	case o.StopResult == schema.StopAway && o.Result == schema.ResultAway:
		o.StopResult = "" // it was sent neither
	case o.StopResult == schema.StopAway:
		o.StopResult = schema.StopSilent
	case o.StopResult == schema.StopPending && !o.StopAt.After(overdue):
		o.StopResult, o.StopAt = schema.StopSilent, o.StopAt.Add(AnswerPatience)
	}
}

var missReasons = map[schema.Result]string{
	schema.ResultFailed:   "it started the warning in no cell",
	schema.ResultSilent:   "it did not answer",
	schema.ResultPending:  "its answer is awaited",
	schema.ResultAway:     "it was not connected, and has not caught up",
	schema.ResultWithheld: "a partial Stop could not be subtracted exactly, so catch-up left the warning out",
}

var lossNames = map[schema.LossKind]string{
	schema.LostToRestart: "a PWS Restart",
	schema.LostToFailure: "a PWS Failure",
	schema.LostToSetup:   "a new Setup, after which catch-up left it out",
}

var unstoppedReasons = map[schema.StopResult]string{
	schema.StopAway:    "it was not connected for the Stop",
	schema.StopPending: "it did not answer the Stop",
	schema.StopSilent:  "it did not answer the Stop",
	schema.StopFailed:  "it could not be sent the Stop or rejected it",
}
