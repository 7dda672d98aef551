package inventory_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/config/columns"
	"cbgw/internal/coverage/inventory"
)

func readWith(t *testing.T, text, setting string) (*inventory.Inventory, inventory.Findings, error) {
	t.Helper()
	options := serving(t, "001-01")
	for item := range strings.FieldsFuncSeq(setting, func(r rune) bool { return r == ',' }) {
		var err error
		if options.Columns, err = columns.Add(options.Columns, item); err != nil {
			t.Fatal(err)
		}
	}
	return inventory.Read(t.Context(), strings.NewReader(text), options)
}

var advice = regexp.MustCompile(`--cells-columns (?:'([^']*)'|(\S+))`)

// readAsAdvised expects a refusal that names the cause, unless that is empty, and reads the text with the setting that it gives.
func readAsAdvised(t *testing.T, text, cause string) (*inventory.Inventory, inventory.Findings) {
	t.Helper()
	cells, findings, err := readWith(t, text, "")
	if cause != "" {
		if err == nil || !strings.Contains(err.Error(), cause) || !advice.MatchString(err.Error()) {
			t.Fatalf("got %q and %v, want a refusal with a setting and %s", describe(cells), err, cause)
		}
		t.Log(err)
		setting := advice.FindStringSubmatch(err.Error())
		cells, findings, err = readWith(t, text, setting[1]+setting[2])
	}
	if err != nil || findings.BadRowCount > 0 {
		t.Fatal(err, findings.BadRows)
	}
	return cells, findings
}

