package ietest

import (
	"math/rand/v2"

	"cbgw/cbs"
	"cbgw/internal/wire/ie"
	"cbgw/optional"
	"cbgw/ran"
)

// Random makes valid values from a seed, and favours those at their bounds.
type Random struct{ *rand.Rand }

// NewRandom returns the generator for a seed.
func NewRandom(seed uint64) Random { return Random{rand.New(rand.NewPCG(seed, 0))} }

// Bool is true half of the time.
func (r Random) Bool() bool { return r.IntN(2) == 0 }

// Between returns a number from lo to hi, of any magnitude.
func Between[T unsigned](r Random, lo, hi T) T {
	if r.IntN(4) == 0 {
		return []T{lo, hi}[r.IntN(2)]
	}
	return lo + T(r.Uint64N(uint64(hi-lo)+1)>>(r.IntN(3)*r.IntN(9)))
}

// OrZero returns v half of the time.
func OrZero[T any](r Random, v T) T {
	var zero T
	return []T{zero, v}[r.IntN(2)]
}

// Sometimes holds v half of the time.
func Sometimes[T any](r Random, v T) optional.Value[T] { return OrZero(r, optional.Of(v)) }

// Some returns 1 to most items, and mostly few. Lists stay below 300 items.
func Some[T any](r Random, most int, item func() T) []T {
	n := 1 + r.IntN(min(most, 4))
	if r.IntN(30) == 0 {
		n = min(most, 299)
	}
	items := make([]T, n)
	for i := range items {
		items[i] = item()
	}
	return items
}

// Octets returns lo to hi octets.
func (r Random) Octets(lo, hi uint16) []byte {
	b := make([]byte, Between(r, lo, hi))
	for i := range b {
		b[i] = byte(r.Uint32())
	}
	return b
}

// Reference returns any identifier and serial number.
func (r Random) Reference() cbs.Reference {
	return cbs.Reference{MessageID: cbs.MessageID(r.Uint32()), SerialNumber: cbs.SerialNumber(r.Uint32())}
}

// PLMN returns any three octets.
func (r Random) PLMN() ran.PLMN { return ran.PLMN(r.Octets(3, 3)) }

// TAI returns a tracking area.
func (r Random) TAI() ran.TAI { return ran.TAI{PLMN: r.PLMN(), TAC: Between[ran.TAC](r, 0, 1<<16-1)} }

// ECGI returns a cell.
func (r Random) ECGI() ran.ECGI {
	return ran.ECGI{PLMN: r.PLMN(), Cell: Between[ran.CellID](r, 0, 1<<28-1)}
}

// EAI returns an emergency area.
func (r Random) EAI() ran.EAI { return Between[ran.EAI](r, 0, 1<<24-1) }

// ENBID returns an eNB ID of any kind.
func (r Random) ENBID() ran.ENBID {
	kind := ran.ENBKind(r.IntN(4))
	return ran.ENBID{PLMN: r.PLMN(), Kind: kind, Number: Between[uint32](r, 0, 1<<kind.Bits()-1)}
}

// Area returns an area of any form, or none.
func (r Random) Area() ran.Area {
	const most = ie.MaxAreas
	tais := Some(r, most, func() ran.TrackingArea { return r.TAI().TrackingArea() })
	return []ran.Area{{}, {Cells: r.CGIs(false, most)}, {TAIs: tais}, {EAIs: Some(r, most, r.EAI)}}[r.IntN(4)]
}

// Report returns any of the three lists, with counts up to broadcasts.
func (r Random) Report(broadcasts uint16) ran.Report {
	cells := func() []ran.CellCount {
		return Some(r, 40, func() ran.CellCount {
			return ran.CellCount{Cell: r.ECGI().CGI(), Broadcasts: Between(r, 0, broadcasts)}
		})
	}
	return ran.Report{
		Cells: OrZero(r, cells()),
		TAIs: OrZero(r, Some(r, ie.MaxAreas, func() ran.TrackingAreaCells {
			return ran.TrackingAreaCells{TAI: r.TAI().TrackingArea(), Cells: cells()}
		})),
		EAIs: OrZero(r, Some(r, ie.MaxAreas, func() ran.EAICells { return ran.EAICells{EAI: r.EAI(), Cells: cells()} })),
	}
}

// Diagnostics returns any diagnostics whose triggering message is at most last.
func (r Random) Diagnostics(last ie.Kind) ie.Diagnostics {
	return ie.Diagnostics{
		Procedure:   Sometimes(r, ie.ProcedureCode(r.Uint32())),
		Trigger:     Sometimes(r, Between(r, 0, last)),
		Criticality: Sometimes(r, Between(r, 0, ie.Notify)),
		IEs: OrZero(r, Some(r, 256, func() ie.IEDiagnostic {
			return ie.IEDiagnostic{Criticality: Between(r, 0, ie.Notify), ID: ie.ID(r.Uint32()), Error: Between(r, 0, ie.IEMissing)}
		})),
	}
}
