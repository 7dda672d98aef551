package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// noSD is the slice differentiator that stands for none (TS 23.003 28.4.2).
const noSD = 0xffffff

// Slice is a network slice's identity, the S-NSSAI.
type Slice struct {
	SST   uint8  // slice and service type
	SD    uint32 // slice differentiator, of 24 bits
	HasSD bool
}

// String returns the form that amf-slice takes.
func (s Slice) String() string {
	if !s.HasSD {
		return strconv.Itoa(int(s.SST))
	}
	return fmt.Sprintf("%d:0x%06x", s.SST, s.SD)
}

func parseSlice(text string) (Slice, error) {
	sstText, sdText, hasSD := strings.Cut(text, ":")
	if !hasSD {
		sdText = strconv.Itoa(noSD)
	}
	sst, sstOK := parseNumber(sstText)
	sd, sdOK := parseNumber(sdText)
	switch {
	case !sstOK || !sdOK || sst > math.MaxUint8 || sd > noSD:
		return Slice{}, fmt.Errorf("%q is not an SST up to 255 with an optional SD up to 0xffffff, such as 255:0xfffffe", text)
	case len(sdText) == 6 && sd > 9 && !strings.ContainsAny(sdText, "xX"):
		// A core's own configuration writes an SD as six hexadecimal digits.
		return Slice{}, fmt.Errorf("%q is ambiguous: write the SD as 0x%s if it is hexadecimal, or as %#x if decimal", text, sdText, sd)
	case sd == noSD:
		return Slice{SST: uint8(sst)}, nil
	}
	return Slice{SST: uint8(sst), SD: uint32(sd), HasSD: true}, nil
}
