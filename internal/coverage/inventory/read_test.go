package inventory_test

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"

	"cbgw/internal/config/columns"
	"cbgw/internal/coverage/inventory"
	"cbgw/ran"
)

func serving(t testing.TB, list string) (options inventory.Options) {
	t.Helper()
	for text := range strings.FieldsSeq(list) {
		plmn, err := ran.ParsePLMN(text)
		if err != nil {
			t.Fatal(err)
		}
		options.Networks = append(options.Networks, plmn)
	}
	return options
}

func read(t testing.TB, text, served string) (*inventory.Inventory, inventory.Findings) {
	t.Helper()
	cells, findings, err := inventory.Read(t.Context(), strings.NewReader(text), serving(t, served))
	if err != nil {
		t.Fatal(err)
	}
	return cells, findings
}

func describe(v *inventory.Inventory) (lines []string) {
	for row := range v.All() {
		c := v.At(row)
		line := fmt.Sprint(c.ID, " ", c.TAC)
		if c.Name != "" {
			line += " " + c.Name
		}
		if c.Located {
			line += fmt.Sprint(" ", c.Lat, c.Lon)
		}
		if len(c.EAIs) > 0 {
			line += fmt.Sprint(" ", c.EAIs)
		}
		lines = append(lines, line)
	}
	return lines
}

func TestEveryDressOfOneTableReadsAlike(t *testing.T) {
	const plain = "plmn,tac,cell,name,lat,lon\n001-01,7,19088641,Müller Straße,52.5,-4.25\n001-01,1234,19088642,\"Pier, \"\"east\"\"\",,\n"
	want := []string{"001-01:0x1234501 7 Müller Straße 52.5 -4.25", `001-01:0x1234502 1234 Pier, "east"`}
	encode := func(e encoding.Encoding) string {
		text, err := e.NewEncoder().String(plain)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	for name, text := range map[string]string{
		"plain":        plain,
		"marked":       "\ufeff" + plain + "\x1a",
		"CRLF":         strings.ReplaceAll(plain, "\n", "\r\n"),
		"CR":           strings.ReplaceAll(plain, "\n", "\r"),
		"UTF-16":       encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)),
		"joined twice": plain + "# the same again\n\ufeff" + plain,
		"German Excel": "sep=;\nEach cell and its tac in the north;;;\n;;;\nMCC;MNC;TAC;Cell ID;Name;Latitude (deg);Longitude (deg);\n" +
			"1;1;7;19.088.641;Müller Straße;52,5;−4,25;\n;;;;\n\n1;1;1.234;19088642,00;Pier, \"east\";0;0;\n",
		"planning tool": "eNodeB ID\tCELL\tPLMN\tTAC\tCell_Name\tLAT\tLONG\tAzimuth\n" +
			"74565\t1\t101\t0x0007\t Müller Straße \t52°30'0\"N\t4.25 W\t90\n74565.0\t0x1234502\t=\"00101\"\t１２３４\tPier, \"east\"\tNULL\tNULL\t\n",
		"public database": "radio|mcc|net|area|cell|lon|lat|name\nLTE|001|01|7|19088641|-4.25|52.5|Müller Straße\nGSM|001|01|7|5|1|1|\n" +
			"LTE|262|02|7|19088641|1|1|\nLTE|'001|'01|1234|19088642|||Pier, \"east\"",
		"aligned": "tac   cell      lat  lon   name\n7     19088641  52.5 -4.25 \"Müller Straße\"\n1234  19088642  -    -     \"Pier, \"\"east\"\"\"\n",
	} {
		t.Run(name, func(t *testing.T) {
			cells, findings := read(t, text, "001-01")
			if diff := cmp.Diff(want, describe(cells)); diff != "" || findings.BadRowCount > 0 {
				t.Errorf("%s%v", diff, findings.BadRows)
			}
		})
	}
}

