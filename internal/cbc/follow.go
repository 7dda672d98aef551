package cbc

import (
	"context"
	"iter"
	"time"

	"cbgw/cbs"
	"cbgw/sbcap"
)

// Follow yields the Indications for one warning, and those that concern none.
// SBc-AP marks no Indication as the last, so it ends when the warning's have
// paused for quiet, or else with ctx or the association.
func (c *Client) Follow(ctx context.Context, ref cbs.Reference, quiet time.Duration) iter.Seq[sbcap.Message] {
	return func(yield func(sbcap.Message) bool) {
		var paused <-chan time.Time
		for {
			m := c.next(ctx, paused)
			if m == nil {
				return
			}
			if about, ok := subject(m); ok {
				if about != ref {
					continue // Indications go to every CBC, whichever asked
				}
				paused = time.After(quiet)
			}
			if !yield(m) {
				return
			}
		}
	}
}

// next returns nil only when no Indication is waiting.
func (c *Client) next(ctx context.Context, paused <-chan time.Time) sbcap.Message {
	select {
	case m := <-c.indications:
		return m
	default:
	}
	select {
	case m := <-c.indications:
		return m
	case <-paused:
	case <-ctx.Done():
	}
	return nil
}

func subject(m sbcap.Message) (cbs.Reference, bool) {
	switch m := m.(type) {
	case *sbcap.WriteReplaceWarningIndication:
		return m.Reference, true
	case *sbcap.StopWarningIndication:
		return m.Reference, true
	default:
		return cbs.Reference{}, false
	}
}
