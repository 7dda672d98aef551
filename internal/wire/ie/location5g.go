package ie

import (
	"fmt"

	"cbgw/internal/wire/per"
	"cbgw/ran"
)

// MaxNRCells bounds the cells of one gNodeB.
const MaxNRCells = 16384

const (
	tac5GBits  = 24
	nrCellBits = 36
)

// The 5G identities of package ran.
var (
	TAC5G = Number[ran.TAC5G](tac5GBits)
	NCGI  = Pair(PLMN, Number[ran.NRCellID](nrCellBits),
		func(plmn ran.PLMN, cell ran.NRCellID) ran.NCGI { return ran.NCGI{PLMN: plmn, Cell: cell} },
		func(n ran.NCGI) (ran.PLMN, ran.NRCellID) { return n.PLMN, n.Cell })

	// LTECell and NRCell are an ECGI and an NCGI, held in the radio-neutral type.
	LTECell = cgi(false, cellBits, readPlainLTECells)
	NRCell  = cgi(true, nrCellBits, nil)

	// GNBID is a Global gNB ID.
	GNBID = Type[ran.SiteID]{Read: readGNBID, Write: writeGNBID, MinBits: 2 + plmnBits + 5 + ran.MinGNBBits}
)

func cgi(nr bool, bits int, readPlain func([]byte, []ran.CGI) (n, bits int)) Type[ran.CGI] {
	return Type[ran.CGI]{
		Read: func(r *Reader) ran.CGI {
			tail := r.Begin()
			cell := ran.CGI{PLMN: readPLMN(r), NR: nr, Cell: ran.CellIdentity(r.BitString(bits))}
			r.Finish(tail)
			return cell
		},
		Write: func(w *per.Writer, cell ran.CGI) {
			if cell.NR != nr {
				w.Fail(fmt.Errorf("cell %v is of the wrong radio for this list", cell))
			}
			Begin(w)
			writePLMN(w, cell.PLMN)
			w.BitString(uint64(cell.Cell), bits)
		},
		MinBits:   2 + plmnBits + bits,
		readPlain: readPlain,
	}
}

// The ID is a CHOICE of one, which takes one bit whether it is marked or not.
func readGNBID(r *Reader) ran.SiteID {
	tail := r.Begin()
	id := ran.SiteID{PLMN: readPLMN(r), Kind: ran.GNodeB}
	Unmarked.Read(r, 1)
	id.Bits = uint8(r.Int(ran.MinGNBBits, ran.MaxGNBBits))
	id.Number = uint32(r.BitString(int(id.Bits)))
	r.Finish(tail)
	return id
}

func writeGNBID(w *per.Writer, id ran.SiteID) {
	if id.Kind != ran.GNodeB || id.Bits < ran.MinGNBBits || id.Bits > ran.MaxGNBBits {
		w.Fail(fmt.Errorf("%v is not the ID of a gNodeB", id))
		return
	}
	Begin(w)
	writePLMN(w, id.PLMN)
	Unmarked.Write(w, 0, 1)
	w.Int(int64(id.Bits), ran.MinGNBBits, ran.MaxGNBBits)
	w.BitString(uint64(id.Number), int(id.Bits))
}

// TAI5G is that type with an extension marker, as in NGAP, or without, as in SBc-AP.
func TAI5G(extensible bool) Type[ran.TAI5G] {
	preamble := taiPreamble(extensible)
	return Type[ran.TAI5G]{
		Read: func(r *Reader) ran.TAI5G {
			tail := Tail(r.Bits(preamble))
			tai := ran.TAI5G{PLMN: readPLMN(r), TAC: TAC5G.Read(r)}
			r.Finish(tail)
			return tai
		},
		Write: func(w *per.Writer, tai ran.TAI5G) {
			w.Bits(0, preamble)
			writePLMN(w, tai.PLMN)
			TAC5G.Write(w, tai.TAC)
		},
		MinBits: preamble + plmnBits + tac5GBits,
	}
}

func taiPreamble(extensible bool) int {
	if extensible {
		return 2
	}
	return 1
}

// TrackingArea is a [TAI5G] held in the radio-neutral type.
func TrackingArea(tai Type[ran.TAI5G]) Type[ran.TrackingArea] {
	return Type[ran.TrackingArea]{
		Read: func(r *Reader) ran.TrackingArea { return tai.Read(r).TrackingArea() },
		Write: func(w *per.Writer, area ran.TrackingArea) {
			if !area.FiveG {
				w.Fail(fmt.Errorf("tracking area %v is not a 5GS one", area))
			}
			tai.Write(w, area.TAI5G())
		},
		MinBits: tai.MinBits,
	}
}

// WarningAreaList5GS is that type, given the protocol's bound on NR cells and its
// list of tracking areas. As with [Scope], an empty list is an error and not an absent IE.
func WarningAreaList5GS(choice Choice, mostNRCells int, tais Type[[]ran.TrackingArea]) Type[ran.Area] {
	const lteForm, nrForm, taiForm, eaiForm, forms = 0, 1, 2, 3, 4
	lte, nr, eais := List(LTECell, MaxAreas), List(NRCell, mostNRCells), List(EAI, MaxAreas)
	return Type[ran.Area]{
		Read: func(r *Reader) ran.Area {
			switch choice.Read(r, forms) {
			case lteForm:
				return ran.Area{Cells: lte.Read(r)}
			case nrForm:
				return ran.Area{Cells: nr.Read(r)}
			case taiForm:
				return ran.Area{TAIs: tais.Read(r)}
			default:
				return ran.Area{EAIs: eais.Read(r)}
			}
		},
		Write: func(w *per.Writer, a ran.Area) {
			switch form := formOf(w, len(a.Cells), len(a.TAIs), len(a.EAIs)); {
			case w.Failed():
			case form == byTAI:
				choice.Write(w, taiForm, forms)
				tais.Write(w, a.TAIs)
			case form == byEAI:
				choice.Write(w, eaiForm, forms)
				eais.Write(w, a.EAIs)
			case a.Cells[0].NR:
				choice.Write(w, nrForm, forms)
				nr.Write(w, a.Cells)
			default:
				choice.Write(w, lteForm, forms)
				lte.Write(w, a.Cells)
			}
		},
		Absent: func(a ran.Area) bool { return a.Cells == nil && a.TAIs == nil && a.EAIs == nil },
	}
}
