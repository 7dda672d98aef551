package persistence

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"cbgw/persistence/internal/postgres"
)

// findWarning returns the key of the warning that has an ID, or of the only one whose ID begins so.
// Failing that it takes the ID for that of a write, since a refused one joins the warning that a later write begins.
func findWarning(ctx context.Context, tx postgres.Tx, id ID) (WarningKey, error) {
	key, err := find[WarningKey](ctx, tx, "warning", id)
	if write, malformed := uuid.Parse(string(id)); errors.Is(err, ErrNotFound) && malformed == nil {
		if err := tx.Scan(ctx, []any{&key}, `SELECT coalesce(max(warning), 0) FROM requests JOIN ties ON request = key
			WHERE id = $1 AND procedure = 'write' AND role IN ('reload', 'refused')`, write); err != nil || key != 0 {
			return key, err
		}
	}
	return key, err
}

func find[Key ~int64](ctx context.Context, tx postgres.Tx, what string, id ID) (Key, error) {
	var keys []Key
	if first, last, ok := idRange(string(id)); ok {
		if err := tx.Scan(ctx, []any{&keys}, `SELECT ARRAY(SELECT key FROM `+what+`s WHERE id BETWEEN $1 AND $2 LIMIT 2)`, first, last); err != nil {
			return 0, err
		}
	}
	switch len(keys) {
	case 0:
		return 0, fmt.Errorf("%s %.40q: %w", what, id, ErrNotFound)
	case 1:
		return keys[0], nil
	default:
		return 0, fmt.Errorf("%w: the IDs of several %ss begin with %.40q: give more of it", ErrInvalid, what, id)
	}
}

// idRange returns the IDs that begin with prefix, or false if none can.
func idRange(prefix string) (first, last uuid.UUID, ok bool) {
	if whole, err := uuid.Parse(prefix); err == nil {
		return whole, whole, true
	}
	digits := strings.ReplaceAll(prefix, "-", "")
	missing := 2*len(first) - len(digits)
	if digits == "" || missing < 0 {
		return first, last, false
	}
	first, err := uuid.Parse(digits + strings.Repeat("0", missing))
	last, _ = uuid.Parse(digits + strings.Repeat("f", missing)) // fails only where first does
	return first, last, err == nil
}
