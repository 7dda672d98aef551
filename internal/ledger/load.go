package ledger

import (
	"bytes"
	"time"

	"cbgw/cbs"
	"cbgw/internal/limits"
)

// class says which memory limit a write counts against. Reaching one takes nothing from another.
type class uint8

const (
	smallClass class = iota
	largeClass
	reloadClass
	classes // how many there are
)

const (
	// jobOctets is what a job holds in the ledger, without its text and its lists.
	jobOctets = 832
	// smallLists is what the lists of a small warning hold at most: 512 cells.
	smallLists = 512 * cellOctets
)

func classOf(write *Job) class {
	if _, isReload := write.Scope.Site(); isReload {
		return reloadClass
	}
	if write.Scope.octets() > smallLists {
		return largeClass
	}
	return smallClass
}

// octets estimates the memory that only this job holds.
func (j *Job) octets() int {
	octets := jobOctets
	if !j.sharesPDU {
		octets += len(j.PDU)
	}
	if !j.sharesArea {
		octets += j.Scope.octets()
	}
	return octets
}

// share has a reload use the PDU and the area of another write, where its own are equal to them.
func (j *Job) share(other *Job) {
	if !j.sharesPDU && bytes.Equal(j.PDU, other.PDU) {
		j.PDU, j.sharesPDU = other.PDU, true
	}
	if !j.sharesArea && j.Scope.hasAreaOf(other.Scope) {
		j.Scope, j.sharesArea = j.Scope.withAreaOf(other.Scope), true
	}
}

// Load is what the warnings that are live and within the catch-up window amount to. Reloads add no memory to it.
type Load struct {
	Warnings map[cbs.Reference]struct{}
	// Small and Large estimate the memory of the warnings with short lists of cells and areas, and of the rest.
	Small, Large int
}

// Load sums up the live warnings.
func (l *Ledger) Load(now time.Time) Load {
	load := Load{Warnings: map[cbs.Reference]struct{}{}}
	for _, w := range l.warnings {
		if now.Before(w.liveUntil) {
			load.Warnings[w.reference] = struct{}{}
			load.Small += w.octets[smallClass]
			load.Large += w.octets[largeClass]
		}
	}
	return load
}

// HasRoomFor reports whether there is memory for one more write. There
// always is for a reload, and for a small earthquake or tsunami warning.
func (l Load) HasRoomFor(write *Job) bool {
	etws := write.Reference.MessageID.IsETWS()
	switch class := classOf(write); {
	case class == reloadClass:
		return true
	case class == smallClass:
		return etws || l.Small < limits.SmallWarnings
	case etws:
		return l.Large < limits.LargeWarnings+limits.LargeETWSWarnings
	default:
		return l.Large < limits.LargeWarnings
	}
}
