package sbcap

import (
	"errors"

	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

var (
	errFor5G            = errors.New("the request is for a 5G network (TS 29.168 4.3.4.2.1)")
	errNotOfThisRequest = errors.New("this request cannot have it, and would reach further without it")
	errMixed            = errors.New("it has both 4G and 5GS IEs to select sites or cells")
	errLTECells         = errors.New("it is for gNodeBs, but its area lists LTE cells")
	errNRCells          = errors.New("it is for ng-eNBs, but its area lists NR cells")
)

// refuse5GS overrides criticality: a 5G request with these IEs skipped would
// have no area, and so would reach every eNodeB.
func refuse5GS(t *ie.Table) {
	t.Refuse(errFor5G, idListOf5GSTAIs, idWarningAreaList5GS, idGlobalRANNodeID, idGlobalGNBID, idRATSelector5GS, idTestFlag5GS)
}

// aim is what a request's IEs say of the sites that it is for (TS 29.168 4.3.4.2.1).
type aim struct {
	eps   bool // it has an IE that only an MME may get
	fiveG bool // or that only a PWS-IWF may
	nr    bool
}

func (a aim) kinds() ran.SiteKinds {
	switch {
	case a.eps && a.fiveG:
		return ran.KindsOf()
	case a.eps:
		return ran.KindsOf(ran.ENodeB)
	case a.nr:
		return ran.KindsOf(ran.GNodeB)
	case a.fiveG:
		return ran.KindsOf(ran.NgENB)
	default:
		return ran.KindsOf(ran.ENodeB, ran.NgENB)
	}
}

// selects reports whether a request has a list. One that is empty but not nil
// selects too: it must not come to mean "everywhere".
func selects[TAI ran.TAI | ran.TAI5G](tais []TAI, a ran.Area) bool {
	return tais != nil || a.Cells != nil || a.TAIs != nil || a.EAIs != nil
}

// checkAim judges a request as received, in which the cells of an area are of one radio.
func checkAim(kinds ran.SiteKinds, area ran.Area) error {
	switch {
	case kinds == ran.KindsOf():
		return errMixed
	case len(area.Cells) == 0 || area.Cells[0].NR == kinds.Has(ran.GNodeB):
		return nil
	case area.Cells[0].NR:
		return errNRCells
	default:
		return errLTECells
	}
}
