package translate

import (
	"cbgw/cbs"
	"cbgw/ran"
	"cbgw/sbcap"
)

// Answer is one eNodeB's response to a request. A zero Report means that it
// broadcast, or stopped, nothing.
type Answer struct {
	ENB    ran.ENBID
	Report ran.Report
}

// WriteIndications merges the answers to a Write-Replace Warning Request into
// Indications that each encode to at most maxOctets.
//
// Cells stay in the form in which they were reported, and those of one tracking
// or emergency area are listed together. An eNodeB that reported none goes in
// the Broadcast Empty Area List. Nothing is ever left out: if maxOctets is too
// small even for one cell, each Indication holds one.
func WriteIndications(ref cbs.Reference, answers []Answer, maxOctets int) []*sbcap.WriteReplaceWarningIndication {
	var indications []*sbcap.WriteReplaceWarningIndication
	for _, b := range pack(answers, scheduledCellOctets, maxOctets) {
		indications = append(indications, &sbcap.WriteReplaceWarningIndication{Reference: ref, Scheduled: b.report, Empty: b.empty})
	}
	return indications
}

// StopIndications is [WriteIndications] for the answers to a Kill Request.
func StopIndications(ref cbs.Reference, answers []Answer, maxOctets int) []*sbcap.StopWarningIndication {
	var indications []*sbcap.StopWarningIndication
	for _, b := range pack(answers, cancelledCellOctets, maxOctets) {
		indications = append(indications, &sbcap.StopWarningIndication{Reference: ref, Cancelled: b.report, Empty: b.empty})
	}
	return indications
}

// The most octets that each part of an Indication takes in aligned PER. Adding
// these up costs far less than encoding each candidate to see whether it fits.
const (
	// The PDU with its reference (20), the list IE with its three forms (15),
	// and the empty list in its extension container (8).
	envelopeOctets = 43

	scheduledCellOctets = 7
	cancelledCellOctets = 10
	areaOctets          = 9 // a TAI or an EAI, and the start of its cell list
	emptyENBOctets      = 9

	// A long value is cut into fragments of at least this size, at the cost
	// of an octet each, once as an IE and once as a PDU.
	fragmentOctets = 16384
)

// The bounds of the lists (TS 29.168 4.4.7).
const (
	maxListed    = 65535
	maxEmptyENBs = 256
)

// A batch is the contents of one Indication.
type batch struct {
	report ran.Report
	empty  []ran.ENBID
}

// A packer fills one batch after another.
type packer struct {
	batches    []batch
	cellOctets int
	capacity   int // octets in a batch, after the envelope
	room       int // octets left in the last batch
}

func pack(answers []Answer, cellOctets, maxOctets int) []batch {
	var (
		cells []ran.ReportedCell
		tais  groups[ran.TAI]
		eais  groups[ran.EAI]
		empty []ran.ENBID
	)
	for _, a := range answers {
		if a.Report.IsZero() {
			empty = append(empty, a.ENB)
		}
		cells = append(cells, a.Report.Cells...)
		for _, area := range a.Report.TAIs {
			tais.add(area.TAI, area.Cells)
		}
		for _, area := range a.Report.EAIs {
			eais.add(area.EAI, area.Cells)
		}
	}

	capacity := maxOctets - envelopeOctets - 2*(maxOctets/fragmentOctets)
	// No list can outgrow its bound in a batch of this size.
	p := packer{cellOctets: cellOctets, capacity: min(capacity, maxListed*cellOctets)}
	p.addCells(cells, 0, func(r *ran.Report, part []ran.ReportedCell) { r.Cells = part })
	for _, tai := range tais.order {
		p.addCells(tais.cells[tai], areaOctets, func(r *ran.Report, part []ran.ReportedCell) {
			r.TAIs = append(r.TAIs, ran.TAIReport{TAI: tai, Cells: part})
		})
	}
	for _, eai := range eais.order {
		p.addCells(eais.cells[eai], areaOctets, func(r *ran.Report, part []ran.ReportedCell) {
			r.EAIs = append(r.EAIs, ran.EAIReport{EAI: eai, Cells: part})
		})
	}
	for _, enb := range empty {
		p.addEmpty(enb)
	}
	return p.batches
}

// addCells spreads one list of cells over as many batches as it needs. Each part
// costs headOctets, and put adds it to its batch.
func (p *packer) addCells(cells []ran.ReportedCell, headOctets int, put func(*ran.Report, []ran.ReportedCell)) {
	for len(cells) > 0 {
		b := p.reserve(headOctets + p.cellOctets)
		more := min(len(cells)-1, max(p.room, 0)/p.cellOctets)
		p.room -= more * p.cellOctets
		n := 1 + more
		put(&b.report, cells[:n:n])
		cells = cells[n:]
	}
}

func (p *packer) addEmpty(enb ran.ENBID) {
	b := p.reserve(emptyENBOctets)
	if b.empty = append(b.empty, enb); len(b.empty) == maxEmptyENBs {
		p.room = 0
	}
}

// reserve takes octets from the last batch, or else from a new one, and returns it.
func (p *packer) reserve(octets int) *batch {
	if p.room < octets {
		p.batches, p.room = append(p.batches, batch{}), p.capacity
	}
	p.room -= octets
	return &p.batches[len(p.batches)-1]
}

// groups gathers cells by area, and keeps the areas in order of first mention.
type groups[Area comparable] struct {
	order []Area
	cells map[Area][]ran.ReportedCell
}

func (g *groups[Area]) add(area Area, cells []ran.ReportedCell) {
	if g.cells == nil {
		g.cells = make(map[Area][]ran.ReportedCell)
	}
	known, ok := g.cells[area]
	if !ok {
		g.order = append(g.order, area)
	}
	g.cells[area] = append(known, cells...)
}