func TestACodePageIsNamedAndNeverGuessed(t *testing.T) {
	for label, name := range map[string]string{"windows-1252": "Müller", "windows-1251": "Гавань", "gbk": "港口", "shift_jis": "表町"} {
		codePage, err := htmlindex.Get(label)
		if err != nil {
			t.Fatal(err)
		}
		text, err := codePage.NewEncoder().String("tac,cell,name\n7,257,Pier\n7,258," + name + "\n")
		if err != nil {
			t.Fatal(err)
		}
		cells, findings := read(t, text, "001-01")
		if notes := fmt.Sprint(findings.Notes); cells.Len() != 2 || !strings.Contains(cells.At(1).Name, "\ufffd") ||
			!strings.Contains(notes, "line 3 is not UTF-8") || !strings.Contains(notes, "--cells-encoding") {
			t.Errorf("%s, not named: got %q and %s", label, describe(cells), notes)
		}
		options := serving(t, "001-01")
		options.Encoding = codePage
		cells, findings, err = inventory.Read(t.Context(), strings.NewReader(text), options)
		if err != nil || cells.At(1).Name != name || findings.Notes != nil {
			t.Errorf("%s: got %q, %q and %v", label, describe(cells), findings.Notes, err)
		}
	}
}

func TestABadRowIsNamedAndSpoilsNoOther(t *testing.T) {
	const before, after = "tac,cell,enb,name,lat,lon,eai,radio\n7,1,1,\"two\nlines\"\n", "\n7,3,1,\"Third\"\n"
	for row, want := range map[string]struct {
		fault string
		cells int
	}{
		"seven,258":              {`line 4: tac "seven": want a number from 0 to 16777215`, 2},
		"7,":                     {`line 4: cell "": want a number`, 2},
		"7,1.23457E+10":          {"in plain digits", 2},
		"1.000,258":              {`tac "1.000"`, 2},
		"7,300,74565":            {"cell 300 is neither a number within enb 74565", 2},
		"7,2":                    {"cell 2 is a number within a site, and the row names no site", 2},
		"7,268435456,,,,,,4G":    {"from 0 to 268435455", 2},
		"7,2,1,,,,,WiFi":         {`radio "WiFi"`, 2},
		"7,2,1,,52,5,4,25,,4G":   {"it has 10 fields and the header 8", 2},
		"8,1,1":                  {"line 4: cell 001-01:0x0000101 has tac 8 here and 7 on line 2", 2},
		"7,2,1,,152.5,4":         {`line 4: latitude "152.5"`, 3},
		"7,2,1,,52.5":            {"only one of latitude and longitude", 3},
		"7,2,1,Pi\x00er,1,(4)":   {"", 3},
		"7,2,1,,NaN°,4":          {"latitude", 3},
		"7,2,1,,,,coast":         {`eai "coast"`, 3},
		`7,2,1,The "North" mast`: {"", 3},
	} {
		cells, findings := read(t, before+row+after, "001-01")
		faults := strings.Join(findings.BadRows, "\n")
		if cells.Len() != want.cells || !strings.Contains(faults, want.fault) || findings.BadRowCount != min(1, len(want.fault)) {
			t.Errorf("%s: %d cells and %q; want %+v", row, cells.Len(), faults, want)
		}
	}
}

func TestAnUnusableFileSaysWhy(t *testing.T) {
	for text, want := range map[string]string{
		"":                            "no header",
		"001-01,7,1\n":                "no header",
		"Cells\nplmn;cell;name\n":     `line 2: the header has no column "tac"`,
		"mcc,tac,cell\n":              `no column "mnc"`,
		"tac,cell,Cell\n7,257,258\n":  `column 2 "cell" and column 3 "Cell" could both hold the field cell`,
		"tac,cell\n":                  "it lists no cell",
		"plmn,tac,cell\n262-02,7,1\n": `line 2 is the first that was skipped: network "262-02" is not in --plmn`,
		"tac,cell\n7,257\nx,2\nx,3\n": "2 of its 3 rows cannot be read: line 3",
		"t\x00a\x00c\x00":             "save it as CSV in UTF-8, or name its encoding",
		"tac,cell\n" + strings.Repeat("x", 2<<20):                    "line 2: the row is longer than 1 MiB",
		"tac,cell,name\n7,1,\"North\n7,2,South\n":                    "line 2: column 3 starts with a quote that is not closed",
		"tac,cell,name,lat\n7,1,\"North\" mast,1\n7,2,\"South\",1\n": "line 2: column 3 starts with a quote that is not closed",
	} {
		if _, _, err := inventory.Read(t.Context(), strings.NewReader(text), serving(t, "001-01")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q: got %v, want %s", text, err, want)
		}
	}
}

