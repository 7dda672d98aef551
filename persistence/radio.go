package persistence

import (
	"time"

	"cbgw/ran"
)

// Radio is the radio of a cell. An ng-eNB's is LTE.
type Radio string

// The radios.
const (
	LTE Radio = "lte"
	NR  Radio = "nr"
)

// Kinds returns the kinds of site that have the radio.
func (r Radio) Kinds() ran.SiteKinds {
	if r == NR {
		return ran.KindsOf(ran.GNodeB)
	}
	return ran.KindsOf(ran.ENodeB, ran.NgENB)
}

// RadiosOf returns the radios that some kinds of site have.
func RadiosOf(kinds ran.SiteKinds) []Radio {
	radios := []Radio{}
	for _, radio := range []Radio{LTE, NR} {
		if radio.Kinds()&kinds != 0 {
			radios = append(radios, radio)
		}
	}
	return radios
}

// RadioLife is stored for each radio on which no Stop or replacement has ended a warning.
type RadioLife struct {
	Radio Radio `json:"radio"`
	// ExpiresAt is when its broadcasts run out there; zero if only a Stop ends it.
	ExpiresAt time.Time `json:"expires_at,omitzero"`
}
