package node

import (
	"context"
	"slices"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/persistence"
)

// liveWarnings lists what the ledger holds as the history would, newest first.
// A warning may have several writes, one for each radio or area, and takes its ID from the first.
func (n *Node) liveWarnings(context.Context) ([]persistence.Warning, error) {
	var warnings []persistence.Warning
	places := map[cbs.Reference]int{}
	for _, write := range n.gateway.Live() {
		decoded, err := request.Decode(write.PDU)
		if err != nil {
			return nil, err
		}
		place, listed := places[write.Reference]
		if !listed {
			place, places[write.Reference] = len(warnings), len(warnings)
			warnings = append(warnings, persistence.Warning{
				ID: persistence.ID(write.ID.String()), Reference: write.Reference, Class: write.Reference.MessageID.Class().String(),
				Concurrent: write.Action == ledger.Start, Broadcasts: write.Schedule.Count, ReceivedAt: write.At.UTC(), ExpiresAt: write.Expiry().UTC(),
			})
		}
		addWrite(&warnings[place], write, decoded)
	}
	slices.Reverse(warnings)
	return warnings, nil
}

func addWrite(w *persistence.Warning, write *ledger.Job, decoded request.Request) {
	for _, radio := range []persistence.Radio{persistence.LTE, persistence.NR} {
		if radio.Kinds()&write.Scope.Kinds() != 0 && !slices.Contains(w.LiveOn, radio) {
			w.LiveOn = append(w.LiveOn, radio)
		}
	}
	// The zero time means that only a Stop ends it.
	if expiry := write.Expiry().UTC(); expiry.IsZero() || !w.ExpiresAt.IsZero() && expiry.After(w.ExpiresAt) {
		w.ExpiresAt = expiry
	}
	if decoded.Write.WarningType.Present() {
		w.WarningType = decoded.Write.WarningType
	}
	if coding, ok := decoded.Write.DCS.Get(); ok && w.Text == "" {
		text, _ := cbs.DecodeText(coding, decoded.Write.Content) // what can be read is shown
		w.Text, w.Language = text.Body, text.Language
		w.RepetitionPeriod = max(decoded.Write.RepetitionPeriod, decoded.Write.ExtendedRepetitionPeriod)
	}
}
