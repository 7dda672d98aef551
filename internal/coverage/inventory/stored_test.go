package inventory

import (
	"bytes"
	"encoding/hex"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/ran"
)

// format1 is laid out by hand from the description of the format: two cells, the names "AB" and "C", and the sets {} and {9}.
const format1 = "01" + "00000002" + "00000003" + "00000002" +
	"0000000000000101" + "1f4add40" + "fd778060" + "00000000" + "00000001" + "000007" + "00f110" + "02" + "03" +
	"0000000000001001" + "80000000" + "00000000" + "00000002" + "00000000" + "010000" + "00f110" + "01" + "c7" +
	"414243" + "00000000" + "00000001" + "00000009"

func TestAStoredInventoryOpens(t *testing.T) {
	data, _ := hex.DecodeString(format1)
	v, err := Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	plmn := ran.PLMN{0x00, 0xf1, 0x10}
	want := []Cell{
		{ID: ran.CGI{PLMN: plmn, Cell: 0x101}, TAC: 7, SiteBits: 20, Name: "AB", EAIs: []ran.EAI{9}, Located: true, Lat: 52.5, Lon: -4.25},
		{ID: ran.CGI{PLMN: plmn, NR: true, Cell: 0x1001}, TAC: 0x10000, NG: true, SiteBits: 24, Name: "C"},
	}
	if diff := cmp.Diff(want, []Cell{v.At(0), v.At(1)}); diff != "" {
		t.Error(diff)
	}
	if !bytes.Equal(v.Encode(), data) {
		t.Errorf("it is stored again as %x", v.Encode())
	}
	for length := range data {
		if _, err := Decode(data[:length]); err == nil {
			t.Errorf("its first %d octets pass for an inventory", length)
		}
	}
}
