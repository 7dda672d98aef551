// Package limits is the fixed bounds on what a replica keeps in memory, and their sum.
//
// Each bound is in octets of live heap, as the part that enforces it estimates them. Each is
// a room of its own: filling one takes nothing from another, so no number of large warnings or
// reloads can keep a small warning out.
package limits

const mebibyte = 1 << 20

// What the ledger keeps. Past the first three a write is refused. A Stop or a reload must not be
// refused, so past the others the ledger forgets the oldest.
const (
	// SmallWarnings is for live warnings that list few cells or areas.
	SmallWarnings = 64 * mebibyte
	// LargeWarnings is for the other live warnings.
	LargeWarnings = 96 * mebibyte
	// LargeETWSWarnings is the further room that only large earthquake and tsunami warnings can use.
	// A small one is never refused for memory.
	LargeETWSWarnings = 32 * mebibyte
	// Reloads is for writes that name a single site.
	Reloads = 64 * mebibyte
	// PastWarnings is for warnings that are kept only because a site may need their Kills.
	PastWarnings = 32 * mebibyte
	// PartialStops is for the Stops and replacements that are subtracted from warnings or owed as Kills.
	PartialStops = 48 * mebibyte
	// RecentEndings is for the Stop-Alls and replacements that may end a write which is still on its way.
	RecentEndings = 16 * mebibyte
)

// What waits on its way from one part to the next.
const (
	// Backlog is for jobs that the stream has not confirmed. Past it a large write or a reload is refused.
	Backlog = 64 * mebibyte
	// BacklogSmall is the further room there for writes of up to SmallRequest octets that are no reload.
	BacklogSmall = 16 * mebibyte
	// BacklogETWS is the further room there for large earthquake and tsunami warnings.
	BacklogETWS = 16 * mebibyte
	// PeerInbox is for other replicas' messages that have not been read. Past it NATS drops them.
	PeerInbox = 32 * mebibyte
	// ReadAhead is for jobs that wait to be sent to sites. Past it their delivery waits.
	ReadAhead = 32 * mebibyte
	// Outbox is for events that wait for NATS. Past it they are dropped and counted.
	Outbox = 128 * mebibyte
)

// SmallRequest is the length of a request with a full 15 pages of text and a few hundred cells.
const SmallRequest = 4 << 10

// Total is the live heap of a replica in which every room is full. Go's collector lets the heap
// grow to twice that, and what is left of the chart's memory limit is for the sites' associations.
const Total = SmallWarnings + LargeWarnings + LargeETWSWarnings + Reloads + PastWarnings + PartialStops + RecentEndings +
	Backlog + BacklogSmall + BacklogETWS + PeerInbox + ReadAhead + Outbox
