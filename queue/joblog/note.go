package joblog

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"cbgw/queue"
	"cbgw/queue/order"
)

const noteVersion = 1

// note is what a replica remembers of the stream, in its journal.
type note struct {
	Version int `json:"v"`
	// Epoch names the stream, and Read is the last of its records that was read. A stream that has lost its end looks whole without them.
	Epoch string         `json:"epoch,omitempty"`
	Read  queue.Bookmark `json:"read,omitzero"`
	Order order.Known    `json:"order,omitzero"`
	// Lost is why jobs up to LostBefore are missing, where the stream does not show that.
	Lost       string    `json:"lost,omitempty"`
	LostBefore time.Time `json:"lost_before,omitzero"`
	// Void are the latest gaps in the stream that are known to have held no job.
	Void [4]queue.Bookmark `json:"void,omitzero"`
}

func (n note) isVoid(gap queue.Bookmark) bool {
	return slices.ContainsFunc(n.Void[:], func(b queue.Bookmark) bool { return b.Sequence == gap.Sequence && b.Stamp.Equal(gap.Stamp) })
}

func (n *note) addVoid(gap queue.Bookmark) {
	copy(n.Void[1:], n.Void[:])
	n.Void[0] = gap
}

// recall takes up the note of an earlier run.
func (l *Log) recall(stored []byte) {
	var old note
	if json.Unmarshal(stored, &old) != nil || old.Version != noteVersion {
		return
	}
	l.mu.Lock()
	l.order.Pass(old.Read.Stamp, time.Time{})
	l.order.Recall(old.Order)
	l.mu.Unlock()

	l.journal.editNote(func(n *note) {
		if n.Epoch == "" { // otherwise the journal could only be opened late, and this run knows better
			n.Epoch, n.Read, n.Order, n.Void = old.Epoch, old.Read, old.Order, old.Void
		}
	})
	if time.Since(old.LostBefore) < queue.JobsKept {
		l.lose(queue.Delivery{Lost: errors.New(old.Lost), Stamp: old.LostBefore})
	}
}

// lose delivers a loss that the stream will not show again, and notes it for later runs and for the other replicas.
func (l *Log) lose(loss queue.Delivery) {
	l.journal.editNote(func(n *note) {
		if loss.Stamp.After(n.LostBefore) {
			n.LostBefore, n.Lost = loss.Stamp, fmt.Sprintf("%.500s", loss.Lost)
		}
	})
	l.tell(loss)
}
