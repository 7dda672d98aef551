package postgres

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"io"
	"net"
	"slices"

	"github.com/jackc/pgx/v5/pgconn"
)

const (
	readOnlyTransaction = "25006"
	lockNotAvailable    = "55P03"
)

// PlainError is an error in words that any client may be shown. Its Cause is for the log.
type PlainError struct {
	Words string
	Cause error
}

func (e *PlainError) Error() string { return e.Words }

func (e *PlainError) Unwrap() error { return e.Cause }

// Detail returns the most that the log can say.
func (e *PlainError) Detail() error { return cmp.Or[error](e.Cause, e) }

// stateWords is keyed by an SQLSTATE or its class (Postgres manual, appendix A).
var stateWords = map[string]string{
	"08":                "the connection to Postgres was refused or lost",
	readOnlyTransaction: "the Postgres server is read-only, as a standby is",
	"28":                "Postgres refuses the user or the password",
	"3D":                "the database does not exist",
	"3F":                "the database has no schema to make the tables in",
	"42501":             "the database user lacks a privilege",
	"53":                "Postgres has run out of memory",
	"53100":             "Postgres's disk is full",
	"53300":             "Postgres has no connection to spare",
	lockNotAvailable:    "another session, such as pg_dump's, holds a table that the history must change",
	"57":                "Postgres is starting or shutting down, or has ended the session",
	"57014":             "Postgres took too long",
	"58":                "Postgres cannot use its disk",
}

// Explain puts an error from this package or from pgx into plain words.
func Explain(err error) *PlainError {
	if fault, ok := errors.AsType[*PlainError](err); ok {
		return fault
	}
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[net.Error](err)
	_, certificate := errors.AsType[*tls.CertificateVerificationError](err)
	var words string
	switch state := sqlState(err); {
	case state != "":
		words = cmp.Or(stateWords[state], stateWords[state[:2]], "Postgres reported an error (SQLSTATE "+state+"), which the gateway's log quotes")
	case certificate:
		words = "Postgres's certificate cannot be verified"
	case connecting:
		words = "Postgres cannot be reached"
	case errors.Is(err, context.Canceled):
		words = "the query was called off"
	case errors.Is(err, context.DeadlineExceeded):
		words = "Postgres took too long"
	case network, errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, pgconn.ErrConnClosed):
		words = "the connection to Postgres was lost"
	default:
		words = "the exchange with Postgres failed, and the gateway's log says how"
	}
	return &PlainError{words, err}
}

// RejectsData reports whether Postgres refused what was written, so that trying again is of no use:
// a data exception, a violated constraint, or a limit such as that on an index entry.
func RejectsData(err error) bool {
	state := sqlState(err)
	return state != "" && slices.Contains([]string{"22", "23", "54"}, state[:2])
}

// Locked reports whether a statement gave up waiting for another session.
func Locked(err error) bool { return sqlState(err) == lockNotAvailable }

// sqlState returns "" for an error that is not the server's.
func sqlState(err error) string {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && len(refusal.Code) == 5 {
		return refusal.Code
	}
	return ""
}
