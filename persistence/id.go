package persistence

import (
	"context"
	"fmt"
	"strings"

	"github.com/google/uuid"

	"cbgw/persistence/internal/postgres"
)

// findWarning returns the key of the warning that has an ID, or of the only one whose ID begins so.
func findWarning(ctx context.Context, tx postgres.Tx, id ID) (WarningKey, error) {
	return find[WarningKey](ctx, tx, "warning", id)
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
