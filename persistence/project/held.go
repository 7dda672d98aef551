package project

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"cbgw/queue"
)

// hold keeps answers for a job that is yet to be stored. A journal may hold that for hours, if its replica is down.
func (b *batch) hold(ctx context.Context, a answers) error {
	outcome, err := json.Marshal(a.Outcome)
	if err != nil {
		return err
	}
	b.answered[a.Job] = true
	_, err = b.tx.Exec(ctx, `INSERT INTO held_answers (job, node, at, outcome) VALUES ($1, $2, $3, $4)`, a.Job, a.node, a.at, outcome)
	return err
}

func (b *batch) findHeld(ctx context.Context, jobs []uuid.UUID) error {
	if len(jobs) == 0 {
		return nil
	}
	var job uuid.UUID
	return b.tx.Each(ctx, []any{&job}, func() error {
		b.answered[job] = true
		return nil
	}, `SELECT DISTINCT job FROM held_answers WHERE job = ANY($1)`, jobs)
}

// applyEarly applies the answers that were stored before their job, if there are any.
func (b *batch) applyEarly(ctx context.Context, r *request) error {
	if !b.answered[r.ID] {
		return nil
	}
	delete(b.answered, r.ID)
	return b.applyHeld(ctx, r)
}

// applyHeld applies the answers that are held for a request. Those that may be needed again are held anew.
func (b *batch) applyHeld(ctx context.Context, r *request) error {
	var (
		held    []answers
		node    string
		at      time.Time
		outcome []byte
	)
	if err := b.tx.Each(ctx, []any{&node, &at, &outcome}, func() error {
		// What cannot be read back was not fit to apply either, and must not hold up its job.
		if a := (answers{new(queue.Outcome), node, at}); json.Unmarshal(outcome, a.Outcome) == nil {
			held = append(held, a)
		}
		return nil
	}, `WITH taken AS (DELETE FROM held_answers WHERE job = $1 RETURNING *) SELECT node, at, outcome FROM taken ORDER BY key`, r.ID); err != nil {
		return err
	}
	for _, a := range held {
		if err := b.applyAnswers(ctx, a); err != nil {
			return err
		}
	}
	return b.spill(ctx)
}
