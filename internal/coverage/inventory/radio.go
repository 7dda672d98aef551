package inventory

import (
	"regexp"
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

func radioNamed(text string) radio {
	if r, ok := radios[strings.ToLower(text)]; ok {
		return r
	}
	return radios[band.ReplaceAllString(plain(text), "")]
}
