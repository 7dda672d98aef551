package send

import (
	"errors"
	"strings"

	"cbgw/ran"
)

// A Radio is a value of --radio.
type Radio string

// The radios.
const (
	LTE   Radio = "lte"    // eNodeBs
	NR    Radio = "nr"     // all of 5G: gNodeBs and ng-eNBs
	GNB   Radio = "gnb"    // gNodeBs alone
	NgENB Radio = "ng-enb" // ng-eNBs alone
)

// ParseRadio reads a radio's name, or a usual synonym.
func ParseRadio(s string) (Radio, error) {
	switch strings.ToLower(s) {
	case "lte", "4g", "enb":
		return LTE, nil
	case "nr", "5g":
		return NR, nil
	case "gnb":
		return GNB, nil
	case "ng-enb":
		return NgENB, nil
	}
	return "", errors.New("want lte, nr, gnb or ng-enb")
}

func (r Radio) String() string { return string(r) }

// mainKind returns the kind of site that the radio is named for.
func (r Radio) mainKind() ran.SiteKind {
	switch r {
	case LTE:
		return ran.ENodeB
	case NgENB:
		return ran.NgENB
	default:
		return ran.GNodeB
	}
}

func (r Radio) takes(kind ran.SiteKind) bool {
	return kind == r.mainKind() || r == NR && kind == ran.NgENB
}

// everyKind is in the order of sending: the rarest kind of site is last.
var everyKind = []ran.SiteKind{ran.ENodeB, ran.GNodeB, ran.NgENB}

var (
	// labels name each kind's requests in the output.
	labels = [...]Radio{ran.ENodeB: LTE, ran.GNodeB: NR, ran.NgENB: NgENB}
	// onlyKind holds the value of --radio that takes each kind and no other.
	onlyKind = [...]Radio{ran.ENodeB: LTE, ran.GNodeB: GNB, ran.NgENB: NgENB}
)
