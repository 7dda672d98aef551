package inventory

import (
	"regexp"
	"slices"
	"strings"
)

// A radio is what a column of radios can say.
type radio int

const (
	unknownRadio radio = iota
	lteRadio
	ngENBRadio
	nrRadio
	otherRadio // one that gets no warning from this gateway
)

var radios = map[string]radio{
	"lte": lteRadio, "4g": lteRadio, "4glte": lteRadio, "ltefdd": lteRadio, "ltetdd": lteRadio, "ltea": lteRadio,
	"eutra": lteRadio, "eutran": lteRadio, "enb": lteRadio, "enodeb": lteRadio,
	"ngenb": ngENBRadio, "elte": ngENBRadio,
	"nr": nrRadio, "5g": nrRadio, "5gnr": nrRadio, "nr5g": nrRadio, "5gsa": nrRadio, "nrsa": nrRadio, "gnb": nrRadio, "gnodeb": nrRadio,
	"gsm": otherRadio, "2g": otherRadio, "umts": otherRadio, "wcdma": otherRadio, "3g": otherRadio, "cdma": otherRadio,
	"nbiot": otherRadio, "nsa": otherRadio, "5gnsa": otherRadio, "nrnsa": otherRadio,
}

// band is the frequency that planning tools add to a radio's name, as in GSM900.
var band = regexp.MustCompile(`\d{3,4}(mhz)?$`)

// radioNamed takes a name among other words, as in "FDD-LTE", unless those name another radio.
func radioNamed(text string) radio {
	if r, ok := radios[strings.ToLower(text)]; ok {
		return r
	}
	whole := band.ReplaceAllString(plain(text), "")
	if r, ok := radios[whole]; ok {
		return r
	}
	// These are kinds of LTE and NR, and so may stand beside those names.
	parts := strings.Fields(words(text))
	if strings.Contains(letters(text), "nbiot") || slices.Contains(parts, "nsa") {
		return otherRadio
	}
	found := unknownRadio
	for _, word := range parts {
		switch r := radios[band.ReplaceAllString(word, "")]; {
		case found == unknownRadio:
			found = r
		case r != unknownRadio && r != found:
			return unknownRadio
		}
	}
	return found
}
