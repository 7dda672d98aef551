package per_test

import (
	"bytes"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"cbgw/internal/wire/ie/ietest"
	"cbgw/internal/wire/per"
)

var variants = []per.Variant{per.Aligned, per.Unaligned}

// item is one value: how to write it, and how to read it and say if it came back.
type item struct {
	write func(*per.Writer)
	read  func(*per.Reader) bool
}

func bit() item { return item{func(w *per.Writer) { w.Bool(true) }, (*per.Reader).Bool} }

func integer(v, lo, hi int64) item {
	return item{func(w *per.Writer) { w.Int(v, lo, hi) }, func(r *per.Reader) bool { return r.Int(lo, hi) == v }}
}

func bitString(v uint64, n int) item {
	return item{func(w *per.Writer) { w.BitString(v, n) }, func(r *per.Reader) bool { return r.BitString(n) == v }}
}

func index(v, root int) item {
	return item{func(w *per.Writer) { w.Index(v, root) }, func(r *per.Reader) bool { return r.Index(root) == v }}
}

func fixed(b ...byte) item {
	return item{func(w *per.Writer) { w.FixedOctets(b, len(b)) }, func(r *per.Reader) bool { return bytes.Equal(r.FixedOctets(len(b)), b) }}
}

func sized(lo, hi int, b ...byte) item {
	return item{func(w *per.Writer) { w.SizedOctets(b, lo, hi) }, func(r *per.Reader) bool { return bytes.Equal(r.SizedOctets(lo, hi), b) }}
}

func octets(b ...byte) item {
	return item{func(w *per.Writer) { w.Octets(b) }, func(r *per.Reader) bool { return bytes.Equal(r.Octets(), b) }}
}

func sequence(items ...item) item {
	return item{
		func(w *per.Writer) {
			for _, it := range items {
				it.write(w)
			}
		},
		func(r *per.Reader) bool {
			return !slices.ContainsFunc(items, func(it item) bool { return !it.read(r) })
		},
	}
}

func open(it item) item {
	return item{
		func(w *per.Writer) { w.Open(func() { it.write(w) }) },
		func(r *per.Reader) (ok bool) {
			r.Open(func() { ok = it.read(r); r.End() })
			return ok
		},
	}
}

// secondAddition is two extension additions, of which the first is absent.
func secondAddition(it item) item {
	return item{
		func(w *per.Writer) { w.Additions(nil, func() { it.write(w) }) },
		func(r *per.Reader) (ok bool) {
			r.Additions(func(i int) { ok = i == 1 && it.read(r) })
			return ok
		},
	}
}

// roundTrip writes the item, checks that it reads back whole, and returns its encoding.
func roundTrip(t *testing.T, it item, v per.Variant) []byte {
	t.Helper()
	w := per.NewWriter(nil, v)
	it.write(w)
	b, err := w.Bytes()
	if err != nil {
		t.Fatal(err)
	}
	r := per.NewReader(b, v)
	same := it.read(r)
	if r.End(); !same || r.Err() != nil {
		t.Fatalf("%.40x (aligned: %t) does not read back: %v", b, v, r.Err())
	}
	return b
}

