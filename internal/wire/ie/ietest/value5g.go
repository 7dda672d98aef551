package ietest

import (
	"cbgw/ran"
)

// TAI5G returns a 5GS TAI.
func (n Node) TAI5G() ran.TAI5G {
	return ran.TAI5G{PLMN: n.Field("plmn").PLMN(), TAC: Bits[ran.TAC5G](n.Field("tac"))}
}

// NCGI returns an NR cell's identity.
func (n Node) NCGI() ran.NCGI {
	return ran.NCGI{PLMN: n.Field("plmn").PLMN(), Cell: Bits[ran.NRCellID](n.Field("nRCell")) >> 4}
}

// CGI returns the identity of a cell of either radio.
func (n Node) CGI() ran.CGI {
	if n.Field("nRCell").Present() {
		return n.NCGI().CGI()
	}
	return ran.CGI{PLMN: n.Field("plmn").PLMN(), Cell: Bits[ran.CellIdentity](n.Field("cell", "eUTRACell")) >> 4}
}

// GNB returns a Global gNB ID.
func (n Node) GNB() ran.SiteID {
	id := n.Field("gnb").Field("gnb")
	bits := Int[uint8](id.Field("length"))
	return ran.SiteID{PLMN: n.Field("plmn").PLMN(), Kind: ran.GNodeB, Bits: bits, Number: Bits[uint32](id.Field("value")) >> (-bits % 8)}
}

// Site returns the Global RAN Node ID of a gNodeB or an ng-eNB.
func (n Node) Site() ran.SiteID {
	_, node := n.Choice()
	if node.Field("gnb").Present() {
		return node.GNB()
	}
	name, number := node.Field("ngenb").Choice()
	bits := map[string]uint8{"macr": 20, "shor": 18, "long": 21}[name[:4]]
	return ran.SiteID{PLMN: node.Field("plmn").PLMN(), Kind: ran.NgENB, Bits: bits, Number: Bits[uint32](number) >> (24 - bits)}
}

// Area5G returns a 5G Warning Area List.
func (n Node) Area5G() ran.Area {
	tais := List(n.Field("tAIListForWarning"), func(n Node) ran.TrackingArea { return n.TAI5G().TrackingArea() })
	if one := n.Field("tAIList-5GS"); one.Present() {
		tais = append(tais, one.TAI5G().TrackingArea())
	}
	return ran.Area{
		Cells: List(n.Field("cell", "eUTRA-CGI", "nR-CGI"), Node.CGI),
		TAIs:  tais,
		EAIs:  List(n.Field("emergency"), Bits[ran.EAI]),
	}
}

// Report5G returns a 5G scheduled, completed or cancelled area list.
func (n Node) Report5G() ran.Report {
	return n.report(func(n Node) ran.TrackingArea { return n.Field("tai").TAI5G().TrackingArea() })
}

func (n Node) report(tai func(Node) ran.TrackingArea) ran.Report {
	cell := func(n Node) ran.CellCount {
		return ran.CellCount{Cell: n.Field("ecgi", "eUTRA-CGI", "nR-CGI").CGI(), Broadcasts: Int[uint16](n.Field("number"))}
	}
	cells := func(n Node) []ran.CellCount { return List(n.Field("scheduled", "completed", "cancelled"), cell) }
	return ran.Report{
		Cells: List(n.Field("cell"), cell),
		TAIs: List(n.Field("tai"), func(n Node) ran.TrackingAreaCells {
			return ran.TrackingAreaCells{TAI: tai(n), Cells: cells(n)}
		}),
		EAIs: List(n.Field("emergency"), func(n Node) ran.EAICells {
			return ran.EAICells{EAI: Bits[ran.EAI](n.Field("emergency")), Cells: cells(n)}
		}),
	}
}