func TestANetworkIsRefusedOnlyWhereTwoCouldBeMeant(t *testing.T) {
	for _, test := range []struct{ served, plmnMCCAndMNC, want string }{
		{"001-01 310-010", ",310,10", "310-010"},
		{"001-01 310-010", ",1,001", "001-01"},
		{"001-01 001-001", ",1,1", "could be"},
		{"001-01 001-001", ",001,01", "001-01"},
		{"001-01 001-001", "001001,,", "001-001"},
		{"001-01 001-001", "101,,", "001-01"},
		{"010-01 001-001", "1001,,", "could be"},
		{"310-10 310-010", ",310,10", "could be"},
		{"310-10 310-010", "310-10,,", "310-10"},
		{"001-01 310-010", ",,", "could be"},
		{"001-01", "Jan-01,,", "want an MCC and an MNC"},
	} {
		cells, _, err := inventory.Read(t.Context(), strings.NewReader("plmn,mcc,mnc,tac,cell\n"+test.plmnMCCAndMNC+",7,257"), serving(t, test.served))
		if err != nil && !strings.Contains(err.Error(), " "+test.want) || err == nil && cells.At(0).ID.PLMN.String() != test.want {
			t.Errorf("%+v: got %v, %v", test, describe(cells), err)
		}
	}
}

func TestWithNoListOfNetworksEachIsTakenAsWritten(t *testing.T) {
	cells, _ := read(t, "plmn,mcc,mnc,tac,cell\n,,,7,257\n,1,2,7,258\n310-010,,,7,259\n103,,,7,260\n310410,,,7,261\n", "")
	want := []string{"001-01:0x0000101 7", "001-02:0x0000102 7", "310-010:0x0000103 7", "001-03:0x0000104 7", "310-410:0x0000105 7"}
	if diff := cmp.Diff(want, describe(cells)); diff != "" {
		t.Error(diff)
	}
}

