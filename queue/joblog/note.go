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
	// StreamLostBefore is the part of that which the stream lost. It holds for the whole pool, which damage to one journal does not.
	StreamLostBefore time.Time `json:"stream_lost_before,omitzero"`
	// EmptyGaps are the latest gaps in the stream that are known to have held no job.
	EmptyGaps [4]queue.Bookmark `json:"void,omitzero"`
}

func (n note) isEmptyGap(gap queue.Bookmark) bool {
	return slices.ContainsFunc(n.EmptyGaps[:], func(b queue.Bookmark) bool { return b.Sequence == gap.Sequence && b.Stamp.Equal(gap.Stamp) })
}

func (n *note) addEmptyGap(gap queue.Bookmark) {
	copy(n.EmptyGaps[1:], n.EmptyGaps[:])
	n.EmptyGaps[0] = gap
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
		n.StreamLostBefore = order.Later(n.StreamLostBefore, old.StreamLostBefore)
		if n.Epoch == "" { // otherwise the journal could only be opened late, and this run knows better
			n.Epoch, n.Read, n.Order, n.EmptyGaps = old.Epoch, old.Read, old.Order, old.EmptyGaps
		}
	})
	if time.Since(old.LostBefore) < queue.JobsKept {
		l.lose(queue.Delivery{Lost: errors.New(old.Lost), Stamp: old.LostBefore})
	}
}

// loseFromStream is lose for a stream that has gone back. The heartbeats then tell the other replicas.
func (l *Log) loseFromStream(loss queue.Delivery) {
	l.journal.editNote(func(n *note) { n.StreamLostBefore = order.Later(n.StreamLostBefore, loss.Stamp) })
	l.lose(loss)
}

// lose delivers a loss that the stream will not show again, and notes it for later runs.
func (l *Log) lose(loss queue.Delivery) {
	l.journal.editNote(func(n *note) {
		if loss.Stamp.After(n.LostBefore) {
			n.LostBefore, n.Lost = loss.Stamp, fmt.Sprintf("%.500s", loss.Lost)
		}
	})
	l.tell(loss)
}
