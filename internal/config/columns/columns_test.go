package columns_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/config/columns"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]columns.Choice{
		"enb=Site ID":              {Field: columns.ENB, Heading: "Site ID"},
		"cell=5":                   {Field: columns.Cell, Number: 5},
		"tac=TAC (hex):dec":        {Field: columns.TAC, Heading: "TAC (hex)", Base: columns.Decimal},
		"eai=2:hex":                {Field: columns.EAI, Number: 2, Base: columns.Hex},
		"status=State:on air|test": {Field: columns.Status, Heading: "State", InService: []string{"on air", "test"}},
		"status=Deleted:":          {Field: columns.Status, Heading: "Deleted", InService: []string{""}},
	} {
		got, err := columns.Parse(text)
		if diff := cmp.Diff(want, got); diff != "" || err != nil || got.String() != text {
			t.Errorf("%s: got %v, %v\n%s", text, got, err, diff)
		}
	}
}

func TestAddNamesTheFault(t *testing.T) {
	given := []columns.Choice{{Field: columns.Cell, Number: 1}, {Field: columns.Ignore, Number: 2}}
	for text, want := range map[string]string{
		"site=3":       "FIELD is one of radio, plmn",
		"tac":          "names no column",
		"tac=0":        "counted from 1",
		"tac=3:oct":    ":hex or :dec",
		"name=3:hex":   "only a code or an identity",
		"status=State": "which values mean",
		"cell=CID":     "cell is named twice",
	} {
		if _, err := columns.Add(given, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
	if all, err := columns.Add(given, "ignore=3"); err != nil || len(all) != 3 {
		t.Errorf("a second ignore gave %v, %v", all, err)
	}
}
