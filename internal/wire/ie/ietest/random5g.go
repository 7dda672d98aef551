package ietest

import (
	"cbgw/internal/wire/ie"
	"cbgw/ran"
)

// TAI5G returns a 5GS tracking area.
func (r Random) TAI5G() ran.TAI5G {
	return ran.TAI5G{PLMN: r.PLMN(), TAC: Between[ran.TAC5G](r, 0, 1<<24-1)}
}

// NCGI returns an NR cell.
func (r Random) NCGI() ran.NCGI {
	return ran.NCGI{PLMN: r.PLMN(), Cell: Between[ran.NRCellID](r, 0, 1<<36-1)}
}

// CGIs returns up to most cells of one radio.
func (r Random) CGIs(nr bool, most int) []ran.CGI {
	return Some(r, most, func() ran.CGI {
		if nr {
			return r.NCGI().CGI()
		}
		return r.ECGI().CGI()
	})
}

// Site returns the ID of a gNodeB if nr is set, and else of an ng-eNB.
func (r Random) Site(nr bool) ran.SiteID {
	site := ran.SiteID{PLMN: r.PLMN(), Kind: ran.NgENB, Bits: []uint8{18, 20, 21}[r.IntN(3)]}
	if nr {
		site.Kind, site.Bits = ran.GNodeB, Between[uint8](r, 22, 32)
	}
	site.Number = Between[uint32](r, 0, 1<<site.Bits-1)
	return site
}

// Area5G returns a 5G area of any form, with up to mostTAIs, or none.
func (r Random) Area5G(nr bool, mostTAIs int) ran.Area {
	tais := Some(r, mostTAIs, func() ran.TrackingArea { return r.TAI5G().TrackingArea() })
	return []ran.Area{{}, {Cells: r.CGIs(nr, ie.MaxNRCells)}, {TAIs: tais}, {EAIs: Some(r, ie.MaxAreas, r.EAI)}}[r.IntN(4)]
}

// Report5G returns one of the three lists of a 5G site, with counts up to broadcasts, or none.
func (r Random) Report5G(nr bool, broadcasts uint16) ran.Report {
	cells := func() (counted []ran.CellCount) {
		for _, cell := range r.CGIs(nr, 40) {
			counted = append(counted, ran.CellCount{Cell: cell, Broadcasts: Between(r, 0, broadcasts)})
		}
		return counted
	}
	switch r.IntN(4) {
	case 0:
		return ran.Report{Cells: cells()}
	case 1:
		return ran.Report{TAIs: Some(r, ie.MaxAreas, func() ran.TrackingAreaCells {
			return ran.TrackingAreaCells{TAI: r.TAI5G().TrackingArea(), Cells: cells()}
		})}
	case 2:
		return ran.Report{EAIs: Some(r, ie.MaxAreas, func() ran.EAICells { return ran.EAICells{EAI: r.EAI(), Cells: cells()} })}
	default:
		return ran.Report{}
	}
}
