package describe

import (
	"bytes"
	"fmt"
	"sort"

	"cbgw/cbs"
	"cbgw/rrc"
)

// maxSISize is far above what a cell can send in one SI message: 2,976 bits (TS 38.331 5.2.1).
const maxSISize = 1 << 16

// SplitSI finds the SI messages, of LTE or NR, that stand in a row in a paste. A damaged first one is left for its decoder to explain.
func SplitSI(b []byte, nr bool) (messages [][]byte, notes []string) {
	for size := sizeOfSI(b, nr); size > 0; {
		messages, b = append(messages, b[:size]), b[size:]
		// Zeros pad a message to its transport block, but one with a single SIB also starts with a zero.
		zeros := len(b) - len(bytes.TrimLeft(b, "\x00"))
		if zeros == len(b) {
			return messages, nil
		}
		for _, padding := range []int{max(zeros-1, 0), zeros} {
			if size = sizeOfSI(b[padding:], nr); size > 0 {
				b = b[padding:]
				break
			}
		}
	}
	if messages == nil {
		return [][]byte{b}, nil
	}
	return messages, []string{fmt.Sprintf("%s, starting %.8x: a handset would take that for padding, or for other SIBs", leftOver(b), b)}
}

// sizeOfSI returns how many octets the SI message at the start of b needs, or 0 if there is none.
// RRC has no length field, and its decoders ignore what follows a message, so this is the shortest part that decodes.
func sizeOfSI(b []byte, nr bool) int {
	decodes := func(size int) bool {
		var err error
		if nr {
			_, err = rrc.UnmarshalNR(b[:size])
		} else {
			_, err = rrc.Unmarshal(rrc.BCCH, b[:size])
		}
		return err == nil
	}
	most := min(len(b), maxSISize)
	if !decodes(most) {
		return 0
	}
	return sort.Search(most, decodes)
}

// A slice is a segment of a warning that has several, as one SIB carried it.
type slice struct {
	sib string
	rrc.Segment
	coordinates []byte
}

// maxPartialWarnings bounds the warnings whose segments are kept. A cell has only a few on air.
const maxPartialWarnings = 256

// Segments gathers the segments of warnings from one PDU to the next. The zero value is ready to use.
type Segments struct {
	partial map[partialKey]map[uint8]slice
}

type partialKey struct {
	sib string
	cbs.Reference
}

// Join takes in a PDU's segments, in any order. To one that completes a warning it adds the whole text and area.
func (s *Segments) Join(p *PDU) {
	for _, heard := range p.slices {
		if s.partial == nil || len(s.partial) > maxPartialWarnings {
			s.partial = map[partialKey]map[uint8]slice{}
		}
		key := partialKey{heard.sib, heard.Reference}
		if s.partial[key] == nil {
			s.partial[key] = map[uint8]slice{}
		}
		s.partial[key][heard.Number] = heard
		if whole, count := joinSlices(s.partial[key]); count > 0 {
			delete(s.partial, key)
			p.sheet.title(fmt.Sprintf("The whole warning, joined from %d segments", count))
			p.addReference(whole.Reference)
			p.warning().Segments = count
			p.addWhole(whole.Segment, whole.coordinates)
		}
	}
}

// joinSlices returns a count of 0 while a segment is missing.
func joinSlices(heard map[uint8]slice) (whole slice, count int) {
	whole.Reference, whole.DCS = heard[0].Reference, heard[0].DCS
	for ; !whole.Last; count++ {
		next, ok := heard[uint8(count)]
		if !ok {
			return slice{}, 0
		}
		whole.Data, whole.coordinates, whole.Last = append(whole.Data, next.Data...), append(whole.coordinates, next.coordinates...), next.Last
	}
	return whole, count
}
