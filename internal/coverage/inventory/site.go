package inventory

import (
	"cmp"
	"slices"

	"cbgw/ran"
)

// siteLengths lists the lengths that a site's ID may have, the likeliest first.
func siteLengths(nr bool) []uint8 {
	if nr {
		return nrSiteLengths
	}
	return lteSiteLengths
}

var (
	lteSiteLengths = []uint8{20, 28, 21, 18}
	nrSiteLengths  = []uint8{24, 22, 23, 25, 26, 27, 28, 29, 30, 31, 32}
)

func kindOf(nr bool) ran.SiteKind {
	if nr {
		return ran.GNodeB
	}
	return ran.ENodeB
}

// SiteOf returns the ID of the site that a cell would have, if such IDs had the given length. Zero asks for the likeliest.
func SiteOf(cell ran.CGI, bits uint8) ran.SiteID {
	kind, bits := kindOf(cell.NR), cmp.Or(bits, siteLengths(cell.NR)[0])
	return ran.SiteID{PLMN: cell.PLMN, Kind: kind, Bits: bits, Number: uint32(cell.Cell >> (kind.CellBits() - int(bits)))}
}

// join returns the identity of a site's cell, which is given whole or as its number within the site.
func join(nr bool, site uint64, bits uint8, cell uint64) (id ran.CellIdentity, ok bool) {
	switch spare := kindOf(nr).CellBits() - int(bits); {
	case site>>bits != 0:
		return 0, false
	case cell>>spare == site:
		return ran.CellIdentity(cell), true
	default:
		return ran.CellIdentity(site<<spare | cell), cell>>spare == 0
	}
}

// Lengths is how long the IDs of known sites are. A file that gives a cell's number beside its site's seldom says.
type Lengths struct {
	known map[siteNumber]uint8
	// UsualGNB is the commonest length of a gNB ID, or 0 if none is known.
	UsualGNB uint8
}

type siteNumber struct {
	nr     bool
	number uint32
}

// LengthsOf notes the lengths of the sites' IDs. Where two sites have one number, the likelier length counts.
func LengthsOf(sites []ran.SiteID) Lengths {
	l := Lengths{known: make(map[siteNumber]uint8, len(sites))}
	var gnbs [ran.MaxGNBBits + 1]int
	for _, site := range sites {
		key := siteNumber{site.Kind == ran.GNodeB, site.Number}
		order := siteLengths(key.nr)
		if other, ok := l.known[key]; !ok || slices.Index(order, site.Bits) < slices.Index(order, other) {
			l.known[key] = site.Bits
		}
		if key.nr {
			if gnbs[site.Bits]++; gnbs[site.Bits] > gnbs[l.UsualGNB] {
				l.UsualGNB = site.Bits
			}
		}
	}
	return l
}

// Fit returns the inventory with known lengths in place of its guesses. It is v itself if they were all right.
func (v *Inventory) Fit(l Lengths) *Inventory {
	fitted := v
	for row := range v.All() {
		e := v.entries[row]
		if !e.traits.has(isGuessed) {
			continue
		}
		nr, guess := e.traits.has(isNR), SiteOf(e.id(), e.traits.siteBits())
		bits := l.known[siteNumber{nr, guess.Number}]
		if nr {
			bits = cmp.Or(bits, l.UsualGNB)
		}
		if bits == 0 || bits == guess.Bits {
			continue
		}
		first, _ := guess.Cells()
		if id, ok := join(nr, uint64(guess.Number), bits, uint64(e.cell-first)); ok {
			if fitted == v {
				fitted = &Inventory{entries: slices.Clone(v.entries), names: v.names, eaiSets: v.eaiSets}
			}
			fitted.entries[row].cell, fitted.entries[row].traits = id, e.traits.withSiteBits(bits)
		}
	}
	if fitted != v {
		slices.SortFunc(fitted.entries, compareEntries)
		fitted.index()
	}
	return fitted
}
