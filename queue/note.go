package queue

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"
)

// note is what a replica must remember of the stream, since a stream that has lost its end looks whole.
type note struct {
	versioned
	Read       bookmark  `json:"read,omitzero"`
	Lost       string    `json:"lost,omitempty"`
	LostBefore time.Time `json:"lost_before,omitzero"`
	// Void are the latest gaps that are known to have held no job.
	Void [4]bookmark `json:"void,omitzero"`
}

// recall takes up the note of an earlier run.
func (k *keeper) recall(data []byte) {
	var old note
	if json.Unmarshal(data, &old) != nil || old.Version != formatVersion {
		return
	}
	k.known.order.pass(old.Read.Stamp)
	if k.bookmark().Sequence == 0 {
		k.edit(func(n *note) { n.Read, n.Void = old.Read, old.Void })
	}
	if time.Since(old.LostBefore) < jobsMaxAge {
		k.lose(old.LostBefore, errors.New(old.Lost))
	}
}

func (k *keeper) saveNote() error {
	k.mu.Lock()
	note := k.note
	k.mu.Unlock()
	if note == k.saved {
		return nil
	}
	stored := note
	stored.versioned = currentVersion
	data, err := json.Marshal(stored)
	if err == nil {
		err = k.journal.SetNote(data)
	}
	if err == nil {
		k.saved = note
	}
	return err
}

func (k *keeper) edit(change func(*note)) {
	k.mu.Lock()
	defer k.mu.Unlock()
	change(&k.note)
	k.wake.raise()
}

func (k *keeper) bookmark() bookmark {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.note.Read
}

func (k *keeper) setBookmark(read bookmark) { k.edit(func(n *note) { n.Read = read }) }

func (k *keeper) isVoid(gap bookmark) bool {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.ContainsFunc(k.note.Void[:], func(b bookmark) bool { return b.Sequence == gap.Sequence && b.Stamp.Equal(gap.Stamp) })
}

func (k *keeper) setVoid(gap bookmark) {
	if !k.isVoid(gap) {
		k.edit(func(n *note) { n.Void = [4]bookmark(append([]bookmark{gap}, n.Void[:]...)) })
	}
}

// lose delivers a loss, and notes it for later runs.
func (k *keeper) lose(before time.Time, why error) {
	k.edit(func(n *note) {
		if before.After(n.LostBefore) {
			n.LostBefore, n.Lost = before, fmt.Sprintf("%.500s", why)
		}
	})
	k.known.tell(Delivery{Lost: why, Stamp: before})
}
