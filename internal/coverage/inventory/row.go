package inventory

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cbgw/ran"
)

const (
	tacBits = 24
	eaiBits = 24
	// maxEPSTAC is the highest code that a tracking area on S1 can have.
	maxEPSTAC = 1<<16 - 1
)

// A row is a line's fields under their header.
type row struct {
	header *header
	fields []string
}

func (r row) value(of role) string { return r.header.value(r.fields, of) }

// identify reads what a cell cannot be counted without.
func (r row) identify(n *networks) (e entry, err error) {
	if extra := r.fields[min(len(r.fields), len(r.header.names)):]; strings.Join(extra, "") != "" {
		return e, fmt.Errorf("it has %d fields and the header %d: put a value that holds the separator in quotes", len(r.fields), len(r.header.names))
	}
	if e.traits, err = r.radio(); err != nil {
		return e, err
	}
	if e.plmn, err = n.find(r.value(rolePLMN), r.value(roleMCC), r.value(roleMNC)); err != nil {
		return e, err
	}
	tac, err := parseWhole("tac", r.value(roleTAC), tacBits)
	if err != nil {
		return e, err
	}
	if e.tac = [3]byte{byte(tac >> 16), byte(tac >> 8), byte(tac)}; tac > maxEPSTAC {
		e.traits |= isNG
	}
	return e, r.locateInSite(&e)
}

// radio goes by the other columns where the row does not say.
func (r row) radio() (traits, error) {
	text := r.value(roleRadio)
	if text == "" {
		cell, _ := parseWhole("cell", r.value(roleCell), ran.GNodeB.CellBits()) // zero if it is bad, which is found later
		if r.value(roleGNB)+r.value(roleNCI) != "" && r.value(roleENB) == "" || cell>>ran.ENodeB.CellBits() != 0 {
			return isNR | isNG, nil
		}
		return 0, nil
	}
	switch plain(text) {
	case "lte", "4g", "4glte", "ltefdd", "ltetdd", "ltea", "eutra", "eutran", "enb", "enodeb":
		return 0, nil
	case "ngenb", "elte":
		return isNG, nil
	case "nr", "5g", "5gnr", "nr5g", "5gsa", "nrsa", "gnb", "gnodeb":
		return isNR | isNG, nil
	case "gsm", "2g", "umts", "wcdma", "3g", "cdma", "nbiot", "nsa", "5gnsa", "nrnsa":
		return 0, skipError(fmt.Sprintf("radio %q gets no warning from this gateway", text))
	}
	return 0, fmt.Errorf("radio %.20q: want lte, nr or ng-enb", text)
}

// locateInSite sets the cell's identity, and the length of its site's ID if the row names the site.
func (r row) locateInSite(e *entry) error {
	nr := e.traits.has(isNR)
	what, cellText, siteText := "enb", r.value(roleCell), r.value(roleENB)
	if nr {
		what, cellText, siteText = "gnb", cmp.Or(r.value(roleNCI), cellText), cmp.Or(r.value(roleGNB), siteText)
	}
	cell, err := parseWhole("cell", cellText, kindOf(nr).CellBits())
	if e.cell = ran.CellIdentity(cell); err != nil || siteText == "" {
		return err
	}
	site, err := parseWhole(what, siteText, ran.MaxGNBBits)
	if err != nil {
		return err
	}
	lengths := siteLengths(nr)
	if text := r.value(roleGNBBits); nr && text != "" {
		bits, err := parseWhole("gnb_bits", text, 8)
		if err != nil || !slices.Contains(lengths, uint8(bits)) {
			return fmt.Errorf("gnb_bits %.20q: want %d to %d", text, ran.MinGNBBits, ran.MaxGNBBits)
		}
		lengths = []uint8{uint8(bits)}
	}
	for _, bits := range lengths {
		id, ok := join(nr, site, bits, cell)
		guessed := len(lengths) > 1 && uint64(id) != cell
		// An LTE cell numbered above 255 is likelier a slip than a short macro eNodeB's.
		if !ok || guessed && int(bits) < ran.MacroENB.Bits() {
			continue
		}
		if e.cell, e.traits = id, e.traits.withSiteBits(bits); guessed {
			e.traits |= isGuessed
		}
		return nil
	}
	return fmt.Errorf("cell %d is neither a number within %s %d nor an identity that begins with it", cell, what, site)
}

// position returns unlocated for a row with none, or with the 0, 0 that tools write for none.
func (r row) position() (lat, lon int32, err error) {
	latText, lonText := r.value(roleLat), r.value(roleLon)
	if latText == "" && lonText == "" {
		return unlocated, 0, nil
	} else if latText == "" || lonText == "" {
		return unlocated, 0, errors.New("it has only one of latitude and longitude")
	}
	lat, latErr := latitude.parse(latText)
	lon, lonErr := longitude.parse(lonText)
	if err = cmp.Or(latErr, lonErr); err != nil || lat == 0 && lon == 0 {
		return unlocated, 0, err
	}
	return lat, lon, nil
}

// parseEAIs reads a cell's emergency areas, of which it may have several.
func parseEAIs(text string) (eais []ran.EAI, err error) {
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(separators+"/\n", r) }) {
		eai, err := parseWhole("eai", item, eaiBits)
		if err != nil {
			return eais, err
		}
		eais = append(eais, ran.EAI(eai))
	}
	return eais, nil
}