// Each value follows a set bit, so that its alignment shows. The octets are worked out from X.691.
func TestEncodings(t *testing.T) {
	for name, c := range map[string]struct {
		item               item
		aligned, unaligned string
	}{
		"one value":          {integer(7, 7, 7), "80", "80"},
		"range 3":            {integer(2, 0, 2), "c0", "c0"},
		"range 255":          {integer(255, 1, 255), "ff00", "ff00"},
		"range 256":          {integer(3, 0, 255), "80 03", "8180"},
		"range 257":          {integer(256, 0, 256), "80 0100", "c000"},
		"range 65536":        {integer(65535, 0, 65535), "80 ffff", "ffff80"},
		"wide, one octet":    {integer(4096, 4096, 131071), "80 00", "800000"},
		"wide, three octets": {integer(131071, 4096, 131071), "c0 01efff", "fbffc0"},
		"wide, four octets":  {integer(1<<32-1, 0, 1<<32-1), "e0 ffffffff", "ffffffff80"},
		"16 bits":            {bitString(0x1112, 16), "888900", "888900"},
		"20 bits":            {bitString(0x12345, 20), "80 123450", "891a28"},
		"root index":         {index(2, 3), "a0", "a0"},
		"extension index":    {index(4, 3), "c080", "c080"},
		"large index":        {index(3+64, 3), "e0 01 40", "e02800"},
		"two fixed octets":   {fixed(0xff, 0x01), "ff8080", "ff8080"},
		"three fixed octets": {fixed(1, 2, 3), "80 010203", "80810180"},
		"sized octets":       {sized(1, 20, 0xaa, 0xbb), "84 aabb", "86aaec"},
		"no sized octets":    {sequence(sized(0, 3), bit()), "90", "90"},
		"octets":             {octets(0xaa), "80 01 aa", "80d500"},
		"empty open type":    {open(sequence()), "80 01 00", "808000"},
		"padded open type":   {sequence(open(bit()), bit()), "80 01 80 80", "80c040"},
		"additions":          {secondAddition(bit()), "8140 01 80", "81406000"},
	} {
		t.Run(name, func(t *testing.T) {
			ietest.Same(t, "aligned", roundTrip(t, sequence(bit(), c.item), per.Aligned), ietest.Hex(c.aligned))
			ietest.Same(t, "unaligned", roundTrip(t, sequence(bit(), c.item), per.Unaligned), ietest.Hex(c.unaligned))
		})
	}
	ietest.Same(t, "a value of no bits", roundTrip(t, sequence(), per.Aligned), []byte{0})
}

func TestLengthsAtEveryBoundary(t *testing.T) {
	data := make([]byte, 9<<14+1)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	for _, edge := range []int{2, 128, 1 << 14, 1<<14 + 128, 2 << 14, 3 << 14, 4 << 14, 5 << 14, 8 << 14, 9 << 14} {
		for n := edge - 1; n <= edge+1; n++ {
			for _, v := range variants {
				for _, it := range []item{octets(data[:n]...), open(fixed(data[:n]...))} {
					if !bytes.Equal(roundTrip(t, it, v), ietest.Open(data[:n])) {
						t.Errorf("%d octets (aligned: %t) have the wrong lengths", n, v)
					}
					roundTrip(t, sequence(bit(), it, bit()), v)
				}
			}
		}
	}
}

func randomItem(r ietest.Random, depth int) item {
	switch r.IntN(7 + min(depth, 1)*3) {
	case 0:
		lo, span := int64(r.IntN(5000)), ietest.Between[uint32](r, 0, 1<<32-1)>>r.IntN(32)
		return integer(lo+int64(ietest.Between(r, 0, span)), lo, lo+int64(span))
	case 1:
		n := r.IntN(57)
		return bitString(r.Uint64N(1<<n), n)
	case 2:
		return index(r.IntN(400)>>r.IntN(8), 1+r.IntN(40))
	case 3:
		return fixed(r.Octets(0, 5)...)
	case 4:
		lo := ietest.Between[uint16](r, 0, 3)
		hi := lo + ietest.Between[uint16](r, 1, 300)
		return sized(int(lo), int(hi), r.Octets(lo, hi)...)
	case 5:
		return octets(r.Octets(0, 200)...)
	case 6:
		return bit()
	case 7:
		return open(randomItem(r, depth-1))
	case 8:
		return secondAddition(randomItem(r, depth-1))
	default:
		return sequence(randomItem(r, depth-1), randomItem(r, depth-1), randomItem(r, depth-1))
	}
}

func TestRoundTrip(t *testing.T) {
	for seed := range uint64(5000) {
		r := ietest.NewRandom(seed)
		it := sequence(randomItem(r, 3), randomItem(r, 3), randomItem(r, 3), bit())
		for _, v := range variants {
			b := roundTrip(t, it, v)
			short := per.NewReader(b[:r.IntN(len(b))], v)
			if it.read(short); !errors.Is(short.Err(), per.ErrTruncated) {
				t.Fatalf("seed %d: cut short, it gives %v", seed, short.Err())
			}
		}
	}
}

