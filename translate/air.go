package translate

import (
	"errors"
	"fmt"

	"cbgw/optional"
	"cbgw/rrc"
	"cbgw/s1ap"
)

// DefaultSIBits is the largest SI message that DCI format 1C can schedule.
// Format 1A allows 2216 bits, and low-complexity devices read 936
// (TS 36.331 5.2.1.1).
const DefaultSIBits = 1736

// Air is one whole transmission of a warning in a cell.
type Air struct {
	Paging   rrc.Paging
	Primary  []rrc.SystemInformation // SIB10, if the request has a Warning Type
	Segments []rrc.SystemInformation // the text in order, as SIB11 or SIB12
}

// ToAir returns what an eNodeB broadcasts for a request, in SI messages of at
// most siBits. When and how often is the eNodeB's to decide, from the period and
// count. The same arguments always give the same cut, so a handset can join
// segments from different repetitions.
//
// The text of a concurrent warning goes in SIB12, with any coordinates. Any
// other goes in SIB11, which has no place for them.
func ToAir(req *s1ap.WriteReplaceWarningRequest, siBits int) (Air, error) {
	var air Air
	if warningType, ok := req.WarningType.Get(); ok {
		primary := rrc.SystemInformation{SIB10: optional.Of(rrc.SIB10{
			Reference:   req.Reference,
			WarningType: warningType,
			Dummy:       req.SecurityInformation,
		})}
		bits, err := sizeInBits(&primary)
		if err != nil {
			return Air{}, err
		}
		if bits > siBits {
			return Air{}, fmt.Errorf("the primary notification takes %d bits, and an SI message holds %d", bits, siBits)
		}
		air.Primary, air.Paging.ETWS = []rrc.SystemInformation{primary}, true
	}

	switch {
	case len(req.Content) > 0 && req.DCS.Present():
		var err error
		if air.Segments, err = segment(req, siBits); err != nil {
			return Air{}, err
		}
		air.Paging.ETWS = air.Paging.ETWS || !req.Concurrent
		air.Paging.CMAS = req.Concurrent
	case air.Primary != nil:
	case len(req.Content) > 0:
		return Air{}, errors.New("nothing to broadcast: the content has no Data Coding Scheme")
	default:
		return Air{}, errors.New("nothing to broadcast: the request has neither a Warning Type nor content")
	}
	return air, nil
}

func sizeInBits(si *rrc.SystemInformation) (int, error) {
	b, err := rrc.Append(make([]byte, 0, DefaultSIBits/8), si)
	return 8 * len(b), err
}
