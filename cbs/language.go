package cbs

// PageWithoutLanguage returns the first page, counted from 1, that does not begin
// with a language although its coding scheme says that each does (TS 23.038
// clause 5). [DecodeText] reads such a page whole, but a handset may not.
func PageWithoutLanguage(dcs DCS, content []byte) (page int, found bool) {
	if dcs != dcsGSM7Prefixed && dcs != dcsUCS2Prefixed {
		return 0, false
	}
	pages, _ := parsePages(content)
	for i, p := range pages {
		if !beginsWithLanguage(dcs, p) {
			return i + 1, true
		}
	}
	return 0, false
}

// beginsWithLanguage looks for two letters in the 7-bit alphabet. In a 7-bit text
// a carriage return follows them, and in UCS-2 two bits of zero.
func beginsWithLanguage(dcs DCS, p []byte) bool {
	if dcs == dcsUCS2Prefixed {
		return len(p) >= 2 && p[1]>>6 == 0 && isLanguage(string(unpackSeptets(p[:2])))
	}
	septets := unpackSeptets(p)
	return len(septets) >= 3 && septets[2] == '\r' && isLanguage(string(septets[:2]))
}
