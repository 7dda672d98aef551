package request

import (
	"hash/maphash"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

var textSeed = maphash.MakeSeed()

// Text returns the digest of a write's text and its coding, or zero if it has none.
func (r Request) Text() ledger.TextDigest {
	if r.Write == nil || len(r.Write.Content) == 0 {
		return 0
	}
	type text struct {
		coding  optional.Value[cbs.DCS]
		content string
	}
	return ledger.TextDigest(maphash.Comparable(textSeed, text{r.Write.DCS, string(r.Write.Content)}) | 1)
}

// Message encodes a write without its sites, its area and its count of broadcasts. What is left is
// the same in a warning and in all of its reloads, and is all that a catch-up needs of the request.
func (r Request) Message() ([]byte, error) {
	bare := *r.Write
	bare.TAIs, bare.Area, bare.ENB = nil, ran.Area{}, optional.Value[ran.ENBID]{}
	bare.TAIs5GS, bare.Area5GS, bare.Site5GS = nil, ran.Area{}, optional.Value[ran.SiteID]{}
	bare.NR, bare.Broadcasts = r.Write.Kinds().Has(ran.GNodeB), 0
	return sbcap.Append(nil, &bare)
}
