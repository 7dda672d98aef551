// Package link is what package transport asks of a network, and the parts that
// its networks share. Only transport and the packages below it import link.
package link

import (
	"errors"
	"fmt"
	"io"
	"time"
)

// PPID is an SCTP payload protocol identifier.
type PPID uint32

// Message is one whole SCTP user message.
type Message struct {
	Data    []byte
	PPID    PPID
	Stream  uint16
	Arrived time.Time // zero unless the kernel stamped it
}

const (
	// MaxStreams is how many streams a peer may send on.
	MaxStreams = 16
	// RTOCeiling caps the retransmission timeout, which SCTP would let grow to a minute.
	RTOCeiling = 3 * time.Second
)

// Package transport exports the first three, and says what they mean.
var (
	ErrTooLarge  = errors.New("message is too large")
	ErrRestarted = errors.New("the peer restarted the association")
	ErrLost      = errors.New("the association was lost")

	ErrFull        = errors.New("no room in the socket")
	ErrPeerAborted = fmt.Errorf("%w: the peer aborted it", ErrLost)
	ErrShutDown    = fmt.Errorf("the peer shut the association down: %w", io.ErrClosedPipe)
)

// TooLarge is the error for a received message that is above the limit.
func TooLarge(size, limit int) error {
	return fmt.Errorf("%w: %d octets, and the limit is %d", ErrTooLarge, size, limit)
}

// Link is the part of an association that differs between networks. Its user
// holds a lock for Fit and Write, and calls neither once it has called Release.
type Link interface {
	// Read waits for a whole message. One that is over the limit is skipped with ErrTooLarge.
	Read() (Message, error)
	// StopReading makes Read fail, now and from now on.
	StopReading()
	// Fit makes sure that a message of this size can ever be written.
	Fit(size int) error
	// Write takes the whole message for stream 0 or returns ErrFull, without waiting.
	Write(msg []byte) error
	// WriteWhenRoom is Write, but waits for room or for Release.
	WriteWhenRoom(msg []byte) error
	// Progress reports whether anything written is unacknowledged and, if so,
	// a number that changes whenever the peer acknowledges more.
	Progress() (acknowledged uint64, outstanding bool)
	// Shutdown ends the association in order, and reports whether it did so by the deadline.
	Shutdown(deadline time.Time) bool
	// Release frees the link, aborting the association if it still stands.
	Release()
}

// Signal wakes whoever waits on c, which has room for one. It never blocks.
func Signal(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}
