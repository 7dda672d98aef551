package inventory

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/config/columns"
	"cbgw/ran"
)

const (
	tacBits = 24
	eaiBits = 24
	// maxEPSTAC is the highest code that a tracking area on S1 can have.
	maxEPSTAC = 1<<16 - 1
)

// A row is a line's fields, and what their columns hold.
type row struct {
	layout *layout
	fields []string
}

// value returns the row's text for a field, and the base of the column that it is from. Both are zero if it has none.
func (r row) value(field columns.Field) (string, columns.Base) {
	taken := r.layout.taken[field]
	for i := range taken {
		text := taken[i].in(r.fields)
		if field != columns.Name {
			text = bare(text)
		}
		if text != "" {
			return text, taken[i].base
		}
	}
	return "", 0
}

func (r row) text(field columns.Field) string {
	text, _ := r.value(field)
	return text
}

func (r row) has(field columns.Field) bool { return r.text(field) != "" }

func (r row) number(field columns.Field, bits int) (uint64, error) {
	text, base := r.value(field)
	return parseWhole(field.String(), text, base, bits)
}

// bare undoes the ways in which spreadsheets keep a number as text, and in which databases write no value.
func bare(text string) string {
	if text == "" || '0' <= text[0] && text[0] <= '9' {
		return text
	}
	if quoted, ok := strings.CutPrefix(text, `="`); ok {
		return strings.TrimSuffix(quoted, `"`)
	}
	switch strings.ToLower(text) {
	case "-", "na", "n/a", "#n/a", "nan", "null", "none", `\n`:
		return ""
	}
	return strings.TrimPrefix(text, "'")
}

// isRemark reports whether the row is a comment, or the header again, as where files were joined.
func (r row) isRemark() bool {
	differs := func(c column) bool { return !strings.EqualFold(c.in(r.fields), c.heading) }
	return strings.HasPrefix(r.fields[0], "#") || !slices.ContainsFunc(r.layout.all, differs)
}

// identify reads what a cell cannot be counted without.
func (r row) identify(n *networks) (e entry, err error) {
	// Where spaces part the fields, an empty one leaves no trace, and shifts those after it.
	if width := r.layout.width; len(r.fields) > width && !isBlank(r.fields[width:]) || len(r.fields) < width && r.layout.separator == ' ' {
		return e, fmt.Errorf("it has %d fields and the header %d: put a value that holds the separator in quotes", len(r.fields), width)
	}
	if e.traits, err = r.radio(); err != nil {
		return e, err
	}
	if e.plmn, err = n.find(r.text(columns.PLMN), r.text(columns.MCC), r.text(columns.MNC)); err != nil {
		return e, err
	}
	if err := r.checkStatus(); err != nil {
		return e, err
	}
	tac, err := r.number(columns.TAC, tacBits)
	if err != nil {
		return e, err
	}
	if e.tac = [3]byte{byte(tac >> 16), byte(tac >> 8), byte(tac)}; tac > maxEPSTAC {
		e.traits |= isNG
	}
	if err := r.locateInSite(&e); err != nil {
		return e, err
	}
	// Cells that are merged in a spreadsheet are saved with their value in the first row only.
	hasSites := r.layout.has(columns.ENB) || r.layout.has(columns.GNB)
	if hasSites && e.inSiteZero() && !r.has(columns.ENB) && !r.has(columns.GNB) {
		return e, fmt.Errorf("cell %d is a number within a site, and the row names no site", e.cell)
	}
	return e, nil
}

func (r row) checkStatus() error {
	for _, c := range r.layout.taken[columns.Status] {
		text := c.in(r.fields)
		if !slices.ContainsFunc(c.inService, func(value string) bool { return strings.EqualFold(value, text) }) {
			return skipError(fmt.Sprintf("its status is %.40q", text))
		}
	}
	return nil
}

// radio goes by the other columns where the row does not say.
func (r row) radio() (traits, error) {
	text := r.text(columns.Radio)
	if text == "" {
		cell, _ := r.number(columns.Cell, ran.GNodeB.CellBits()) // zero if it is bad, which is found later
		if (r.has(columns.GNB) || r.has(columns.NCI)) && !r.has(columns.ENB) || cell>>ran.ENodeB.CellBits() != 0 {
			return isNR | isNG, nil
		}
		return 0, nil
	}
	switch radioNamed(text) {
	case lteRadio:
		return 0, nil
	case ngENBRadio:
		return isNG, nil
	case nrRadio:
		return isNR | isNG, nil
	case otherRadio:
		return 0, skipError(fmt.Sprintf("radio %.40q gets no warning from this gateway", text))
	default:
		return 0, fmt.Errorf("radio %.20q: want lte, nr or ng-enb", text)
	}
}

// locateInSite sets the cell's identity, and the length of its site's ID if the row shows it.
func (r row) locateInSite(e *entry) error {
	nr := e.traits.has(isNR)
	cellField, siteField := columns.Cell, columns.ENB
	if nr && r.has(columns.NCI) {
		cellField = columns.NCI
	}
	if nr && r.has(columns.GNB) {
		siteField = columns.GNB
	}
	cell, err := r.number(cellField, kindOf(nr).CellBits())
	if err != nil {
		return err
	}
	lengths := siteLengths(nr)
	if nr && r.has(columns.GNBBits) {
		bits, err := r.number(columns.GNBBits, 8)
		if err != nil || !slices.Contains(lengths, uint8(bits)) {
			return fmt.Errorf("gnb_bits %.20q: want %d to %d", r.text(columns.GNBBits), ran.MinGNBBits, ran.MaxGNBBits)
		}
		lengths, e.traits = []uint8{uint8(bits)}, e.traits.withSiteBits(uint8(bits))
	}
	if e.cell = ran.CellIdentity(cell); !r.has(siteField) {
		return nil
	}
	site, err := r.number(siteField, ran.MaxGNBBits)
	if err != nil {
		return err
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
	return fmt.Errorf("cell %d is neither a number within %v %d nor an identity that begins with it", cell, siteField, site)
}

// position returns unlocated for a row with none, or with the 0, 0 that tools write for none.
func (r row) position() (lat, lon int32, err error) {
	latText, lonText := r.text(columns.Lat), r.text(columns.Lon)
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
func parseEAIs(text string, base columns.Base) (eais []ran.EAI, err error) {
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(separators+"/\n", r) }) {
		eai, err := parseWhole("eai", item, base, eaiBits)
		if err != nil {
			return eais, err
		}
		eais = append(eais, ran.EAI(eai))
	}
	return eais, nil
}
