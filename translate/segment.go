package translate

import (
	"fmt"

	"cbgw/rrc"
	"cbgw/s1ap"
)

// segment cuts the text and the coordinates evenly, into the fewest segments
// that fit. No slice of the text may be empty, so each segment needs an octet of it.
func (r radio[SI]) segment(req *s1ap.WriteReplaceWarningRequest, siBits int) ([]SI, error) {
	text, coordinates := req.Content, req.Coordinates
	if !req.Concurrent {
		coordinates = nil
	}

next:
	for count := 1; count <= rrc.MaxSegments; count++ {
		var segments []SI
		for number := range count {
			si := r.cut(req, coordinates, number, count)
			bits, err := r.sizeInBits(&si)
			if err != nil {
				return nil, err
			}
			if bits > siBits {
				continue next
			}
			segments = append(segments, si)
		}
		if count > len(text) {
			return nil, fmt.Errorf("%d octets of coordinates need %d segments of %d bits, but the text has only %d octets, and no segment may be without text",
				len(coordinates), count, siBits, len(text))
		}
		return segments, nil
	}
	return nil, fmt.Errorf("%d octets of text and %d of coordinates do not fit in %d segments of %d bits",
		len(text), len(coordinates), rrc.MaxSegments, siBits)
}

// cut returns one of count segments. The text's odd octets go to the last
// segments, since the first also has the coding scheme. Those of the coordinates
// go to the first, and if they run out, the later segments have none.
func (r radio[SI]) cut(req *s1ap.WriteReplaceWarningRequest, coordinates []byte, number, count int) SI {
	s := rrc.Segment{
		Reference: req.Reference,
		Number:    uint8(number),
		Last:      number == count-1,
		Data:      longLast(req.Content, number, count),
	}
	if number == 0 {
		s.DCS = req.DCS
	}
	if !req.Concurrent {
		return r.secondary(s)
	}
	return r.cmas(s, longFirst(coordinates, number, count))
}

// longFirst returns part i of b cut evenly in n, with the longer parts first,
// or nil if that part is empty.
func longFirst(b []byte, i, n int) []byte {
	size, odd := len(b)/n, len(b)%n
	return slice(b, i*size+min(i, odd), (i+1)*size+min(i+1, odd))
}

// longLast is longFirst with the longer parts last.
func longLast(b []byte, i, n int) []byte {
	size, short := len(b)/n, n-len(b)%n
	return slice(b, i*size+max(i-short, 0), (i+1)*size+max(i+1-short, 0))
}

func slice(b []byte, from, to int) []byte {
	if from == to {
		return nil
	}
	return b[from:to:to]
}
