package ranside

import (
	"maps"
	"math"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
)

// references sums up the delivered jobs by identifier and serial number. It is filled as they are
// delivered, ahead of the dispatcher, so admission can ask it without waiting for a fan-out.
type references struct {
	mu     sync.Mutex
	known  map[cbs.Reference]referenceUse
	copies bool // some job was a copy of an LTE write for NR
}

type referenceUse struct {
	text         ledger.TextDigest
	severalTexts bool
	received     time.Time // its latest job

	// Of the last job in the order, reloads aside:
	order        time.Time
	operatorStop bool
}

func (r *references) note(job *ledger.Job) {
	if job.Action == ledger.Test || job.Action == ledger.StopAll {
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	use := r.known[job.Reference]
	if job.Text != 0 {
		use.text, use.severalTexts = job.Text, use.hasOtherText(job.Text)
	}
	if job.At.After(use.received) {
		use.received = job.At
	}
	if _, reload := job.Scope.Site(); !reload && !job.Order.Before(use.order) {
		use.order, use.operatorStop = job.Order, job.Action == ledger.Stop && job.ByOperator
	}
	r.known[job.Reference], r.copies = use, r.copies || job.Copy
}

func (u referenceUse) hasOtherText(text ledger.TextDigest) bool {
	return u.severalTexts || u.text != 0 && u.text != text
}

func (r *references) use(reference cbs.Reference) referenceUse {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.known[reference]
}

// unused returns a reference with some identifier that no job has named, or false if there is none.
func (r *references) unused(id cbs.MessageID) (cbs.Reference, bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for serial := range math.MaxUint16 + 1 {
		reference := cbs.Reference{MessageID: id, SerialNumber: cbs.SerialNumber(serial)}
		if _, used := r.known[reference]; !used {
			return reference, true
		}
	}
	return cbs.Reference{}, false
}

func (r *references) hasCopies() bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.copies
}

func (r *references) forget(now time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	maps.DeleteFunc(r.known, func(_ cbs.Reference, use referenceUse) bool { return now.Sub(use.received) > ledger.Remembered })
}
