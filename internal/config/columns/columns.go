// Package columns parses the setting cells-columns, with which the operator
// says what the columns of an inventory hold.
package columns

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Field is what a column holds.
type Field int

// The fields, in the order in which they are shown.
const (
	Radio Field = iota
	PLMN
	MCC
	MNC
	TAC
	ENB
	GNB
	GNBBits
	Cell
	NCI
	EAI
	Name
	Lat
	Lon
	Status // says whether a row's cell is in service
	Ignore // holds nothing that the gateway needs

	Fields // how many there are
)

var names = [Fields]string{
	Radio: "radio", PLMN: "plmn", MCC: "mcc", MNC: "mnc", TAC: "tac", ENB: "enb", GNB: "gnb", GNBBits: "gnb_bits",
	Cell: "cell", NCI: "nci", EAI: "eai", Name: "name", Lat: "lat", Lon: "lon", Status: "status", Ignore: "ignore",
}

func (f Field) String() string { return names[f] }

// HasBase reports whether the field is a code or an identity, which files give in decimal or in hexadecimal.
func (f Field) HasBase() bool { return slices.Contains([]Field{TAC, ENB, GNB, Cell, NCI, EAI}, f) }

// Repeats reports whether several columns may be named for the field.
func (f Field) Repeats() bool { return f == Status || f == Ignore }

// A Base is how a column's numbers are written. Zero leaves it to the heading.
type Base int

// The bases.
const (
	Decimal Base = 10
	Hex     Base = 16
)

// A Choice is one item of the setting: FIELD=COLUMN, FIELD=COLUMN:hex, FIELD=COLUMN:dec or status=COLUMN:VALUE|VALUE.
type Choice struct {
	Field Field
	// The column is given by its Heading, or else by its Number, counted from 1.
	Heading string
	Number  int
	Base    Base
	// InService lists the values with which a Status column lets a row count.
	InService []string
}

// Parse reads one item of the setting.
func Parse(text string) (Choice, error) {
	name, column, _ := strings.Cut(text, "=")
	c := Choice{Field: Field(slices.Index(names[:], strings.ToLower(strings.TrimSpace(name))))}
	if c.Field < 0 {
		return Choice{}, fmt.Errorf("%.60q is not FIELD=HEADING or FIELD=NUMBER, where FIELD is one of %s", text, strings.Join(names[:], ", "))
	}
	column, detail, hasDetail := strings.Cut(column, ":")
	switch detail = strings.TrimSpace(detail); {
	case c.Field == Status && !hasDetail:
		return Choice{}, fmt.Errorf("%.60q does not say which values mean that a cell is in service: add them, as in status=State:on air|testing", text)
	case c.Field == Status:
		for value := range strings.SplitSeq(detail, "|") {
			c.InService = append(c.InService, strings.TrimSpace(value))
		}
	case c.Field.HasBase() && strings.EqualFold(detail, "hex"):
		c.Base = Hex
	case c.Field.HasBase() && strings.EqualFold(detail, "dec"):
		c.Base = Decimal
	case hasDetail:
		return Choice{}, fmt.Errorf("%.60q: only a code or an identity takes a base, which is :hex or :dec; give a heading that has a colon by its number", text)
	}
	column = strings.TrimSpace(column)
	switch number, err := strconv.Atoi(column); {
	case column == "", err == nil && number < 1:
		return Choice{}, fmt.Errorf("%.60q names no column: give its heading, or its number counted from 1", text)
	case err == nil:
		c.Number = number
	default:
		c.Heading = column
	}
	return c, nil
}

// String returns the choice as [Parse] reads it.
func (c Choice) String() string {
	text := fmt.Sprintf("%v=%s", c.Field, c.Heading)
	if c.Heading == "" {
		text += strconv.Itoa(c.Number)
	}
	switch {
	case c.Field == Status:
		return text + ":" + strings.Join(c.InService, "|")
	case c.Base == Hex:
		return text + ":hex"
	case c.Base == Decimal:
		return text + ":dec"
	}
	return text
}

// Add appends the item that text spells. It refuses a second column for a field that takes one.
func Add(choices []Choice, text string) ([]Choice, error) {
	c, err := Parse(text)
	if err != nil {
		return choices, err
	}
	if !c.Field.Repeats() && slices.ContainsFunc(choices, func(other Choice) bool { return other.Field == c.Field }) {
		return choices, fmt.Errorf("%v is named twice", c.Field)
	}
	return append(choices, c), nil
}
