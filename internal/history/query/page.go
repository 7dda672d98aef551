package query

import (
	"cmp"
	"fmt"
	"strconv"
)

// Page sizes.
const (
	DefaultLimit = 100
	MaxLimit     = 1000
)

// Page selects one page of a list.
type Page struct {
	Limit int
	After string
}

func (p Page) limit() int { return cmp.Or(p.Limit, DefaultLimit) }

// List is a page of rows. Next is empty on the last page.
type List[Row any] struct {
	Rows []Row
	Next string
}

// order is how a list is sorted, and which of its rows lie beyond the one whose key is ?.
type order struct{ by, beyond string }

func ascending(key string) order { return order{key, key + " > ?"} }

func descending(key string) order { return order{key + " DESC", key + " < ?"} }

// byReceipt is newest first. A request that is stored late has a key above those that came after it.
func byReceipt(table string) order {
	return order{"received_at DESC, key DESC", "(received_at, key) < (SELECT received_at, key FROM " + table + " WHERE key = ?)"}
}

// paged returns the clauses that select a page, with one row more to show whether another follows.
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
	return fmt.Sprintf("%s ORDER BY %s LIMIT %d", c.where(), o.by, p.limit()+1), nil
}

// listOf turns the rows of a paged query into a page.
func listOf[Row any, Key ~int64](p Page, rows []Row, key func(Row) Key) List[Row] {
	if len(rows) <= p.limit() {
		return List[Row]{Rows: rows}
	}
	return List[Row]{rows[:p.limit()], strconv.FormatInt(int64(key(rows[p.limit()-1])), 36)}
}
