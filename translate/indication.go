package translate

import (
	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/ran"
	"cbgw/sbcap"
)

// Answer is one site's response to a request. A zero Report means that it
// broadcast, or stopped, nothing.
type Answer struct {
	Site   ran.SiteID
	Report ran.Report
}

// WriteIndications merges the answers of any kinds of site to a
// Write-Replace Warning Request into Indications that each encode to at most
// maxOctets. No cell is ever left out: if maxOctets is too small even for one,
// each Indication holds one.
//
// Cells stay in the form in which they were reported, and those of one tracking
// or emergency area are listed together. SBc-AP has no list for NR cells by
// emergency area, or for LTE cells by 5GS tracking area, so those go by cell. A
// site that reported no cells goes in a Broadcast Empty Area List.
//
// An older CBC may drop a whole message for an extension that it does not know.
// So 4G lists, 5GS lists and each list of empty sites get Indications of their own.
func WriteIndications(ref cbs.Reference, answers []Answer, maxOctets int) []*sbcap.WriteReplaceWarningIndication {
	batches := pack(answers, layout{sizes: scheduledSizes, emptyApart: true}, maxOctets)
	return each.Of(batches, func(b batch) *sbcap.WriteReplaceWarningIndication {
		if b.fiveG {
			return &sbcap.WriteReplaceWarningIndication{Reference: ref, Scheduled5GS: b.report, Empty5GS: b.empty}
		}
		return &sbcap.WriteReplaceWarningIndication{Reference: ref, Scheduled: b.report, Empty: each.Of(b.empty, enbOf)}
	})
}

// StopIndications is [WriteIndications] for the answers to a Kill or a
// PWS Cancel Request. Empty sites share an Indication with their generation's cells.
func StopIndications(ref cbs.Reference, answers []Answer, maxOctets int) []*sbcap.StopWarningIndication {
	return each.Of(pack(answers, layout{sizes: cancelledSizes}, maxOctets), func(b batch) *sbcap.StopWarningIndication {
		if b.fiveG {
			return &sbcap.StopWarningIndication{Reference: ref, Cancelled5GS: b.report, Empty5GS: b.empty}
		}
		return &sbcap.StopWarningIndication{Reference: ref, Cancelled: b.report, Empty: each.Of(b.empty, enbOf)}
	})
}

func enbOf(site ran.SiteID) ran.ENBID {
	enb, _ := site.ENB()
	return enb
}
