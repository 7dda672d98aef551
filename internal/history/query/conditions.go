package query

import (
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgtype"

	"cbgw/internal/history/postgres"
	"cbgw/internal/history/schema"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

// conditions builds a WHERE clause. Every value goes to Postgres as a parameter.
type conditions struct {
	clauses []string
	args    []any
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

func (c *conditions) contains(column, part string) {
	c.addIf(part != "", "strpos("+column+", ?) > 0", postgres.Searchable(part))
}

// ofKinds selects by a column of site keys. No kinds stand for all.
func (c *conditions) ofKinds(column string, kinds ran.SiteKinds) {
	c.addIf(kinds != 0, "(1 << ("+column+" >> 60)::integer) & ? <> 0", int(kinds))
}

// at fills in the times that SQL names.
func (c *conditions) at(clock schema.Clock, sql string) string {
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
		{":overdue", clock.Heard.Add(-AnswerPatience)},
		{":alive_since", clock.Heard.Add(-schema.HeartbeatPatience)},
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

func (c *conditions) where() string {
	return " WHERE " + strings.Join(append([]string{"true"}, c.clauses...), " AND ")
}
