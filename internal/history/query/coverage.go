package query

import (
	"context"
	"slices"
	"strings"
	"time"

	"cbgw/internal/coverage"
	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/ran"
)

// bulkTimeout is for the queries that read a row for each site in the network.
const bulkTimeout = 20 * time.Second

// Version is how far the history has come with a warning.
type Version struct {
	Revision int64
	Heard    time.Time // as in [schema.Clock]
}

// Versions returns the version of each of the warnings that the history holds. It takes whole IDs.
func (r *Reader) Versions(ctx context.Context, ids []string) (map[string]Version, error) {
	versions := make(map[string]Version, len(ids))
	if len(ids) == 0 {
		return versions, nil
	}
	return readAt(ctx, r, func(ctx context.Context, tx postgres.Tx, clock schema.Clock) (map[string]Version, error) {
		var id string
		var revision int64
		return versions, tx.Each(ctx, []any{&id, &revision}, func() error {
			versions[id] = Version{revision, clock.Heard}
			return nil
		}, `SELECT id::text, revision FROM warnings WHERE id = ANY($1::uuid[])`, ids)
	})
}

// Record is what a warning's coverage is counted from.
type Record struct {
	coverage.Facts
	Revision int64
	// Until is the Heard at which the first awaited answer reads as silence, and zero if none is awaited.
	Until time.Time
}

// Facts returns what was asked of a warning's sites and what they said. prefixed is as in [ledger.NewScope].
func (r *Reader) Facts(ctx context.Context, id string, prefixed bool) (*Record, error) {
	return ReadWithin(ctx, r, bulkTimeout, func(ctx context.Context, tx postgres.Tx) (*Record, error) {
		key, err := FindWarning(ctx, tx, id)
		if err != nil {
			return nil, err
		}
		w, err := postgres.Select[schema.Warning](ctx, tx, `warnings WHERE key = $1`, key)
		if err != nil {
			return nil, err
		}
		record := Record{Revision: w[0].Revision}
		if w[0].Foreign || w[0].Test || w[0].Ending == schema.Refused {
			return &record, nil
		}
		jobs, err := Jobs(ctx, tx, key, prefixed)
		if err != nil {
			return nil, err
		}
		record.ReceivedAt, record.UnknownTAIs = w[0].ReceivedAt, w[0].UnknownTAIs
		for _, job := range jobs {
			if job.Action.Writes() && job.Reference == w[0].Reference {
				record.Scopes = append(record.Scopes, job.Scope)
			}
		}
		clock, err := r.clock(ctx, tx)
		if err != nil {
			return nil, err
		}
		return &record, record.readAnswers(ctx, tx, key, clock)
	})
}

func (r *Record) readAnswers(ctx context.Context, tx postgres.Tx, key schema.WarningKey, clock schema.Clock) error {
	rows, err := postgres.Select[schema.Outcome](ctx, tx, `site_outcomes WHERE warning = $1 AND result <> '' ORDER BY site`, key)
	r.Answers = make([]coverage.Answer, len(rows))
	for i, o := range rows {
		if see(o, clock); o.Result == schema.ResultPending {
			r.awaits(o.At)
		}
		if o.StopResult == schema.StopPending {
			r.awaits(o.StopAt)
		}
		r.Answers[i] = answerOf(o)
	}
	return err
}

func (r *Record) awaits(since time.Time) {
	if overdue := since.Add(AnswerPatience); r.Until.IsZero() || overdue.Before(r.Until) {
		r.Until = overdue
	}
}

func answerOf(o *schema.Outcome) coverage.Answer {
	a := coverage.Answer{
		Site: o.Site.ID(), Verdict: coverage.Verdict{Result: coverage.Result(o.Result)}, Outside: !o.Targeted(),
		Cells: make([]coverage.Confirmation, len(o.Cells)), Stop: string(o.StopResult),
	}
	if o.Result != schema.ResultConfirmed {
		a.Reason = o.Reason
	}
	if len(o.LostCells) > 0 {
		a.LossReason = strings.TrimSuffix("it lost the warning to "+lossNames[o.LostTo]+"; "+a.Reason, "; ")
	}
	for i, cell := range o.Cells {
		c := &a.Cells[i]
		c.Cell, c.At = cell, o.FirstConfirmed(cell)
		_, c.Lost = slices.BinarySearchFunc(o.LostCells, cell, schema.CompareCells)
		if at, stopped := slices.BinarySearchFunc(o.StopCells, cell, func(c ran.CellCount, cell ran.CGI) int {
			return schema.CompareCells(c.Cell, cell)
		}); stopped {
			c.Stopped, c.Broadcasts = true, o.StopCells[at].Broadcasts
		}
	}
	return a
}
