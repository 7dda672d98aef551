package rrc_test

import (
	"encoding/hex"
	"os"
	"reflect"
	"strings"
	"testing"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/rrc"
)

func TestAWarningIsFoundBehindAnyOtherBlock(t *testing.T) {
	file, err := os.ReadFile("testdata/shared-messages.txt")
	if err != nil {
		t.Fatal(err)
	}
	want := &rrc.SystemInformation{SIB10: optional.Of(rrc.SIB10{
		Reference: cbs.Reference{MessageID: 0x1100, SerialNumber: 0x3000}, WarningType: 0x0180,
	})}
	blocks := make(map[string]bool)
	for line := range strings.Lines(string(file)) {
		block, digits, _ := strings.Cut(strings.TrimSpace(line), " ")
		if block == "#" {
			continue
		}
		blocks[block] = true
		message, _ := hex.DecodeString(digits)
		if got, err := rrc.Unmarshal(rrc.BCCH, message); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s %s: got %+v, %v", block, digits, got, err)
		}
		for size := range message {
			if _, err := rrc.Unmarshal(rrc.BCCH, message[:size]); err == nil {
				t.Errorf("%s: %x is cut short, and was read", block, message[:size])
			}
		}
	}
	if len(blocks) != 8 {
		t.Errorf("tried %v, want SIB2 to SIB9", blocks)
	}
}
