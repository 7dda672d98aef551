package persistence

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgxpool"

	"cbgw/queue"
)

const (
	// queryTimeout covers the wait for a connection too.
	queryTimeout = 5 * time.Second
	// answerPatience is when an awaited answer reads as silence. A replica that lives reports that sooner.
	answerPatience = queue.AnswerTimeout + 5*time.Second
)

// query runs do on one snapshot. The server's timeout stops work whose client has gone.
func query(ctx context.Context, pool *pgxpool.Pool, do func(context.Context, session) error) error {
	ctx, cancel := context.WithTimeout(ctx, queryTimeout)
	defer cancel()
	begin := fmt.Sprintf(`BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL statement_timeout = %d`, queryTimeout.Milliseconds())
	return transact(ctx, pool, begin, func(db session) error {
		if err := checkSchema(ctx, db); err != nil {
			return err
		}
		return do(ctx, db)
	})
}

// read answers a caller's query, failing only with the package's own errors.
func read[T any](ctx context.Context, s *Store, do func(context.Context, session) (T, error)) (T, error) {
	var result, none T
	err := query(ctx, s.readers, func(ctx context.Context, db session) (err error) {
		result, err = do(ctx, db)
		return err
	})
	switch {
	case err == nil:
		return result, nil
	case errors.Is(err, ErrNotFound), errors.Is(err, ErrInvalid):
		return none, err
	default:
		return none, fmt.Errorf("%w: %w", ErrUnavailable, err)
	}
}

// conditions builds a WHERE clause. Every value goes to Postgres as a parameter.
type conditions struct {
	terms []string
	args  []any
}

// arg returns the placeholder for a value.
func (c *conditions) arg(value any) string {
	c.args = append(c.args, value)
	return "$" + strconv.Itoa(len(c.args))
}

// add takes a term with a ? for each value.
func (c *conditions) add(term string, values ...any) {
	for _, value := range values {
		term = strings.Replace(term, "?", c.arg(value), 1)
	}
	c.terms = append(c.terms, "("+term+")")
}

func (c *conditions) contains(column, part string) {
	if part != "" {
		c.add("strpos("+column+", ?) > 0", searchable(part))
	}
}

func (c *conditions) where() string {
	return " WHERE " + strings.Join(append([]string{"true"}, c.terms...), " AND ")
}

type order bool

const (
	ascending   order = false
	newestFirst order = true
)

// paged returns the clauses that select a page by its key, with one row more to show whether another follows.
func (c *conditions) paged(p Page, key string, by order) (string, error) {
	if p.Limit < 0 || p.Limit > MaxLimit {
		return "", fmt.Errorf("%w: the limit must be from 1 to %d, not %d", ErrInvalid, MaxLimit, p.Limit)
	}
	after, beyond, direction := int64(-1), " > ?", ""
	if by == newestFirst {
		after, beyond, direction = math.MaxInt64, " < ?", " DESC"
	}
	if p.After != "" {
		var err error
		if after, err = strconv.ParseInt(p.After, 36, 64); err != nil {
			return "", fmt.Errorf("%w: %.40q is not the next of any page", ErrInvalid, p.After)
		}
	}
	c.add(key+beyond, after)
	return fmt.Sprintf("%s ORDER BY %s%s LIMIT %d", c.where(), key, direction, p.limit()+1), nil
}

func (p Page) limit() int {
	if p.Limit == 0 {
		return DefaultLimit
	}
	return p.Limit
}

// paginate turns the rows of a paged query into a page's items and its Next.
func paginate[R, T any, K ~int64](p Page, rows []R, view func(R) (T, K)) (items []T, next string) {
	items = make([]T, 0, len(rows))
	for _, r := range rows[:min(len(rows), p.limit())] {
		item, key := view(r)
		items, next = append(items, item), strconv.FormatInt(int64(key), 36)
	}
	if len(rows) <= p.limit() {
		next = ""
	}
	return items, next
}

// checkNames fails on a value that is none of its type's.
func checkNames[T ~string](values []T, parse func(string) (T, error)) error {
	for _, value := range values {
		if _, err := parse(string(value)); err != nil {
			return err
		}
	}
	return nil
}

func (id ID) parse(what string) (uuid.UUID, error) {
	parsed, err := uuid.Parse(string(id))
	if err != nil {
		return uuid.Nil, id.notFound(what)
	}
	return parsed, nil
}

func (id ID) notFound(what string) error { return fmt.Errorf("%s %.40q: %w", what, id, ErrNotFound) }

func refusalOf(cause, reason string) *Refusal {
	if cause == "" {
		return nil
	}
	return &Refusal{Cause: cause, Reason: reason}
}