func TestBadEncodings(t *testing.T) {
	for name, c := range map[string]struct {
		hex  string
		read func(*per.Reader)
		want error
	}{
		"value above its range":     {"c0", func(r *per.Reader) { r.Int(0, 2) }, per.ErrRange},
		"too many integer octets":   {"c0 00000000", func(r *per.Reader) { r.Int(4096, 131071) }, per.ErrRange},
		"huge index":                {"c0 03 010000", func(r *per.Reader) { r.Index(2) }, per.ErrRange},
		"count beyond the input":    {"0002 0000", func(r *per.Reader) { r.Count(1, 65535, 8) }, per.ErrTruncated},
		"fragment of no blocks":     {"c0", func(r *per.Reader) { r.Octets() }, per.ErrMalformed},
		"fragment of five blocks":   {"c5", func(r *per.Reader) { r.Octets() }, per.ErrMalformed},
		"fragment that is missing":  {"c4 00", func(r *per.Reader) { r.Octets() }, per.ErrTruncated},
		"bitmap beyond the input":   {"7e", func(r *per.Reader) { r.Additions(nil) }, per.ErrTruncated},
		"bitmap of no bits":         {"80 00", func(r *per.Reader) { r.Additions(nil) }, per.ErrMalformed},
		"reading past an open type": {"01 00 ff", func(r *per.Reader) { r.Open(func() { r.Bits(9) }) }, per.ErrTruncated},
		"octets left over":          {"80 00", func(r *per.Reader) { r.Bool(); r.End() }, per.ErrMalformed},
		"no octets at all":          {"", (*per.Reader).End, per.ErrMalformed},
	} {
		r := per.NewReader(ietest.Hex(c.hex), per.Aligned)
		c.read(r)
		if r.Bits(1) != 0 || r.Int(5, 9) != 0 || r.Octets() != nil || !errors.Is(r.Err(), c.want) {
			t.Errorf("%s: %v, want %v and zero values after it", name, r.Err(), c.want)
		}
	}
}

func TestMoreThan64Additions(t *testing.T) {
	r := per.NewReader(ietest.Hex("80 41 0000000000000000 80 01 aa"), per.Aligned)
	var got []int
	r.Additions(func(i int) { got = append(got, i, int(r.Bits(8))) })
	ietest.Same(t, "index and value", got, []int{64, 0xaa})
}

func TestTheFirstErrorKeepsItsPath(t *testing.T) {
	w := per.NewWriter([]byte("kept"), per.Aligned)
	w.Blame("nothing yet")
	w.Int(9, 0, 3)
	w.Bits(4, 2)
	for _, element := range []string{"cell", "[3]", "list", "message"} {
		w.Blame(element)
	}
	b, err := w.Bytes()
	ietest.Same(t, "result", fmt.Sprintf("%s; %v", b, err), "kept; message.list[3].cell: value 9 is out of range 0..3")
}

// FuzzReader lets the script choose what to read. Whatever was read must then
// be written, and read back the same.
func FuzzReader(f *testing.F) {
	f.Add([]byte{0, 1, 2, 3, 4, 5, 6, 7}, ietest.Hex("80 01 aa 8140 01 80 c4 00"), true)
	f.Add([]byte{5}, ietest.Hex("c4 00"), false)
	f.Add([]byte{0xf0, 0x81, 6, 5, 7, 5}, bytes.Repeat([]byte{2}, 40), false)
	f.Fuzz(func(t *testing.T, script, input []byte, aligned bool) {
		script = script[:min(len(script), 32)]
		var items []item
		var r *per.Reader
		ietest.Frugal(t, len(input), func() {
			r = per.NewReader(input, per.Variant(aligned))
			items = follow(r, script)
		})
		if left := r.Remaining(); left < 0 || left > 8*len(input) {
			t.Fatalf("%d bits remain of %d octets", left, len(input))
		}
		if r.Err() == nil {
			roundTrip(t, sequence(items...), per.Variant(aligned))
		}
	})
}

// follow reads a value for each step: its low bits are the type, and the rest a size.
func follow(r *per.Reader, script []byte) (items []item) {
	for i, step := range script {
		n := int(step >> 3)
		switch step & 7 {
		case 0:
			items = append(items, integer(r.Int(0, 3<<n), 0, 3<<n))
		case 1:
			items = append(items, bitString(r.BitString(n), n))
		case 2:
			items = append(items, index(r.Index(n+1), n+1))
		case 3:
			items = append(items, fixed(r.FixedOctets(n)...))
		case 4:
			items = append(items, sized(1, 2+n*n*n, r.SizedOctets(1, 2+n*n*n)...))
		case 5:
			items = append(items, octets(r.Octets()...))
		case 6:
			r.Open(func() { items = append(items, open(sequence(follow(r, script[i+1:])...))) })
			return items
		case 7:
			r.Additions(nil)
		}
	}
	return items
}
