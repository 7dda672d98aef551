package sbcap

import (
	"fmt"

	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
	"cbgw/ran"
)

// The IEs that aim a request at a 5G network, or mark it as a test there.
const (
	idListOf5GSTAIs      ie.ID = 34
	idWarningAreaList5GS ie.ID = 35
	idGlobalRANNodeID    ie.ID = 36
	idGlobalGNBID        ie.ID = 37
	idRATSelector5GS     ie.ID = 38
	idTestFlag5GS        ie.ID = 47
)

var tai5GS = ie.TAI5G(false)

// The 5GS IEs of TS 29.168 4.4.5. The ASN.1 bounds 34 and 39 at 2048 TAIs and the
// tables at 65535, which is encoded alike.
var (
	listOf5GSTAIs              = ie.Define(idListOf5GSTAIs, "List-of-5GS-TAIs", ie.Scope(tai5GS, ie.MaxAreas))
	warningAreaList5GS         = ie.Define(idWarningAreaList5GS, "Warning-Area-List-5GS", ie.WarningAreaList5GS(ie.Marked, ie.MaxNRCells, oneTAI))
	globalRANNodeID            = ie.Define(idGlobalRANNodeID, "Global-RAN-Node-ID", ie.Maybe(nodeID))
	globalGNBID                = ie.Define(idGlobalGNBID, "Global-GNB-ID", ie.Maybe(ie.GNBID))
	ratSelector5GS             = ie.Define(idRATSelector5GS, "RAT-Selector-5GS", ie.Flag)
	unknown5GSTrackingAreaList = ie.Define(39, "Unknown-5GS-Tracking-Area-List", ie.List(tai5GS, ie.MaxAreas))
	scheduledAreaList5GS       = ie.Define(40, "Broadcast-Scheduled-Area-List-5GS", ie.ReportSequence5GS(tai5GS, ie.Scheduled))
	cancelledAreaList5GS       = ie.Define(41, "Broadcast-Cancelled-Area-List-5GS", ie.ReportSequence5GS(tai5GS, ie.Cancelled))
	emptyAreaList5GS           = ie.Define(42, "Broadcast-Empty-Area-List-5GS", ie.List(nodeID, ie.MaxAreas))
	restartedCellListNR        = ie.Define(43, "Restarted-Cell-List-NR", ie.List(ie.NCGI, ie.MaxNRCells))
	failedCellListNR           = ie.Define(44, "Failed-Cell-List-NR", ie.List(ie.NCGI, ie.MaxNRCells))
	listOf5GSTAIsRestart       = ie.Define(45, "List-of-5GS-TAI-for-Restart", ie.List(tai5GS, ie.MaxRestartTAIs))
	testFlag5GS                = ie.Define(idTestFlag5GS, "Test-Flag-5GS", ie.Flag)
)

// oneTAI is the area's "list" of TAIs, which the ASN.1 makes a single TAI with no
// count. A true list is refused for the octets that it leaves over.
var oneTAI = func() ie.Type[[]ran.TrackingArea] {
	tai := ie.TrackingArea(tai5GS)
	return ie.Type[[]ran.TrackingArea]{
		Read: func(r *ie.Reader) []ran.TrackingArea { return []ran.TrackingArea{tai.Read(r)} },
		Write: func(w *per.Writer, tais []ran.TrackingArea) {
			if len(tais) > 1 {
				w.Fail(fmt.Errorf("it has room for one tracking area, not %d", len(tais)))
			}
			tai.Write(w, tais[0])
		},
	}
}()

// The alternatives of a Global RAN Node ID.
const (
	nodeGNB = iota
	nodeNgENB
	nodeKinds
)

// Unlike NGAP, SBc-AP gives an ng-eNB the ID type of an eNodeB.
var nodeID = ie.Type[ran.SiteID]{
	Read: func(r *ie.Reader) ran.SiteID {
		if ie.Marked.Read(r, nodeKinds) == nodeGNB {
			return ie.GNBID.Read(r)
		}
		return ie.ENBID.Read(r).NgSite()
	},
	Write: func(w *per.Writer, site ran.SiteID) {
		switch enb, ok := site.ENB(); {
		case site.Kind == ran.GNodeB:
			ie.Marked.Write(w, nodeGNB, nodeKinds)
			ie.GNBID.Write(w, site)
		case site.Kind == ran.NgENB && ok:
			ie.Marked.Write(w, nodeNgENB, nodeKinds)
			ie.ENBID.Write(w, enb)
		default:
			w.Fail(fmt.Errorf("%v is not the ID of a gNodeB or an ng-eNB", site))
		}
	},
	MinBits: ie.ENBID.MinBits,
}
