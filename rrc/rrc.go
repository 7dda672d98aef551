// Package rrc encodes and decodes the radio messages that carry a public warning
// to a handset. LTE's (3GPP TS 36.331) are [Paging] with its ETWS and CMAS
// indications, and [SystemInformation] with [SIB10], [SIB11] and [SIB12]. NR's
// (TS 38.331) are [ShortMessage], and [NRSystemInformation] with [SIB6], [SIB7]
// and [SIB8].
//
// Extensions are skipped, so a decoded message holds only what bears on warnings.
package rrc

import (
	"errors"
	"fmt"
	"strconv"

	"cbgw/internal/wire/per"
)

// Channel is the logical channel that a message is sent on. A message does not
// say what it is, so a decoder must be told.
type Channel uint8

// The channels that carry warnings.
const (
	BCCH Channel = iota // broadcast control, on DL-SCH: [SystemInformation]
	PCCH                // paging control: [Paging]
)

// String returns "BCCH" or "PCCH".
func (c Channel) String() string {
	switch c {
	case BCCH:
		return "BCCH"
	case PCCH:
		return "PCCH"
	}
	return strconv.Itoa(int(c))
}

// Message is a *[SystemInformation], a *[Paging] or an *[NRSystemInformation].
type Message interface {
	// Channel returns the channel that the message is sent on.
	Channel() Channel

	encode(w *per.Writer)
	decode(r *per.Reader)
}

// ErrUnsupported is wrapped by the error for a message that may be valid but
// that this package cannot read: one that is not about warnings, such as any
// of SIB2 to SIB9 with no warning beside it.
var ErrUnsupported = errors.New("not supported")

// Unmarshal decodes one message, whose slices may alias b. Trailing bits are
// padding, and are ignored (TS 36.331 8.5).
func Unmarshal(ch Channel, b []byte) (Message, error) {
	var m Message
	switch ch {
	case BCCH:
		m = new(SystemInformation)
	case PCCH:
		m = new(Paging)
	default:
		return nil, fmt.Errorf("rrc: channel %v: %w", ch, ErrUnsupported)
	}
	r := per.NewReader(b, per.Unaligned)
	refuseIfSet(r, "messageClassExtension")
	m.decode(r)
	if err := r.Err(); err != nil {
		return nil, fmt.Errorf("rrc: %v: %w", ch, err)
	}
	return m, nil
}

// Append appends the encoding of m to dst. After an error it returns dst alone.
func Append(dst []byte, m Message) ([]byte, error) {
	w := per.NewWriter(dst, per.Unaligned)
	w.Bool(false) // c1
	m.encode(w)
	b, err := w.Bytes()
	if err != nil {
		return dst, fmt.Errorf("rrc: %v: %w", m.Channel(), err)
	}
	return b, nil
}

// refuseIfSet reads a CHOICE of two, of which only the first is supported.
func refuseIfSet(r *per.Reader, second string) {
	if r.Bool() {
		r.Fail(fmt.Errorf("%s: %w", second, ErrUnsupported))
	}
}

// A blamer is a [per.Reader] or a [per.Writer].
type blamer interface {
	Failed() bool
	Blame(element string)
}

// field codes one field, and names it in the path of an error that it causes.
func field(b blamer, name string, code func()) {
	if !b.Failed() {
		code()
		b.Blame(name)
	}
}
