package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"cbgw/persistence"
)

// A query is a question for the history, with its parameters already read.
// The store bounds how many run at once, and for how long.
type query[T any] func(context.Context, *persistence.Store) (T, error)

// ask makes a query of one of the store's methods and its argument.
func ask[A, T any](method func(*persistence.Store, context.Context, A) (T, error), argument A) query[T] {
	return func(ctx context.Context, store *persistence.Store) (T, error) { return method(store, ctx, argument) }
}

// fromHistory serves a route. Its parameters are judged first, so that a
// mistake gets the same answer whether Postgres is up or not.
func fromHistory[T any](s *server, route func(*params) query[T]) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		p := newParams(r)
		q := route(p)
		if err := p.err(); err != nil {
			s.fail(w, r, err)
			return
		}
		store, err := s.History()
		if err != nil {
			if !errors.Is(err, persistence.ErrUnavailable) {
				err = fmt.Errorf("%w: %w", persistence.ErrUnavailable, err)
			}
			s.fail(w, r, err)
			return
		}
		answer, err := q(r.Context(), store)
		if err != nil {
			s.fail(w, r, err)
			return
		}
		writeJSON(w, http.StatusOK, answer)
	})
}

func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	if errors.Is(err, persistence.ErrInvalid) {
		// Everything but the cursor, which only the store can read, has been checked.
		err = badParameter("after", err)
	}
	problem, isProblem := errors.AsType[*Error](err)
	switch {
	case isProblem:
		writeJSON(w, problem.Status, problem)
	case errors.Is(err, persistence.ErrNotFound):
		writeError(w, http.StatusNotFound, err.Error())
	case errors.Is(err, persistence.ErrUnavailable):
		w.Header().Set("Retry-After", "2")
		writeError(w, http.StatusServiceUnavailable, err.Error())
	default:
		s.Logger.ErrorContext(r.Context(), "a history query failed", "route", r.Pattern, "error", err)
		writeError(w, http.StatusInternalServerError, "the query failed: the gateway's log has the cause")
	}
}
