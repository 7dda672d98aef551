package translate

import (
	"slices"
	"sort"

	"cbgw/internal/each"
	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

// Restart returns the indication that tells a CBC which cells have lost their
// warnings and can be reloaded.
func Restart(ind *s1ap.PWSRestartIndication) *sbcap.PWSRestartIndication {
	return &sbcap.PWSRestartIndication{Cells: ind.Cells, ENB: ind.ENB, TAIs: ind.TAIs, EAIs: ind.EAIs}
}

// Failure returns the indication that tells a CBC which cells cannot broadcast
// warnings.
func Failure(ind *s1ap.PWSFailureIndication) *sbcap.PWSFailureIndication {
	return &sbcap.PWSFailureIndication{Cells: ind.Cells, ENB: ind.ENB}
}

// Restart5GS is [Restart] for a gNodeB or an ng-eNB. A mandatory 4G IE that has
// nothing to hold gets one item of all zeros (TS 29.168 4.3.4.2.7).
func Restart5GS(ind *ngap.PWSRestartIndication) *sbcap.PWSRestartIndication {
	site := Failure5GS(&ngap.PWSFailureIndication{Cells: ind.Cells, Site: ind.Site})
	return &sbcap.PWSRestartIndication{
		Cells: site.Cells, ENB: site.ENB, TAIs: []ran.TAI{{}}, EAIs: ind.EAIs,
		NRCells: site.NRCells, TAIs5GS: ind.TAIs, GNB: site.GNB,
	}
}

// Failure5GS is [Failure] for a gNodeB or an ng-eNB. SBc-AP has no way to tell
// the latter's from an eNodeB's.
func Failure5GS(ind *ngap.PWSFailureIndication) *sbcap.PWSFailureIndication {
	if enb, ok := ind.Site.ENB(); ok {
		return &sbcap.PWSFailureIndication{Cells: each.Of(ind.Cells, ran.CGI.ECGI), ENB: enb}
	}
	return &sbcap.PWSFailureIndication{Cells: []ran.ECGI{{}}, NRCells: each.Of(ind.Cells, ran.CGI.NCGI), GNB: optional.Of(ind.Site)}
}

// SplitRestart shares an indication's cells among as few as each encode to at
// most maxOctets. Every one has the other lists whole, since nothing says which
// cell is in which area. If those leave no room for a cell, it is not split.
func SplitRestart(ind *sbcap.PWSRestartIndication, maxOctets int) []*sbcap.PWSRestartIndication {
	return splitCells(ind.Cells, ind.NRCells, maxOctets, func(lte []ran.ECGI, nr []ran.NCGI) *sbcap.PWSRestartIndication {
		part := *ind
		part.Cells, part.NRCells = lte, nr
		return &part
	})
}

// SplitFailure is [SplitRestart] for a failure.
func SplitFailure(ind *sbcap.PWSFailureIndication, maxOctets int) []*sbcap.PWSFailureIndication {
	return splitCells(ind.Cells, ind.NRCells, maxOctets, func(lte []ran.ECGI, nr []ran.NCGI) *sbcap.PWSFailureIndication {
		return &sbcap.PWSFailureIndication{Cells: lte, ENB: ind.ENB, NRCells: nr, GNB: ind.GNB}
	})
}

func splitCells[M sbcap.Message](lte []ran.ECGI, nr []ran.NCGI, maxOctets int, with func([]ran.ECGI, []ran.NCGI) M) []M {
	if len(nr) > 0 {
		return split(nr, maxOctets, func(part []ran.NCGI) M { return with(lte, part) })
	}
	return split(lte, maxOctets, func(part []ran.ECGI) M { return with(part, nil) })
}

// split relies on every cell taking the same room.
func split[Cell ran.ECGI | ran.NCGI, M sbcap.Message](cells []Cell, maxOctets int, with func([]Cell) M) []M {
	overflows := func(last int) bool {
		b, err := sbcap.Append(nil, with(cells[:last+1]))
		return err != nil || len(b) > maxOctets
	}
	most := sort.Search(len(cells), overflows)
	if most == 0 {
		return []M{with(cells)}
	}
	return each.Of(slices.Collect(slices.Chunk(cells, most)), with)
}
