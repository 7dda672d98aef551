// Package per reads and writes the ASN.1 Packed Encoding Rules (ITU-T X.691),
// as far as SBc-AP, S1AP, NGAP and RRC use them.
//
// Errors stick. After the first, a [Reader] returns zero values and a [Writer]
// keeps that error, so a codec reads like its ASN.1 and checks once, at its end.
package per

import (
	"errors"
	"fmt"
	"math/bits"
)

// Variant chooses between the two forms of PER.
type Variant bool

// SBc-AP, S1AP and NGAP are aligned. RRC is unaligned.
const (
	Aligned   Variant = true
	Unaligned Variant = false
)

// The ways in which an encoding or a value can be wrong.
var (
	ErrTruncated = errors.New("truncated")
	ErrRange     = errors.New("out of range")
	ErrMalformed = errors.New("malformed")
)

const (
	shortLength    = 1 << 7  // lengths below it take one octet
	fragment       = 1 << 14 // lengths from it are sent in blocks of this size
	maxFragments   = 4       // the most blocks behind one length octet
	smallBits      = 6       // the short form of a "normally small" number
	maxLooseOctets = 2       // fixed strings up to this size are never aligned
)

// Error is a fault and the place where it lies.
type Error struct {
	Path string // such as "Warning-Area-List[3]"
	Err  error
}

func (e *Error) Error() string {
	if e.Path == "" {
		return e.Err.Error()
	}
	return e.Path + ": " + e.Err.Error()
}

func (e *Error) Unwrap() error { return e.Err }

// sticky holds the first error of a Reader or Writer.
type sticky struct{ err *Error }

// Err returns the first error, which is an [*Error], or nil.
func (s *sticky) Err() error {
	if s.err == nil {
		return nil
	}
	return s.err
}

// Failed reports whether there has been an error.
func (s *sticky) Failed() bool { return s.err != nil }

// Fail records err, unless there has been an error already.
func (s *sticky) Fail(err error) {
	if s.err == nil {
		s.err = &Error{Err: err}
	}
}

// Blame puts an element such as "name" or "[3]" at the front of the error's
// path, if there is an error. A codec calls it as it unwinds.
func (s *sticky) Blame(element string) {
	if s.err == nil {
		return
	}
	if s.err.Path != "" && s.err.Path[0] != '[' {
		element += "."
	}
	s.err.Path = element + s.err.Path
}

func (s *sticky) failRange(what string, v, lo, hi int64) {
	s.Fail(fmt.Errorf("%s %d is %w %d..%d", what, v, ErrRange, lo, hi))
}

// layout gives the form of a constrained whole number whose offset from its
// lower bound is at most span (X.691 11.5.7). A wide number is sent as a count
// of octets and that many octets; width is then the most bits it can take.
func (v Variant) layout(span uint64) (width int, align, wide bool) {
	width = bits.Len64(span)
	if v == Unaligned || span < 255 {
		return width, false, false
	}
	return (width + 7) &^ 7, true, width > 16
}
