package ngap

import (
	"cbgw/internal/wire/ie"
	"cbgw/internal/wire/per"
	"cbgw/optional"
	"cbgw/ran"
)

// SupportedTA is a tracking area code and the networks that a node broadcasts with it.
type SupportedTA struct {
	TAC        ran.TAC5G    `json:"tac"`
	PLMNs      []PLMNSlices `json:"plmns"` // 1 to 12
	Extensions []Extension  `json:"extensions,omitempty"`
}

var supportedTAType = ie.Extended(ie.TAC5G, plmnList(idNPNSupport, idExtendedTAISlices, idTAINSAGSupport),
	[]ie.ID{idConfiguredTAC, idRATInformation},
	func(tac ran.TAC5G, plmns []PLMNSlices, x []Extension) SupportedTA { return SupportedTA{tac, plmns, x} },
	func(ta SupportedTA) (ran.TAC5G, []PLMNSlices, []Extension) { return ta.TAC, ta.PLMNs, ta.Extensions })

// PLMNSlices is a network, and the slices of it that a tracking area or an AMF supports.
type PLMNSlices struct {
	PLMN       ran.PLMN    `json:"plmn"`
	Slices     []Slice     `json:"slices"` // 1 to 1024
	Extensions []Extension `json:"extensions,omitempty"`
}

func plmnList(extensions ...ie.ID) ie.Type[[]PLMNSlices] {
	return ie.List(ie.Extended(ie.PLMN, ie.List(sliceItemType, 1024), extensions,
		func(plmn ran.PLMN, slices []Slice, x []Extension) PLMNSlices { return PLMNSlices{plmn, slices, x} },
		func(p PLMNSlices) (ran.PLMN, []Slice, []Extension) { return p.PLMN, p.Slices, p.Extensions }), 12)
}

// Slice is an S-NSSAI, which names a network slice (TS 23.003 28.4.2).
type Slice struct {
	SST uint8                  `json:"sst"`         // the type of service
	SD  optional.Value[uint32] `json:"sd,omitzero"` // 24 bits that tell slices of one type apart
}

var (
	sstType = ie.Number[uint8](8)
	sdType  = ie.Maybe(ie.Number[uint32](24))

	// An item is a SEQUENCE around the S-NSSAI's own.
	sliceItemType = ie.Type[Slice]{
		Read: func(r *ie.Reader) Slice {
			var hasSD bool
			outer, inner := r.Begin(), r.BeginWith(&hasSD)
			s := Slice{sstType.Read(r), sdType.ReadIf(r, hasSD)}
			r.Finish(inner)
			r.Finish(outer)
			return s
		},
		Write: func(w *per.Writer, s Slice) {
			ie.Begin(w)
			ie.Begin(w, s.SD.Present())
			sstType.Write(w, s.SST)
			sdType.WriteIf(w, s.SD)
		},
		MinBits: 5 + sstType.MinBits,
	}
)

// GUAMI identifies an AMF (TS 23.003 2.10.1).
type GUAMI struct {
	PLMN    ran.PLMN `json:"plmn"`
	Region  uint8    `json:"region"`
	Set     uint16   `json:"set"`     // 10 bits
	Pointer uint8    `json:"pointer"` // 6 bits
	// Backup is the name of the AMF that takes over this identity, if there is one.
	Backup string `json:"backup,omitempty"`
}

var (
	regionType  = ie.Number[uint8](8)
	setType     = ie.Number[uint16](10)
	pointerType = ie.Number[uint8](6)

	servedGUAMIType = ie.Type[GUAMI]{
		Read: func(r *ie.Reader) GUAMI {
			var hasBackup bool
			outer, inner := r.BeginWith(&hasBackup), r.Begin()
			g := GUAMI{PLMN: ie.PLMN.Read(r), Region: regionType.Read(r), Set: setType.Read(r), Pointer: pointerType.Read(r)}
			r.Finish(inner)
			g.Backup = ie.CoreName.ReadIf(r, hasBackup)
			r.Finish(outer, idGUAMIType)
			return g
		},
		Write: func(w *per.Writer, g GUAMI) {
			ie.Begin(w, g.Backup != "")
			ie.Begin(w)
			ie.PLMN.Write(w, g.PLMN)
			regionType.Write(w, g.Region)
			setType.Write(w, g.Set)
			pointerType.Write(w, g.Pointer)
			ie.CoreName.WriteIf(w, g.Backup)
		},
		MinBits: 5 + ie.PLMN.MinBits + 24,
	}
)
