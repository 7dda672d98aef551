package translate

import "cbgw/ran"

// The most octets that each part of an Indication takes in aligned PER. Adding
// these up costs far less than encoding each candidate to see whether it fits.
const (
	// The PDU with its reference (20), the list IE with its three forms (15),
	// and the empty list in its extension container (8).
	envelopeOctets = 43

	areaOctets      = 9 // a TAI or an EAI, and the start of its cell list
	emptySiteOctets = 9

	// A 5GS TAC, and the count of 5GS empty sites, are each longer by this.
	extra5GSOctets = 1

	// A long value is cut into fragments of at least this size, at the cost
	// of an octet each, once as an IE and once as a PDU.
	fragmentOctets = 16384
)

// cellSizes is the octets of a reported cell of each radio.
type cellSizes struct{ lte, nr int }

var (
	scheduledSizes = cellSizes{lte: 7, nr: 8}
	cancelledSizes = cellSizes{lte: 10, nr: 11}
)

// The bounds of the lists (TS 29.168 4.4.7).
const (
	maxListed    = 65535
	maxEmptyENBs = 256
)

// layout is what differs between the kinds of Indication.
type layout struct {
	sizes      cellSizes
	emptyApart bool // empty sites share no batch with cells
}

// A batch is the contents of one Indication, in its 4G IEs or in its 5GS ones.
type batch struct {
	fiveG  bool
	report ran.Report
	empty  []ran.SiteID
}

func pack(answers []Answer, l layout, maxOctets int) []batch {
	var all merged
	for _, a := range answers {
		all.add(a)
	}
	// No list of cells or areas can outgrow its bound in a batch of this size.
	capacity := min(maxOctets-envelopeOctets-2*(maxOctets/fragmentOctets), maxListed*l.sizes.lte)
	eps := packer{layout: l, capacity: capacity, taiOctets: areaOctets, maxEmpty: maxEmptyENBs}
	fiveG := packer{layout: l, fiveG: true, capacity: capacity - extra5GSOctets, taiOctets: areaOctets + extra5GSOctets, maxEmpty: maxListed}
	return append(eps.pack(&all.eps), fiveG.pack(&all.fiveG)...)
}

// A packer fills one batch after another, for one generation.
type packer struct {
	layout
	fiveG     bool
	capacity  int // octets in a batch, after the envelope
	taiOctets int
	maxEmpty  int

	batches []batch
	room    int // octets left in the last batch
}

func (p *packer) pack(l *lists) []batch {
	p.addCells(l.cells, 0, func(r *ran.Report, part []ran.CellCount) { r.Cells = part })
	for _, tai := range l.tais.order {
		p.addCells(l.tais.cells[tai], p.taiOctets, func(r *ran.Report, part []ran.CellCount) {
			r.TAIs = append(r.TAIs, ran.TrackingAreaCells{TAI: tai, Cells: part})
		})
	}
	for _, eai := range l.eais.order {
		p.addCells(l.eais.cells[eai], areaOctets, func(r *ran.Report, part []ran.CellCount) {
			r.EAIs = append(r.EAIs, ran.EAICells{EAI: eai, Cells: part})
		})
	}
	if p.emptyApart {
		p.room = 0
	}
	for _, site := range l.empty {
		b := p.reserve(emptySiteOctets)
		if b.empty = append(b.empty, site); len(b.empty) == p.maxEmpty {
			p.room = 0
		}
	}
	return p.batches
}

// addCells spreads one list of cells over as many batches as it needs. Each part
// costs headOctets, and put adds it to its batch.
func (p *packer) addCells(cells []ran.CellCount, headOctets int, put func(*ran.Report, []ran.CellCount)) {
	cellOctets := p.sizes.lte
	if isNR(cells) {
		cellOctets = p.sizes.nr
	}
	for len(cells) > 0 {
		b := p.reserve(headOctets + cellOctets)
		more := min(len(cells)-1, max(p.room, 0)/cellOctets)
		p.room -= more * cellOctets
		n := 1 + more
		put(&b.report, cells[:n:n])
		cells = cells[n:]
	}
}

// reserve takes octets from the last batch, or else from a new one, and returns it.
func (p *packer) reserve(octets int) *batch {
	if p.room < octets {
		p.batches, p.room = append(p.batches, batch{fiveG: p.fiveG}), p.capacity
	}
	p.room -= octets
	return &p.batches[len(p.batches)-1]
}
