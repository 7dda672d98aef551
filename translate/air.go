package translate

import (
	"cmp"
	"errors"
	"fmt"

	"cbgw/ngap"
	"cbgw/optional"
	"cbgw/rrc"
	"cbgw/s1ap"
	"cbgw/translate/showable"
)

// DefaultSIBits is the largest SI message that DCI format 1C can schedule.
// Format 1A allows 2216 bits, and low-complexity devices read 936
// (TS 36.331 5.2.1.1).
const DefaultSIBits = 1736

// DefaultNRSIBits is the largest NR SI message (TS 38.331 5.2.1).
const DefaultNRSIBits = 2976

// Air is one whole transmission of a warning in an LTE cell.
type Air struct {
	Paging   rrc.Paging
	Primary  []rrc.SystemInformation // SIB10, if the request has a Warning Type
	Segments []rrc.SystemInformation // the text in order, as SIB11 or SIB12

	// Faults say why handsets will not show the warning as it was meant. See [showable.Warning.Faults].
	Faults []error
}

// NRAir is one whole transmission of a warning in an NR cell.
type NRAir struct {
	ShortMessage rrc.ShortMessage
	Primary      []rrc.NRSystemInformation // SIB6, if the request has a Warning Type
	Segments     []rrc.NRSystemInformation // the text in order, as SIB7 or SIB8
	Faults       []error                   // as in [Air]
}

// ToAir returns what an eNodeB broadcasts for a request, in SI messages of at
// most siBits. When and how often is the eNodeB's to decide, from the period and
// count. The same arguments always give the same cut, so a handset can join
// segments from different repetitions.
//
// The text of a concurrent warning goes in SIB12, with any coordinates. Any
// other goes in SIB11, which has no place for them. That, and whatever else a cell
// would send and a handset not show, is in the result's Faults. The error is for
// a request that no cell could send.
func ToAir(req *s1ap.WriteReplaceWarningRequest, siBits int) (Air, error) {
	primary, segments, err := lteRadio.broadcast(req, siBits)
	if err != nil {
		return Air{}, err
	}
	paging := rrc.Paging{ETWS: primary != nil || !req.Concurrent, CMAS: segments != nil && req.Concurrent}
	return Air{paging, primary, segments, faults(req)}, nil
}

// ToLTEAir is [ToAir] for an ng-eNB, which speaks NGAP and has an LTE radio.
func ToLTEAir(req *ngap.WriteReplaceWarningRequest, siBits int) (Air, error) {
	return ToAir(forAir(req), siBits)
}

// ToNRAir is [ToAir] for a gNodeB, with SIB6, SIB7 and SIB8 for SIB10, SIB11 and SIB12.
func ToNRAir(req *ngap.WriteReplaceWarningRequest, siBits int) (NRAir, error) {
	primary, segments, err := nrRadio.broadcast(forAir(req), siBits)
	if err != nil {
		return NRAir{}, err
	}
	return NRAir{rrc.ETWSAndCMAS, primary, segments, faults(forAir(req))}, nil
}

// forAir keeps what a 5G site broadcasts, which the security information is not
// (TS 38.413 9.2.8.1).
func forAir(req *ngap.WriteReplaceWarningRequest) *s1ap.WriteReplaceWarningRequest {
	return &s1ap.WriteReplaceWarningRequest{
		Reference: req.Reference, WarningType: req.WarningType, DCS: req.DCS,
		Content: req.Content, Concurrent: req.Concurrent, Coordinates: req.Coordinates,
		RepetitionPeriod: req.RepetitionPeriod, Broadcasts: req.Broadcasts,
	}
}

func faults(req *s1ap.WriteReplaceWarningRequest) []error {
	return showable.Warning{
		MessageID: req.MessageID, WarningType: req.WarningType, DCS: req.DCS,
		Content: req.Content, Coordinates: req.Coordinates, Concurrent: req.Concurrent,
		Period: cmp.Or(req.ExtendedRepetitionPeriod, req.RepetitionPeriod), Broadcasts: req.Broadcasts,
	}.Faults()
}

// A radio puts each kind of notification in its SI messages.
type radio[SI rrc.SystemInformation | rrc.NRSystemInformation] struct {
	primary   func(rrc.SIB10) SI
	secondary func(rrc.Segment) SI
	cmas      func(s rrc.Segment, coordinates []byte) SI
	message   func(*SI) rrc.Message
}

var (
	lteRadio = radio[rrc.SystemInformation]{
		primary: func(sib rrc.SIB10) rrc.SystemInformation { return rrc.SystemInformation{SIB10: optional.Of(sib)} },
		secondary: func(s rrc.Segment) rrc.SystemInformation {
			return rrc.SystemInformation{SIB11: optional.Of(rrc.SIB11{Segment: s})}
		},
		cmas: func(s rrc.Segment, coordinates []byte) rrc.SystemInformation {
			return rrc.SystemInformation{SIB12: optional.Of(rrc.SIB12{Segment: s, Coordinates: coordinates})}
		},
		message: func(si *rrc.SystemInformation) rrc.Message { return si },
	}
	nrRadio = radio[rrc.NRSystemInformation]{
		primary: func(sib rrc.SIB10) rrc.NRSystemInformation {
			return rrc.NRSystemInformation{SIB6: optional.Of(rrc.SIB6{Reference: sib.Reference, WarningType: sib.WarningType})}
		},
		secondary: func(s rrc.Segment) rrc.NRSystemInformation {
			return rrc.NRSystemInformation{SIB7: optional.Of(rrc.SIB7{Segment: s})}
		},
		cmas: func(s rrc.Segment, coordinates []byte) rrc.NRSystemInformation {
			return rrc.NRSystemInformation{SIB8: optional.Of(rrc.SIB8{Segment: s, Coordinates: coordinates})}
		},
		message: func(si *rrc.NRSystemInformation) rrc.Message { return si },
	}
)

func (r radio[SI]) broadcast(req *s1ap.WriteReplaceWarningRequest, siBits int) (primary, segments []SI, err error) {
	if warningType, ok := req.WarningType.Get(); ok {
		primary = []SI{r.primary(rrc.SIB10{Reference: req.Reference, WarningType: warningType, Dummy: req.SecurityInformation})}
		bits, err := r.sizeInBits(&primary[0])
		if err != nil {
			return nil, nil, err
		}
		if bits > siBits {
			return nil, nil, fmt.Errorf("the primary notification takes %d bits, and an SI message holds %d", bits, siBits)
		}
	}

	switch {
	case len(req.Content) > 0 && req.DCS.Present():
		segments, err = r.segment(req, siBits)
	case primary != nil:
	case len(req.Content) > 0:
		err = errors.New("nothing to broadcast: the content has no Data Coding Scheme")
	default:
		err = errors.New("nothing to broadcast: the request has neither a Warning Type nor content")
	}
	return primary, segments, err
}

func (r radio[SI]) sizeInBits(si *SI) (int, error) {
	b, err := rrc.Append(make([]byte, 0, DefaultSIBits/8), r.message(si))
	return 8 * len(b), err
}
