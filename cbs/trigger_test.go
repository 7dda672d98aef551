package cbs_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"cbgw/cbs"
)

func TestTriggerOctets(t *testing.T) {
	first, second := cbs.Reference{MessageID: 0x1112, SerialNumber: 0x3000}, cbs.Reference{MessageID: 0x1113, SerialNumber: 0x4011}
	for page, value := range map[string]cbs.Trigger{
		"10c011123000":                    {Warnings: []cbs.Reference{first}},
		"21401112300011134011":            {Warnings: []cbs.Reference{first, second}, SharedArea: true},
		"1a40" + strings.Repeat("00", 80): {Warnings: make([]cbs.Reference, 20)},
	} {
		if got, err := value.MarshalBinary(); err != nil || !bytes.Equal(got, content(t, page)) {
			t.Errorf("got %x, %v; want the page %s", got, err, page)
		}
		got, err := cbs.ParseTrigger(content(t, page))
		if diff := cmp.Diff(value, got); err != nil || diff != "" {
			t.Error(err, diff)
		}
	}
}

func TestTriggerIsReadWhateverItsPageCount(t *testing.T) {
	want := cbs.Trigger{Warnings: []cbs.Reference{{MessageID: 0x1112, SerialNumber: 0x3000}}}
	for _, count := range []string{"00", "01", "02", "ff"} {
		got, err := cbs.ParseTrigger(unhex(t, count+"10c011123000"))
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Error(count, err, diff)
		}
	}
}

func TestTriggerFaults(t *testing.T) {
	for want, input := range map[string][]byte{
		"no header":    {1, 0x10},
		"length 2":     content(t, "1040"),
		"length 86":    content(t, "1ac0", "00"),
		"has 4 octets": unhex(t, "0110c01112"),
	} {
		_, err := cbs.ParseTrigger(input)
		wantError(t, err, want)
	}
	for _, count := range []int{0, 21} {
		_, err := cbs.Trigger{Warnings: make([]cbs.Reference, count)}.MarshalBinary()
		wantError(t, err, "1 to 20")
	}
}

func FuzzParseTrigger(f *testing.F) {
	f.Add(content(f, "21401112300011134011"))
	f.Fuzz(func(t *testing.T, b []byte) {
		want, err := cbs.ParseTrigger(b)
		if err != nil {
			return
		}
		again, err := want.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		got, err := cbs.ParseTrigger(again)
		if diff := cmp.Diff(want, got); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}
