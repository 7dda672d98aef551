package ie

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"cbgw/internal/wire/per"
	"cbgw/ran"
)

// The bounds of lists, which are the same in every protocol.
const (
	MaxAreas        = 65535 // cells, TAIs or EAIs in a warning area or a report
	MaxRestartCells = 256   // restarted or failed
	MaxRestartTAIs  = 2048
	MaxRestartEAIs  = 256
)

const (
	plmnBits = 24
	tacBits  = 16
	cellBits = 28
	eaiBits  = 24
	ecgiBits = 2 + plmnBits + cellBits
	rootENBs = 2 // macro and home; the others follow the marker
)

// The identities of package ran.
var (
	PLMN  = Type[ran.PLMN]{Read: readPLMN, Write: writePLMN, MinBits: plmnBits}
	TAC   = Number[ran.TAC](tacBits)
	EAI   = Number[ran.EAI](eaiBits)
	ECGI  = Type[ran.ECGI]{Read: readECGI, Write: writeECGI, MinBits: ecgiBits}
	ENBID = Type[ran.ENBID]{Read: readENBID, Write: writeENBID, MinBits: 2 + plmnBits + 2 + 20}
)

func readPLMN(r *Reader) ran.PLMN {
	v := r.BitString(plmnBits)
	return ran.PLMN{byte(v >> 16), byte(v >> 8), byte(v)}
}

func writePLMN(w *per.Writer, p ran.PLMN) { w.FixedOctets(p[:], len(p)) }

func readECGI(r *Reader) ran.ECGI {
	tail := r.Begin()
	e := ran.ECGI{PLMN: readPLMN(r), Cell: ran.CellID(r.BitString(cellBits))}
	r.Finish(tail)
	return e
}

// readPlainLTECells steps seven octets at a time: after the first, each preamble
// lies in the low half of the previous cell identity's last octet.
func readPlainLTECells(b []byte, cells []ran.CGI) (n, bits int) {
	const stride = 7
	for preamble := byte(0xc0); n < len(cells) && len(b) > stride && b[0]&preamble == 0; n++ {
		cells[n].PLMN = ran.PLMN(b[1:4])
		cells[n].Cell = ran.CellIdentity(binary.BigEndian.Uint32(b[4:]) >> 4)
		b, preamble, bits = b[stride:], 0x0c, 8*stride*(n+1)+4
	}
	return n, bits
}

func writeECGI(w *per.Writer, e ran.ECGI) {
	Begin(w)
	writePLMN(w, e.PLMN)
	w.BitString(uint64(e.Cell), cellBits)
}

func readENBID(r *Reader) ran.ENBID {
	tail := r.Begin()
	id := ran.ENBID{PLMN: readPLMN(r), Kind: ran.ENBKind(r.Index(rootENBs, int(ran.LongMacroENB)+1))}
	number := func() { id.Number = uint32(r.BitString(id.Kind.Bits())) }
	if id.Kind < rootENBs {
		number()
	} else {
		r.Open(func() { number(); r.End() })
	}
	r.Finish(tail)
	return id
}

func writeENBID(w *per.Writer, id ran.ENBID) {
	if id.Kind > ran.LongMacroENB {
		w.Fail(fmt.Errorf("eNB ID kind %v is %w", id.Kind, per.ErrRange))
	}
	Begin(w)
	writePLMN(w, id.PLMN)
	w.Index(int(id.Kind), rootENBs)
	number := func() { w.BitString(uint64(id.Number), id.Kind.Bits()) }
	if id.Kind < rootENBs {
		number()
	} else {
		w.Open(number)
	}
}

// TAI is that type with an extension marker, as in S1AP, or without, as in SBc-AP.
func TAI(extensible bool) Type[ran.TAI] {
	preamble := taiPreamble(extensible)
	return Type[ran.TAI]{
		Read: func(r *Reader) ran.TAI {
			tail := Tail(r.Bits(preamble))
			tai := ran.TAI{PLMN: readPLMN(r), TAC: ran.TAC(r.BitString(tacBits))}
			r.Finish(tail)
			return tai
		},
		Write: func(w *per.Writer, tai ran.TAI) {
			w.Bits(0, preamble)
			writePLMN(w, tai.PLMN)
			TAC.Write(w, tai.TAC)
		},
		MinBits:   preamble + plmnBits + tacBits,
		readPlain: readPlainTAIs,
	}
}

// readPlainTAIs steps over an octet of preamble and padding, a PLMN and a TAC.
func readPlainTAIs(b []byte, tais []ran.TAI) (n, bits int) {
	const stride = 6
	for ; n < len(tais) && len(b) >= stride && b[0] == 0; n, b = n+1, b[stride:] {
		tais[n].PLMN = ran.PLMN(b[1:4])
		tais[n].TAC = ran.TAC(binary.BigEndian.Uint16(b[4:]))
	}
	return n, 8 * stride * n
}

// epsTrackingArea is a [TAI] held in the radio-neutral type.
func epsTrackingArea(tai Type[ran.TAI]) Type[ran.TrackingArea] {
	return Type[ran.TrackingArea]{
		Read: func(r *Reader) ran.TrackingArea { return tai.Read(r).TrackingArea() },
		Write: func(w *per.Writer, area ran.TrackingArea) {
			if area.TAI().TrackingArea() != area {
				w.Fail(fmt.Errorf("tracking area %v is not an EPS one", area))
			}
			tai.Write(w, area.TAI())
		},
		MinBits: tai.MinBits,
	}
}

// The three forms of an area or a report, in the order of their CHOICE.
const (
	byCell = iota
	byTAI
	byEAI
	areaForms
)

var errNotOneList = errors.New("exactly one of its lists must have items")

// formOf takes the lengths of the three lists, and returns the form of the one with items.
func formOf(w *per.Writer, cells, tais, eais int) int {
	total := cells + tais + eais
	form := slices.Index([]int{cells, tais, eais}, total)
	if total == 0 || form < 0 {
		w.Fail(errNotOneList)
		return 0
	}
	return form
}

// WarningAreaList is that type, given the protocol's TAI. As with [Scope], an
// empty list is an error and not an absent IE.
func WarningAreaList(tai Type[ran.TAI]) Type[ran.Area] {
	cells, tais, eais := List(LTECell, MaxAreas), List(epsTrackingArea(tai), MaxAreas), List(EAI, MaxAreas)
	return Type[ran.Area]{
		Read: func(r *Reader) ran.Area {
			form := r.Index(areaForms, areaForms)
			return ran.Area{
				Cells: cells.ReadIf(r, form == byCell),
				TAIs:  tais.ReadIf(r, form == byTAI),
				EAIs:  eais.ReadIf(r, form == byEAI),
			}
		},
		Write: func(w *per.Writer, a ran.Area) {
			w.Index(formOf(w, len(a.Cells), len(a.TAIs), len(a.EAIs)), areaForms)
			cells.WriteIf(w, a.Cells)
			tais.WriteIf(w, a.TAIs)
			eais.WriteIf(w, a.EAIs)
		},
		Absent: func(a ran.Area) bool { return a.Cells == nil && a.TAIs == nil && a.EAIs == nil },
	}
}