func TestAFilePastALimitIsRefused(t *testing.T) {
	rows := func(header string, count int, row func(i int) string) string {
		lines := []string{header}
		for i := range count {
			lines = append(lines, row(i))
		}
		return strings.Join(lines, "\n")
	}
	for want, text := range map[string]string{
		"line 2: its cell is in more than 256 emergency areas": rows("tac,cell,eai", 30_000, func(i int) string { return fmt.Sprint("7,257,", i) }),
		"more than 200000 tracking areas":                      rows("tac,cell", 200_001, func(i int) string { return fmt.Sprint(i, ",", 256+i) }),
		"more than 1000000 items in all": rows("tac,cell,eai", 4000, func(i int) string {
			return fmt.Sprint("7,", 256+i, ",", 1000+i, strings.ReplaceAll(rows("", 255, strconv.Itoa), "\n", " "))
		}),
	} {
		if _, _, err := inventory.Read(t.Context(), strings.NewReader(text), serving(t, "001-01")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	cells, _ := read(t, rows("tac,cell,eai", 256, func(i int) string { return fmt.Sprint("7,257,", i) }), "001-01")
	if got := len(cells.At(0).EAIs); got != 256 {
		t.Errorf("a cell with a row for each of 256 emergency areas is in %d", got)
	}
}

func TestCellsOfBothRadios(t *testing.T) {
	cells, findings := read(t, `tac,cell,enb,gnb,gnb_bits,radio,eai
		7,0x1005,,,,NR
		7,0x123450001
		7,2,,0x12345,20
		7,2,,0x12345,28
		7,0x000abc003,,0xabc
		7,4,,0x777
		7,5,0x777
		7,257,,,,,9;8
		7,257,,,,,3
		70000,257,,,,ng-eNB`, "001-01")
	want := []string{
		"001-01:0x0000101 7 [3 8 9]", "001-01:0x0000101 70000", "001-01:0x0077705 7",
		"001-01:nr:0x000001005 7", "001-01:nr:0x000777004 7", "001-01:nr:0x000abc003 7", "001-01:nr:0x001234502 7", "001-01:nr:0x123450001 7",
	}
	if diff := cmp.Diff(want, describe(cells)); diff != "" || !slices.Equal(findings.BadRows, []string{`line 4: gnb_bits "20": want 22 to 32`}) {
		t.Errorf("%s%v", diff, findings.BadRows)
	}

	// Only what rested on a guess follows the sites' own word.
	site := func(kind ran.SiteKind, bits uint8, number uint32) ran.SiteID {
		return ran.SiteID{Kind: kind, Bits: bits, Number: number}
	}
	fitted := cells.Fit(inventory.LengthsOf([]ran.SiteID{site(ran.GNodeB, 32, 0x777), site(ran.GNodeB, 32, 0x12345), site(ran.ENodeB, 18, 0x777)}))
	want[2], want[4] = "001-01:0x01ddc05 7", "001-01:nr:0x000007774 7"
	if diff := cmp.Diff(want, describe(fitted)); diff != "" {
		t.Error(diff)
	}
	if rows := slices.Collect(fitted.OfSite(site(ran.GNodeB, 32, 0x777))); !slices.Equal(rows, []inventory.Row{4}) {
		t.Errorf("the gNodeB has rows %v", rows)
	}
	if cells.Fit(inventory.LengthsOf([]ran.SiteID{site(ran.GNodeB, 24, 0x777)})) != cells {
		t.Error("an inventory whose guesses were right was copied")
	}
}

func FuzzRead(f *testing.F) {
	f.Add("mcc;mnc;tac;cell;gnb;name;lat;lon;eai\n1;1;7;2;9;\"a\nb\";52°3'N;4,5;1 2\n", "")
	f.Add("Site,CELL,CID,TAC (hex),System,Status,Lat_Site,Lon_Site\n9,1,2305,1a,LTE,up,1,2\n9,2,2306,1b,GSM,down,1,2\n", "enb=Site,status=6:up")
	f.Add("LTE,1,1,7,19088641\n", "radio=1,tac=4:hex,cell=5")
	f.Fuzz(func(t *testing.T, text, setting string) {
		options := serving(t, "001-01")
		for item := range strings.SplitSeq(setting, ",") {
			options.Columns, _ = columns.Add(options.Columns, item) // a bad item is left out
		}
		cells, _, err := inventory.Read(t.Context(), strings.NewReader(text), options)
		if (err == nil) != (cells.Len() > 0) {
			t.Fatalf("%d cells and %v", cells.Len(), err)
		}
		for row := range cells.All() {
			id := cells.At(row).ID
			if _, found := cells.Find(id); !found {
				t.Fatalf("%v is listed and not found", id)
			}
			if parsed, err := ran.ParseCGI(id.String()); err != nil || parsed != id {
				t.Fatalf("%v is no cell: %v", id, err)
			}
		}
	})
}

// BenchmarkMostCells reads as many cells as an inventory may have.
func BenchmarkMostCells(b *testing.B) {
	const count = 3_000_000
	var text strings.Builder
	text.WriteString("mcc;mnc;tac;enb;cell;name;lat;lon\n")
	for i := range count {
		site := i / 3 * 7919 % (count/3 + 1)
		fmt.Fprintf(&text, "1;1;%d;%d;%d;Site %d/%d;52,%06d;4,%06d\n", site/100, site, i%3, site, i%3, site, site)
	}
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	before := heap()
	var cells *inventory.Inventory
	for b.Loop() {
		cells, _ = read(b, text.String(), "001-01")
	}
	b.ReportMetric((heap()-before)/count, "B/cell")
	if cells.Len() != count || text.Len() == 0 {
		b.Fatalf("read %d cells", cells.Len())
	}
}
