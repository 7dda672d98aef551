package persistence

import "cbgw/ran"

// SiteKey packs a site's ID so that it indexes small and sorts by kind and number:
// kind << 60 | PLMN << 36 | length of the number << 32 | number.
type SiteKey int64

// KeyOf returns a site's key.
func KeyOf(id ran.SiteID) SiteKey {
	length := SiteKey(id.Bits - ran.MinGNBBits)
	if enb, ok := id.ENB(); ok {
		length = SiteKey(enb.Kind)
	}
	plmn := SiteKey(id.PLMN[0])<<16 | SiteKey(id.PLMN[1])<<8 | SiteKey(id.PLMN[2])
	return SiteKey(id.Kind)<<60 | plmn<<36 | length&0xf<<32 | SiteKey(id.Number)
}

// Kind returns the kind of the site.
func (k SiteKey) Kind() ran.SiteKind { return ran.SiteKind(k >> 60) }

// ID is the opposite of [KeyOf].
func (k SiteKey) ID() ran.SiteID {
	length := uint8(k >> 32 & 0xf)
	id := ran.SiteID{PLMN: ran.PLMN{byte(k >> 52), byte(k >> 44), byte(k >> 36)}, Kind: k.Kind(), Bits: ran.MinGNBBits + length, Number: uint32(k)}
	if id.Kind != ran.GNodeB {
		id.Bits = uint8(ran.ENBKind(length).Bits())
	}
	return id
}
