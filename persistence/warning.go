package persistence

import (
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5/pgtype"

	"cbgw/cbs"
	ledger "cbgw/internal/oldledger"
)

type warningKey int64

// warning is a row of warnings.
type warning struct {
	key       warningKey
	id        uuid.UUID
	reference cbs.Reference
	foreign   bool
	tracked   bool
	content

	receivedAt, expiresAt time.Time
	ending                State // refused, stopped, replaced or none: the other states are worked out when read
	endedAt               time.Time
	endedBy               requestKey

	tally
	lastSentAt, firstConfirmedAt, lastConfirmedAt, lastFailedAt, lastStoppedAt time.Time

	footprint footprint // while it is tracked
}

// content is what a warning's request asks to have broadcast.
type content struct {
	text, search, language string
	warningType            pgtype.Int4
	coordinates            []byte
	concurrent             bool
	period                 cbs.Seconds
	broadcasts             uint16
}

// tally is the sums over a warning's outcomes.
type tally struct {
	confirmed, failed, silent, pending, away, withheld int
	late, lost, stopped, stopPending                   int
}

func (w *warning) columns() []column {
	return []column{
		{"key", &w.key}, {"id", &w.id}, {"message_id", &w.reference.MessageID}, {"serial_number", &w.reference.SerialNumber},
		{"is_foreign", &w.foreign}, {"tracked", &w.tracked},
		{"text", &w.text}, {"search", &w.search}, {"language", &w.language}, {"warning_type", &w.warningType},
		{"coordinates", &w.coordinates}, {"concurrent", &w.concurrent}, {"repetition_period", &w.period}, {"broadcasts", &w.broadcasts},
		{"received_at", &w.receivedAt}, {"expires_at", orNull(&w.expiresAt)},
		{"ending", &w.ending}, {"ended_at", orNull(&w.endedAt)}, {"ended_by", &w.endedBy},
		{"confirmed", &w.confirmed}, {"failed", &w.failed}, {"silent", &w.silent}, {"pending", &w.pending},
		{"away", &w.away}, {"withheld", &w.withheld},
		{"late", &w.late}, {"lost", &w.lost}, {"stopped", &w.stopped}, {"stop_pending", &w.stopPending},
		{"last_sent_at", orNull(&w.lastSentAt)},
		{"first_confirmed_at", orNull(&w.firstConfirmedAt)}, {"last_confirmed_at", orNull(&w.lastConfirmedAt)},
		{"last_failed_at", orNull(&w.lastFailedAt)}, {"last_stopped_at", orNull(&w.lastStoppedAt)},
	}
}

// beginWith makes r the request that began the warning.
func (w *warning) beginWith(r *request) {
	w.id, w.reference, w.receivedAt, w.content = r.id, r.reference, r.receivedAt, content{}
	w.describe(r)
}

// describe takes from a request what the warning lacks. An eNodeB ignores other content under
// a reference that it has, but an ETWS secondary notification may follow its primary.
func (w *warning) describe(r *request) {
	if r.write == nil {
		return
	}
	if warningType, ok := r.write.WarningType.Get(); ok && !w.warningType.Valid {
		w.warningType = pgtype.Int4{Int32: int32(warningType), Valid: true}
	}
	if r.id != w.id && (w.text != "" || len(r.write.Content) == 0) {
		return
	}
	w.concurrent, w.broadcasts, w.coordinates = r.write.Concurrent, r.write.Broadcasts, r.write.Coordinates
	if w.period = r.write.ExtendedRepetitionPeriod; w.period == 0 {
		w.period = r.write.RepetitionPeriod
	}
	if dcs, ok := r.write.DCS.Get(); ok && len(r.write.Content) > 0 {
		text, _ := cbs.DecodeText(dcs, r.write.Content) // show what can be read; the PDU has the rest
		w.text, w.search, w.language = storable(text.Body), searchable(text.Body), storable(text.Language)
	}
}

// extend adds a write to the warning.
func (w *warning) extend(r *request) {
	if len(w.footprint) == 0 {
		w.expiresAt = r.storedAt
	}
	w.describe(r)
	w.expiresAt = laterExpiry(w.expiresAt, w.footprint.add(r).expires)
	w.reopen()
}

func (w *warning) end(as State, by *request, at time.Time) {
	w.ending, w.endedBy, w.endedAt = as, by.key, at
}

func (w *warning) reopen() { w.ending, w.endedBy, w.endedAt = "", 0, time.Time{} }

// outlived reports that no later job can change the warning.
func (w *warning) outlived(now time.Time) bool {
	return len(w.footprint) == 0 || expired(w.expiresAt, now) || w.ending != "" && now.Sub(w.endedAt) > ledger.Remembered
}

// count adds an outcome to the warning's sums, or with -1 takes it away.
func (t *tally) count(o *outcome, n int) {
	switch o.result {
	case ResultConfirmed:
		t.confirmed += n
	case ResultFailed:
		t.failed += n
	case ResultSilent:
		t.silent += n
	case ResultPending:
		t.pending += n
	case ResultAway:
		t.away += n
	case ResultWithheld:
		t.withheld += n
	}
	if o.result == ResultConfirmed && o.late {
		t.late += n
	}
	if len(o.lostCells) > 0 {
		t.lost += n
	}
	if o.stopResult == StopStopped {
		t.stopped += n
	}
	if o.stopResult == StopPending {
		t.stopPending += n
	}
}

// clock notes the times of an outcome that has just changed.
func (w *warning) clock(o *outcome) {
	switch o.result {
	case ResultConfirmed:
		w.firstConfirmedAt, w.lastConfirmedAt = earlier(w.firstConfirmedAt, o.at), later(w.lastConfirmedAt, o.at)
	case ResultFailed, ResultSilent:
		w.lastFailedAt = later(w.lastFailedAt, o.at)
	case ResultPending:
		w.lastSentAt = later(w.lastSentAt, o.at)
	case ResultAway, ResultWithheld:
	}
	if !o.stopLate {
		w.lastStoppedAt = later(w.lastStoppedAt, o.stopAt)
	}
}
