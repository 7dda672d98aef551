package translate

import (
	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/ran"
	"cbgw/sbcap"
)

// SiteAnswer is one site's response to a request. A zero Report means that it
// broadcast, or stopped, nothing.
type SiteAnswer struct {
	Site   ran.SiteID
	Report ran.CellReport
}

// SiteWriteIndications merges the answers of any kinds of site to a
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
func SiteWriteIndications(ref cbs.Reference, answers []SiteAnswer, maxOctets int) []*sbcap.WriteReplaceWarningIndication {
	return writeIndications(ref, pack(answers, layout{sizes: scheduledSizes, emptyApart: true}, maxOctets))
}

// SiteStopIndications is [SiteWriteIndications] for the answers to a Kill or a
// PWS Cancel Request. Empty sites share an Indication with their generation's cells.
func SiteStopIndications(ref cbs.Reference, answers []SiteAnswer, maxOctets int) []*sbcap.StopWarningIndication {
	return each.Of(pack(answers, layout{sizes: cancelledSizes}, maxOctets), func(b batch) *sbcap.StopWarningIndication {
		if b.fiveG {
			return &sbcap.StopWarningIndication{Reference: ref, Cancelled5GS: b.report, Empty5GS: b.empty}
		}
		return &sbcap.StopWarningIndication{Reference: ref, Cancelled: b.report.Report(), Empty: each.Of(b.empty, enbOf)}
	})
}

func writeIndications(ref cbs.Reference, batches []batch) []*sbcap.WriteReplaceWarningIndication {
	return each.Of(batches, func(b batch) *sbcap.WriteReplaceWarningIndication {
		if b.fiveG {
			return &sbcap.WriteReplaceWarningIndication{Reference: ref, Scheduled5GS: b.report, Empty5GS: b.empty}
		}
		return &sbcap.WriteReplaceWarningIndication{Reference: ref, Scheduled: b.report.Report(), Empty: each.Of(b.empty, enbOf)}
	})
}

func enbOf(site ran.SiteID) ran.ENBID {
	enb, _ := site.ENB()
	return enb
}

// Answer is a [SiteAnswer] from an eNodeB.
type Answer struct {
	ENB    ran.ENBID
	Report ran.Report
}

func (a Answer) site() SiteAnswer { return SiteAnswer{a.ENB.Site(), a.Report.CellReport()} }

// WriteIndications is [SiteWriteIndications] for eNodeBs alone, except that empty
// ones share an Indication with cells.
func WriteIndications(ref cbs.Reference, answers []Answer, maxOctets int) []*sbcap.WriteReplaceWarningIndication {
	return writeIndications(ref, pack(each.Of(answers, Answer.site), layout{sizes: scheduledSizes}, maxOctets))
}

// StopIndications is [SiteStopIndications] for eNodeBs alone.
func StopIndications(ref cbs.Reference, answers []Answer, maxOctets int) []*sbcap.StopWarningIndication {
	return SiteStopIndications(ref, each.Of(answers, Answer.site), maxOctets)
}
