package persistence

import (
	"cmp"
	"context"
	"fmt"
	"strconv"

	"cbgw/persistence/internal/postgres"
)

// Page sizes.
const (
	DefaultLimit = 100
	MaxLimit     = 1000
)

// Page selects one page of a list.
type Page struct {
	// Limit is the most items wanted: 0 for [DefaultLimit]. Above [MaxLimit] it is [ErrInvalid].
	Limit int
	// After is the Next of the page before, or empty for the first page.
	After string
}

func (p Page) limit() int { return cmp.Or(p.Limit, DefaultLimit) }

// order is how a list is sorted, and which of its rows lie beyond the one whose key is ?.
type order struct{ by, beyond string }

func ascending(key string) order { return order{key, key + " > ?"} }

func descending(key string) order { return order{key + " DESC", key + " < ?"} }

// byReceipt is newest first. A request that is stored late has a key above those that came after it.
func byReceipt(table string) order {
	return order{"received_at DESC, key DESC", "(received_at, key) < (SELECT received_at, key FROM " + table + " WHERE key = ?)"}
}

// paged returns the clauses that select a page, with one row more to show whether another follows.
// It fails if the page or any of the conditions is malformed.
func (c *conditions) paged(p Page, o order) (string, error) {
	if p.Limit < 0 || p.Limit > MaxLimit {
		return "", fmt.Errorf("%w: the limit must be from 1 to %d, not %d", ErrInvalid, MaxLimit, p.Limit)
	}
	if p.After != "" {
		after, err := strconv.ParseInt(p.After, 36, 64)
		if err != nil {
			return "", fmt.Errorf("%w: %.40q is not the next of any page", ErrInvalid, p.After)
		}
		c.add(o.beyond, after)
	}
	return fmt.Sprintf("%s ORDER BY %s LIMIT %d", c.where(), o.by, p.limit()+1), c.invalid
}

// pageOf cuts the rows of a paged query to a page, and returns the After of the next page if there is one.
func pageOf[Row any, Key ~int64](p Page, rows []Row, key func(Row) Key) (page []Row, next string) {
	if len(rows) <= p.limit() {
		return rows, ""
	}
	return rows[:p.limit()], strconv.FormatInt(int64(key(rows[p.limit()-1])), 36)
}

// selectAt reads rows from SQL that may name the times of [conditions.at].
func selectAt[T any, P postgres.RowPointer[T]](ctx context.Context, at snapshot, c *conditions, from string) ([]P, error) {
	from = c.at(at.Clock, from)
	return postgres.Select[T, P](ctx, at.Tx, from, c.args...)
}

// listed never returns nil, so that an empty list is one in JSON too.
func listed[Row, Item any](rows []Row, item func(Row) Item) []Item {
	items := make([]Item, len(rows))
	for i, row := range rows {
		items[i] = item(row)
	}
	return items
}