func sample(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// Each file has cells 1 to 3 of sites 74565 and 74566.
func TestVendorsFilesAreReadRightlyOrAfterTheirRefusalsAdvice(t *testing.T) {
	for name, want := range map[string]struct {
		cause        string
		tac, skipped int
		unplaced     bool
	}{
		"site-id-and-local-cell.tsv": {cause: `6 rows became 3 cells, with 6 rows in site 0: column 3 "LOCALCELLID"`, tac: 7},
		"cell-is-a-label.nbf":        {cause: `column 7 "CID" and column 5 "CELL" could both hold`, tac: 7},
		"system-column.csv":          {cause: `column 1 "SYSTEM" was passed over, and names radios`, tac: 7, skipped: 2},
		"inactive-cells.csv":         {cause: `column 11 "active" was passed over`, tac: 7, skipped: 1},
		"prefixed-position.csv":      {tac: 7},
		"tac-in-hex.csv":             {tac: 256, unplaced: true},
		"lac-column.csv":             {cause: `no column "tac": there are 1 "radio", 2 "mcc", 3 "mnc", 4 "lac"`, tac: 7, skipped: 2},
		"opencellid-no-header.csv":   {cause: `no column is known as "tac" or "cell": there are 1 "LTE", 2 "1"`, tac: 7, skipped: 2},
	} {
		t.Run(name, func(t *testing.T) {
			cells, findings := readAsAdvised(t, sample(t, name), want.cause)
			var got, wanted []string
			for row := range cells.All() {
				c := cells.At(row)
				got = append(got, fmt.Sprint(c.ID, " ", c.TAC, c.Lat, c.Lon))
			}
			for i, place := range []string{"52.37 4.89", "52.39 4.92"} {
				if want.unplaced {
					place = "0 0"
				}
				for cell := 1; cell <= 3; cell++ {
					wanted = append(wanted, fmt.Sprintf("001-01:%#x %d %s", (74565+i)*256+cell, want.tac, place))
				}
			}
			if diff := cmp.Diff(wanted, got); diff != "" || findings.Skipped != want.skipped {
				t.Errorf("%sskipped %d rows", diff, findings.Skipped)
			}
		})
	}
}

func TestEachSignOfAMisreading(t *testing.T) {
	const two = "001-01:0x0000901 7|001-01:0x0000a01 7"
	for name, test := range map[string]struct{ text, cause, want string }{
		"a status by its values":  {"tac,cell,Phase\n7,2305,Live\n7,2561,live\n7,2562,Planned\n", `"Planned" in 1 row`, two},
		"a flag for deleted rows": {"tac,cell,Deleted\n7,2305,\n7,2561,\n7,2562,x\n", `"Deleted"`, two},
		"two statuses": {
			"tac,cell,administrativeState,Oper Status\n7,2305,1,On Air\n7,2561,1,On Air\n7,2562,0,On Air\n7,2563,1,Swap\n", `"Oper Status"`, two,
		},
		"radios with their bands": {"tac,cell,Band\n7,2305,LTE800\n7,2561,LTE 1800\n,40011,GSM900\n,40012,GSM900\n,50011,UMTS2100\n", `"Band"`, two},
		"a second radio column":   {"tac,cell,rat,Mode\n7,2305,4G,LTE\n7,2561,4G,LTE\n7,2562,4G,NB-IoT\n", `"Mode"`, two},
		"NR taken for LTE":        {"tac,cell,Netz\n7,2305,4G\n7,4097,5G\n", `"Netz"`, "001-01:0x0000901 7|001-01:nr:0x000001001 7"},
		"a kind after the sample": {
			"tac,cell,Kind\n" + strings.Repeat("7,2305,LTE\n", 2) + "7,2561,LTE\n" + strings.Repeat(",,\n", 2000) + "7,40011,GSM\n", `"Kind"`, two,
		},
		"networks in one column": {"tac,cell,Netz\n7,2305,00101\n7,2561,00101\n7,2562,00102\n", `"Netz"`, two},
		"networks in two":        {"Land,Netz,tac,cell\n1,1,7,2305\n1,1,7,2561\n1,2,7,2562\n", `"Netz"`, two},
		"hexadecimal unannounced": {
			"tac,cell\n0010,0A01\n001A,0A02\n001A,0901\n", `line 3 has "001A"`, "001-01:0x0000901 26|001-01:0x0000a01 16|001-01:0x0000a02 26",
		},
		"NR cells within a site": {"radio,tac,Node ID,cell\nNR,7,9,301\nNR,7,10,301\n", `"Node ID"`, "001-01:nr:0x00000912d 7|001-01:nr:0x00000a12d 7"},
		"rows that collapse": {
			"radio,tac,Site,cell,name\nNR,7,9,5001,a\nNR,7,10,5001,b\nNR,7,11,5001,c\n", "3 rows became 1 cell, though they differ, as lines 2 and 3 do",
			"001-01:nr:0x000025389 7 a|001-01:nr:0x000029389 7 b|001-01:nr:0x00002d389 7 c",
		},
		"two numbers within a site":  {"eNodeB ID,Local Cell ID,Cell ID,TAC\n9,0,1,7\n10,0,1,7\n", `"Local Cell ID"`, two},
		"a label beside an identity": {"tac,Cell,Global Cell Id\n7,991,2305\n7,992,2561\n", `"Global Cell Id"`, two},
		"two places": {
			"tac,cell,Site Lat,Site Lon,Mast Lat,Mast Lon\n7,2305,1,2,3,4\n", `"Mast Lat"`, "001-01:0x0000901 7 1 2",
		},
		"radios among other words": {"tac,cell,Art\n7,2305,4G FDD\n7,2561,TDD-LTE\n7,2562,LTE NB-IoT\n7,40011,GSM-R\n", `"Art"`, two},
		"radios by a letter":       {"tac,cell,Tech\n7,2305,L\n7,2561,L\n7,40011,G\n", `"Tech"`, two},
		"few that are active":      {"tac,cell,is_active\n7,2305,1\n7,2306,0\n7,2307,0\n7,2308,0\n7,2561,1\n", `"is_active"`, two},
		"a second tracking area":   {"enb,cell,TAC,Planned TAC\n9,1,7,6\n10,1,7,6\n", `"Planned TAC"`, two},
		"emergency areas":          {"tac,cell,EAI list\n7,2305,4 5\n", `"EAI list"`, "001-01:0x0000901 7 [4 5]"},

		// The values settle these.
		"a cell's name":                  {"Cell,Cell ID,eNodeB,eNodeB ID,tac\nPIER_1,1,PIER,9,7\nMILL_1,1,MILL,10,7\n", "", two},
		"a local number and a whole one": {"cell,cid,tac\n1,2305,7\n1,2561,7\n", "", two},
		"a label that fits no site":      {"enb,cell,localcellid,tac\n9,901,1,7\n10,1001,1,7\n", "", two},
		"the exact term":                 {"Cell ID,ECI,Area,TAC\n901,2305,3,7\n1001,2561,4,7\n", "", two},
		"both bases":                     {"TAC (hex),TAC (dec),Cell ID (hex)\n7,7,901\n7,7,A01\n", "", two},
		"a column for each radio":        {"tac,ECI,NR Cell ID\n7,2305,\n7,,0x123450001\n", "", "001-01:0x0000901 7|001-01:nr:0x123450001 7"},
		"a tracking area for each radio": {"radio,cell,TAC (h),5GS TAC\nLTE,2305,10,\nNR,4097,,70000\n", "", "001-01:0x0000901 16|001-01:nr:0x000001001 70000"},
		"a row for each antenna":         {"tac,cell,azimuth\n7,2305,0\n7,2305,90\n7,2305,180\n7,2561,0\n7,2561,90\n", "", two},
		"columns that change nothing": {
			"tac,cell,System,Status,State,Physical Cell ID,Indoor,Long name,On air date,Site ID\n" +
				"7,2305,LTE800,Active,CA,301,true,Pier,2020-01-01,501\n7,2561,LTE1800,ACTIVE,NV,302,false,Mill,2021-01-01,502\n", "", two,
		},
	} {
		t.Run(name, func(t *testing.T) {
			cells, _ := readAsAdvised(t, test.text, test.cause)
			if got := strings.Join(describe(cells), "|"); got != test.want {
				t.Errorf("got %s, want %s", got, test.want)
			}
		})
	}
}

func TestTheOperatorNamesTheColumns(t *testing.T) {
	const want = "001-01:0x0000901 16"
	for _, test := range []struct{ text, setting string }{
		{"小区一览\n基站,小区,跟踪区,状态\n9,1,10,在用\n9,2,10,拆除\n", "enb=基站,cell=小区,tac=跟踪区:hex,status=状态:在用|测试"},
		{"Zellen;;\nGebiet;Standort;Zelle\n16;9;1\n", "tac=1,enb=2,cell=3"},
		{"16 9 1\n16 9 1\n", "tac=1,enb=2,cell=3"},
		{"2305\t16", "cell=1,tac=2"},
		{"TAC (hex),cell\n16,2305\n", "tac=tac:dec"},
		{"tac,cell,radio\n16,2305,RRU3953\n", "ignore=radio"},
		{"tac,cell,Status\n16,2305,new\n16,2305,old\n", "IGNORE = status"},
		{"plmn,Land,Netz,tac,cell\nhome,1,1,16,2305\n", "mcc=Land,mnc=Netz"},
	} {
		cells, findings, err := readWith(t, test.text, test.setting)
		if got := strings.Join(describe(cells), "|"); got != want || findings.BadRowCount > 0 {
			t.Errorf("%s: got %s, %v, %v", test.setting, got, findings.BadRows, err)
		}
	}
}

func TestARefusalNamesItsCause(t *testing.T) {
	for _, test := range []struct{ text, setting, want string }{
		{sample(t, "inventory.csv.gz"), "", "it is a packed file (gzip): unpack it first"},
		{"PK\x03\x04\x14\x00", "", "it is a packed file (zip): unpack it first, or, if it is a workbook, save its sheet as CSV"},
		{"Gebiet;Zelle\n7;257\n", "", `no column "tac" or "cell": there are 1 "Gebiet", 2 "Zelle". Name it by its heading or its number`},
		{"Gebiet;Zelle\n7;257\n", "tac=Gebiet,cell=Zele", `line 1: --cells-columns has cell=Zele, and no column has that heading: there are 1 "Gebiet", 2 "Zelle"`},
		{"7;257\n", "tac=1,cell=3", "has cell=3, and there is no such column"},
		{"id,id,tac\n1,257,7\n", "cell=id", `could be column 1 "id" or column 2 "id": give its number`},
		{"\xc7\xee\xed\xe0;\xd1\xee\xf2\xe0\n7;257\n", "tac=Зона,cell=Сота", "--cells-encoding"},
		{"tac,cell\n7,1\n7,2\n", "", "with 2 rows in site 0"},
		{"tac,cell\n7,1\n7,2\n", "cell=cell", "the column of the site's ID is needed"},
		{"tac,cell\n" + strings.Repeat("7,301\n7,302\n7,303\n", 1000), "", "3000 rows became 3 cells"},
		{"tac,cell,Site\n7,745651,74565\n7,745661,74566\n", "", `"Site" was passed over, and names 2 sites where the cells' identities fall in 1`},
		{"7,257,LTE\n7,258,GSM\n", "tac=1,cell=2", "Give --cells-columns radio=3,tac=1,cell=2 if that is right, or else ignore=3"},
		// Text from the file never reaches a shell or a terminal as it is.
		{"tac,cell,status $(x)\x7f\n7,257,`a`\n7,258,`b`\n", "", `"status $(x)\x7f" was passed over`},
		{"tac,cell,status $(x)\n7,257,`a`\n7,258,`b`\n", "", "--cells-columns status=3:VALUE"},
	} {
		if _, _, err := readWith(t, test.text, test.setting); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%.30q: got %v, want %s", test.text, err, test.want)
		}
	}
}
