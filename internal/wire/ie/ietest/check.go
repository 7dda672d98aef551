package ietest

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"iter"
	"reflect"
	"runtime/metrics"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/wire/ie"
)

// Same fails the test unless the values are equal.
func Same[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s (-want +got):\n%s", what, cmp.Diff(want, got, cmp.Exporter(func(reflect.Type) bool { return true })))
	}
}

// Codec is the two functions of a protocol's package.
type Codec[M comparable] struct {
	Unmarshal func([]byte) (M, error)
	Append    func([]byte, M) ([]byte, error)
	// Bulk, if set, multiplies what [Frugal] lets Unmarshal allocate.
	Bulk int
}

// Encode returns the encoding of a valid message.
func (c Codec[M]) Encode(tb testing.TB, m M) []byte {
	tb.Helper()
	b, err := c.Append(nil, m)
	if err != nil {
		tb.Fatal(err)
	}
	return b
}

// Decodes checks that b decodes to want with no fault.
func (c Codec[M]) Decodes(t *testing.T, b []byte, want M) {
	t.Helper()
	got, err := c.Unmarshal(b)
	if err != nil {
		t.Fatal(err)
	}
	Same(t, "message", got, want)
}

// Both checks that b and m are each other's encoding and value.
func (c Codec[M]) Both(t *testing.T, b []byte, m M) {
	t.Helper()
	c.Decodes(t, b, m)
	Same(t, "encoding", c.Encode(t, m), b)

	// A PDU with an IE to ignore takes the decoder's longer path, to the same end.
	if b[3] >= 0xc0 {
		return // fragmented
	}
	body := b[4+b[3]>>7:]
	count := binary.BigEndian.AppendUint16(nil, binary.BigEndian.Uint16(body[1:])+1)
	c.Decodes(t, slices.Concat(b[:3], Open(slices.Concat(body[:1], count, IE(999, ie.Ignore, "00"), body[3:]))), m)
}

// RoundTrip checks that m survives its encoding, after other octets, and JSON.
func (c Codec[M]) RoundTrip(t *testing.T, m M) {
	t.Helper()
	const prefix = "\xff\xff\xff"
	b, err := c.Append([]byte(prefix), m)
	if err != nil || !bytes.HasPrefix(b, []byte(prefix)) {
		t.Fatalf("Append = %.20x, %v", b, err)
	}
	c.Decodes(t, b[len(prefix):], m)

	text, err := json.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	again := reflect.New(reflect.TypeOf(m).Elem()).Interface()
	if err := json.Unmarshal(text, again); err != nil {
		t.Fatal(err)
	}
	Same[any](t, "after JSON", again, m)
}

// Refuses checks that m cannot be encoded, with this error, and that dst is kept.
func (c Codec[M]) Refuses(t *testing.T, m M, want string) {
	t.Helper()
	b, err := c.Append([]byte("kept"), m)
	if err == nil || err.Error() != want || string(b) != "kept" {
		t.Errorf("Append = %.20q, %v; want the error %s", b, err, want)
	}
}

// Survives checks what must hold of any input. Decoding leaves it unchanged and
// allocates in proportion to it. A fault's reply is itself faultless. A message
// encodes, unless excused, and decodes to the same again.
func (c Codec[M]) Survives(t *testing.T, b []byte, excused func(M, error) bool) {
	t.Helper()
	var (
		m, none M
		err     error
	)
	before := bytes.Clone(b)
	Frugal(t, len(b)*max(c.Bulk, 1), func() { m, err = c.Unmarshal(b) })
	if !bytes.Equal(b, before) {
		t.Fatalf("decoding changed its input %x", before)
	}
	var fault interface{ Reply() M }
	switch {
	case err == nil && m == none:
		t.Fatalf("%x gave neither a message nor an error", b)
	case err == nil:
	case !errors.As(err, &fault):
		t.Fatalf("%x gave an error with no Reply: %v", b, err)
	case fault.Reply() != none:
		c.Decodes(t, c.Encode(t, fault.Reply()), fault.Reply())
	}
	if m == none {
		return
	}
	if again, err := c.Append(nil, m); err == nil {
		c.Decodes(t, again, m)
	} else if excused == nil || !excused(m, err) {
		t.Fatalf("%x decodes but does not encode: %v", b, err)
	}
}

// Damage yields every truncation of b, and b with each of its bits flipped.
func Damage(b []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for bit := range 8 * len(b) {
			flipped := bytes.Clone(b)
			flipped[bit/8] ^= 1 << (bit % 8)
			if !yield(flipped) || bit%8 == 0 && !yield(b[:bit/8]) {
				return
			}
		}
	}
}

// Frugal fails the test if decode allocates more than an input of that size can justify.
func Frugal(t *testing.T, size int, decode func()) {
	t.Helper()
	limit := uint64(32<<10 + 32*size)
	sample := []metrics.Sample{{Name: "/gc/heap/allocs:bytes"}}
	allocated := func() uint64 {
		metrics.Read(sample)
		return sample[0].Value.Uint64()
	}
	// The runtime counts small objects late and in batches, so one reading may be high.
	var used uint64
	for range 5 {
		start := allocated()
		decode()
		if used = allocated() - start; used <= limit {
			return
		}
	}
	t.Fatalf("%d octets of input caused %d bytes of allocation", size, used)
}
