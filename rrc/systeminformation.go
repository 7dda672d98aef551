package rrc

import (
	"errors"
	"fmt"

	"cbgw/internal/wire/per"
	"cbgw/optional"
)

// SystemInformation is one SI message (TS 36.331 6.2.2), which holds each type
// of block at most once. Blocks that are not warnings are skipped.
type SystemInformation struct {
	SIB10 optional.Value[SIB10] `json:"sib10,omitzero"`
	SIB11 optional.Value[SIB11] `json:"sib11,omitzero"`
	SIB12 optional.Value[SIB12] `json:"sib12,omitzero"`
}

// Channel returns [BCCH].
func (*SystemInformation) Channel() Channel { return BCCH }

// The alternatives of sib-TypeAndInfo start at SIB2. SIB11 is the last before
// the extension marker.
const (
	maxSIB     = 32
	firstSIB   = 2
	indexSIB10 = 10 - firstSIB
	indexSIB11 = 11 - firstSIB
	indexSIB12 = 12 - firstSIB
	rootSIBs   = indexSIB12
)

func (si *SystemInformation) encode(w *per.Writer) {
	sib10, has10 := si.SIB10.Get()
	sib11, has11 := si.SIB11.Get()
	sib12, has12 := si.SIB12.Get()

	w.Bool(false) // systemInformation
	w.Bool(false) // systemInformation-r8
	w.Bool(false) // nonCriticalExtension
	field(w, "sib-TypeAndInfo", func() { w.Count(countTrue(has10, has11, has12), 1, maxSIB) })
	if has10 {
		w.Index(indexSIB10, rootSIBs)
		field(w, "sib10", func() { sib10.encode(w) })
	}
	if has11 {
		w.Index(indexSIB11, rootSIBs)
		field(w, "sib11", func() { sib11.encode(w) })
	}
	if has12 {
		w.Index(indexSIB12, rootSIBs)
		field(w, "sib12", func() { w.Open(func() { sib12.encode(w) }) })
	}
}

func (si *SystemInformation) decode(r *per.Reader) {
	refuseIfSet(r, "systemInformationBlockType1")
	refuseIfSet(r, "criticalExtensionsFuture")
	r.Bool() // nonCriticalExtension comes last, so it need not be read
	field(r, "sib-TypeAndInfo", func() {
		var unsupported error
		for left := r.Int(1, maxSIB); left > 0 && !r.Failed(); left-- {
			index := r.Index(rootSIBs)
			if index >= indexSIB10 {
				si.decodeBlock(r, index)
				continue
			}
			name := fmt.Sprint("sib", index+firstSIB)
			unsupported = fmt.Errorf("%s, and no warning beside it: %w", name, ErrUnsupported)
			if left > 1 {
				field(r, name, func() { otherSIBs[index].skip(r) })
			}
		}
		if unsupported != nil && !si.SIB10.Present() && !si.SIB11.Present() && !si.SIB12.Present() {
			r.Fail(unsupported)
		}
	})
}

func (si *SystemInformation) decodeBlock(r *per.Reader, index int) {
	switch index {
	case indexSIB10:
		field(r, "sib10", func() { setOnce(r, &si.SIB10, decodeSIB10(r)) })
	case indexSIB11:
		field(r, "sib11", func() { setOnce(r, &si.SIB11, decodeSIB11(r)) })
	case indexSIB12:
		field(r, "sib12", func() { r.Open(func() { setOnce(r, &si.SIB12, decodeSIB12(r)) }) })
	default:
		r.Octets()
	}
}

func setOnce[SIB any](r *per.Reader, slot *optional.Value[SIB], block SIB) {
	if slot.Present() {
		r.Fail(errors.New("appears twice in one message"))
	}
	*slot = optional.Of(block)
}
