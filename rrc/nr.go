package rrc

import (
	"fmt"

	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// ShortMessage wakes NR handsets, as [Paging] does LTE ones (TS 38.331 6.5). It
// is eight bits of physical control information, and so no [Message].
type ShortMessage uint8

// The bits of a [ShortMessage].
const (
	SystemInfoModification ShortMessage = 0x80 >> iota
	ETWSAndCMAS                         // SIB6, SIB7 or SIB8 is on air
	StopPagingMonitoring
	SystemInfoModificationEDRX
)

// NRSystemInformation is one NR SI message (TS 38.331 6.2.2), which holds each
// type of block at most once. Blocks that are not warnings are skipped.
type NRSystemInformation struct {
	SIB6 optional.Value[SIB6] `json:"sib6,omitzero"`
	SIB7 optional.Value[SIB7] `json:"sib7,omitzero"`
	SIB8 optional.Value[SIB8] `json:"sib8,omitzero"`
}

// Channel returns [BCCH].
func (*NRSystemInformation) Channel() Channel { return BCCH }

// UnmarshalNR is [Unmarshal] for what an NR cell sends on its BCCH.
func UnmarshalNR(b []byte) (*NRSystemInformation, error) {
	si := new(NRSystemInformation)
	r := per.NewReader(b, per.Unaligned)
	refuseIfSet(r, "messageClassExtension")
	si.decode(r)
	if err := r.Err(); err != nil {
		return nil, fmt.Errorf("rrc: NR %v: %w", BCCH, err)
	}
	return si, nil
}

// The alternatives of sib-TypeAndInfo start at SIB2. SIB9 is the last before
// the extension marker.
const (
	indexSIB6  = 6 - firstSIB
	indexSIB7  = 7 - firstSIB
	indexSIB8  = 8 - firstSIB
	rootNRSIBs = 10 - firstSIB
)

func (si *NRSystemInformation) encode(w *per.Writer) {
	sib6, has6 := si.SIB6.Get()
	sib7, has7 := si.SIB7.Get()
	sib8, has8 := si.SIB8.Get()

	w.Bool(false) // systemInformation
	w.Bool(false) // its first critical extension
	w.Bool(false) // lateNonCriticalExtension
	w.Bool(false) // nonCriticalExtension
	field(w, "sib-TypeAndInfo", func() { w.Count(countTrue(has6, has7, has8), 1, maxSIB) })
	if has6 {
		w.Index(indexSIB6, rootNRSIBs)
		field(w, "sib6", func() { sib6.encode(w) })
	}
	if has7 {
		w.Index(indexSIB7, rootNRSIBs)
		field(w, "sib7", func() { sib7.encode(w) })
	}
	if has8 {
		w.Index(indexSIB8, rootNRSIBs)
		field(w, "sib8", func() { sib8.encode(w) })
	}
}

func countTrue(flags ...bool) (n int) {
	for _, set := range flags {
		if set {
			n++
		}
	}
	return n
}

func (si *NRSystemInformation) decode(r *per.Reader) {
	refuseIfSet(r, "systemInformationBlockType1")
	refuseIfSet(r, "criticalExtensionsFuture")
	r.Bits(2) // the extensions come last, so they need not be read
	field(r, "sib-TypeAndInfo", func() {
		var unsupported error
		for range r.Int(1, maxSIB) {
			switch index := r.Index(rootNRSIBs); {
			case r.Failed():
			case index == indexSIB6:
				field(r, "sib6", func() { setOnce(r, &si.SIB6, decodeSIB6(r)) })
			case index == indexSIB7:
				field(r, "sib7", func() { setOnce(r, &si.SIB7, decodeSIB7(r)) })
			case index == indexSIB8:
				field(r, "sib8", func() { setOnce(r, &si.SIB8, decodeSIB8(r)) })
			case index < rootNRSIBs:
				name := fmt.Sprint("sib", index+firstSIB)
				unsupported = fmt.Errorf("%s, and no warning beside it: %w", name, ErrUnsupported)
				field(r, name, func() { otherNRSIBs[index+firstSIB].skip(r) })
			default:
				r.Octets()
			}
		}
		if unsupported != nil && !si.SIB6.Present() && !si.SIB7.Present() && !si.SIB8.Present() {
			r.Fail(unsupported)
		}
	})
}
