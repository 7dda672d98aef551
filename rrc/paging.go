package rrc

import "cbgw/internal/wire/per"

// Paging wakes handsets to read system information (TS 36.331 6.2.2). Records
// that page single subscribers are skipped.
type Paging struct {
	SystemInfoModification bool `json:"system_info_modification,omitempty"`
	ETWS                   bool `json:"etws,omitempty"` // SIB10 or SIB11 is on air
	CMAS                   bool `json:"cmas,omitempty"` // SIB12 is on air
}

// Channel returns [PCCH].
func (*Paging) Channel() Channel { return PCCH }

// Each indication is an optional ENUMERATED {true}: its presence bit is all of it.

func (p *Paging) encode(w *per.Writer) {
	w.Bool(false) // pagingRecordList
	w.Bool(p.SystemInfoModification)
	w.Bool(p.ETWS)
	w.Bool(p.CMAS) // Paging-v890-IEs
	if p.CMAS {
		w.Bool(false) // lateNonCriticalExtension
		w.Bool(true)  // Paging-v920-IEs
		w.Bool(true)  // cmas-Indication-r9
		w.Bool(false) // nonCriticalExtension
	}
}

func (p *Paging) decode(r *per.Reader) {
	field(r, "paging", func() {
		hasRecords := r.Bool()
		p.SystemInfoModification = r.Bool()
		p.ETWS = r.Bool()
		hasV890 := r.Bool()
		if hasRecords {
			field(r, "pagingRecordList", func() { skipPagingRecords(r) })
		}
		if hasV890 {
			field(r, "nonCriticalExtension", func() { p.decodeV890(r) })
		}
	})
}

func (p *Paging) decodeV890(r *per.Reader) {
	hasLate, hasV920 := r.Bool(), r.Bool()
	if hasLate {
		r.Octets()
	}
	p.CMAS = hasV920 && r.Bool()
}

func skipPagingRecords(r *per.Reader) {
	const (
		maxPageRec     = 16
		sTMSI, imsi    = 0, 1
		rootIdentities = 2
	)
	for range r.Int(1, maxPageRec) {
		extended := r.Bool()
		switch r.Index(rootIdentities) {
		case sTMSI:
			r.Bits(8 + 32)
		case imsi:
			for range r.Int(6, 21) {
				r.Int(0, 9)
			}
		default:
			r.Octets()
		}
		r.Bool() // cn-Domain
		if extended {
			r.Additions(nil)
		}
	}
}
