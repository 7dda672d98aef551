package persistence

import (
	"context"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"cbgw/internal/ledger"
	"cbgw/persistence/internal/postgres"
	"cbgw/ran"
)

// conditions builds a WHERE clause. Every value goes to Postgres as a parameter.
type conditions struct {
	clauses []string
	args    []any
	invalid error // why a filter is malformed
}

// arg returns the placeholder for a value.
func (c *conditions) arg(value any) string {
	c.args = append(c.args, value)
	return "$" + strconv.Itoa(len(c.args))
}

// add takes a clause with a ? for each value.
func (c *conditions) add(clause string, values ...any) {
	for _, value := range values {
		clause = strings.Replace(clause, "?", c.arg(value), 1)
	}
	c.clauses = append(c.clauses, "("+clause+")")
}

func (c *conditions) addIf(wanted bool, clause string, values ...any) {
	if wanted {
		c.add(clause, values...)
	}
}

// among selects the rows whose column is one of names, which parse must accept. No names stand for all.
func among[Name ~string](c *conditions, column string, names []Name, parse func(string) (Name, error)) {
	for _, name := range names {
		if _, err := parse(string(name)); err != nil {
			c.invalid = err
		}
	}
	c.addIf(len(names) > 0, column+" = ANY(?)", names)
}

func (c *conditions) contains(column, part string) {
	c.addIf(part != "", "strpos("+column+", ?) > 0", postgres.Searchable(part))
}

// ofKinds selects by a column of site keys. No kinds stand for all.
func (c *conditions) ofKinds(column string, kinds []ran.SiteKind) {
	c.addIf(len(kinds) > 0, "(1 << ("+column+" >> 60)::integer) & ? <> 0", int(ran.KindsOf(kinds...)))
}

// at fills in the times that SQL names.
func (c *conditions) at(clock Clock, sql string) string {
	unread := pgtype.Timestamptz{InfinityModifier: pgtype.Infinity, Valid: true}
	if clock.Behind() {
		unread = pgtype.Timestamptz{Time: clock.Heard, Valid: true}
	}
	for _, t := range []struct {
		name string
		time any
	}{
		{":now", clock.Now},
		{":heard", clock.Heard},
		{":overdue", clock.Heard.Add(-AnswerOverdue)},
		{":alive_since", clock.Heard.Add(-HeartbeatOverdue)},
		{":known_since", clock.Now.Add(-ledger.KnownFor)},
		{":kills_owed_since", clock.Now.Add(-ledger.KillsOwed)},
		// A site that seems away for a later request may only have had its replica cut off from NATS.
		{":unread", unread},
	} {
		if strings.Contains(sql, t.name) {
			sql = strings.ReplaceAll(sql, t.name, c.arg(t.time)+"::timestamptz")
		}
	}
	return sql
}

// scan reads the one row of SQL that may name the times of [conditions.at].
func (at snapshot) scan(ctx context.Context, into []any, sql string) error {
	var c conditions
	sql = c.at(at.Clock, sql)
	return at.Scan(ctx, into, sql, c.args...)
}

func (c *conditions) where() string {
	return " WHERE " + strings.Join(append([]string{"true"}, c.clauses...), " AND ")
}
