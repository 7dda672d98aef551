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

// fromHistory serves a route in JSON.
func fromHistory[T any](s *server, route func(*params) query[T]) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer, err := consult(s, r, route)
		respond(s, w, r, answer, err)
	})
}

// fromHistoryOrLedger is fromHistory for a route that the ledger can stand in on.
func fromHistoryOrLedger[T any](s *server, route func(*params) query[T], standIn func(*params) ledgerQuery[T]) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer, err := consult(s, r, route)
		if err != nil {
			answer, err = fromLedger(r.Context(), s, err, standIn(newParams(r)))
		}
		respond(s, w, r, answer, err)
	})
}

func respond[T any](s *server, w http.ResponseWriter, r *http.Request, answer T, err error) {
	if err != nil {
		s.fail(w, r, err)
		return
	}
	writeJSON(w, http.StatusOK, answer)
}

// consult judges the parameters first, so that a mistake gets the same answer whether Postgres is up or not.
func consult[T any](s *server, r *http.Request, route func(*params) query[T]) (none T, err error) {
	p := newParams(r)
	q := route(p)
	if err := p.err(); err != nil {
		return none, err
	}
	store, err := s.History()
	if err != nil {
		if !errors.Is(err, persistence.ErrUnavailable) {
			err = fmt.Errorf("%w: %w", persistence.ErrUnavailable, err)
		}
		return none, err
	}
	return q(r.Context(), store)
}

// judgedByStore names the parameter that only the store could find wrong: a cursor, or else a prefix that several IDs have.
func judgedByStore(r *http.Request) string {
	switch {
	case r.URL.Query().Get("after") != "":
		return "after"
	case r.PathValue("id") != "":
		return "id"
	default:
		return "warning"
	}
}

func (s *server) fail(w http.ResponseWriter, r *http.Request, err error) {
	if errors.Is(err, persistence.ErrInvalid) {
		err = badParameter(judgedByStore(r), err)
	}
	problem, isProblem := errors.AsType[*Error](err)
	switch {
	case isProblem:
		if problem.Status == http.StatusTooManyRequests {
			w.Header().Set("Retry-After", "1")
		}
		writeJSON(w, problem.Status, problem)
	case errors.Is(err, persistence.ErrNotFound):
		writeError(w, http.StatusNotFound, err.Error())
	case errors.Is(err, persistence.ErrUnavailable):
		w.Header().Set("Retry-After", "2")
		writeError(w, http.StatusServiceUnavailable, err.Error())
	case r.Context().Err() != nil: // The client has gone.
	default:
		s.Logger.ErrorContext(r.Context(), "a history query failed", "route", r.Pattern, "error", err)
		writeError(w, http.StatusInternalServerError, "the query failed: the gateway's log has the cause")
	}
}
