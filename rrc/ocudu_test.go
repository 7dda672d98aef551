package rrc_test

import (
	"bytes"
	"fmt"
	"testing"

	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/per"
	"cbgw/rrc"
)

// OCUDU's CU hands its DU a bare block, so the test adds the SI message around it.
func TestOCUDUsBlocksAreEncodedAlike(t *testing.T) {
	for sib, want := range map[int]string{6: "1103 4020", 7: "1103 4020", 8: "111c 4010"} {
		const envelopeBits = 14 // all zero, but for the block's index from SIB2
		w := per.NewWriter(nil, per.Unaligned)
		w.Bits(uint64(sib-2), envelopeBits)
		for _, octet := range vectors.Peers(t, fmt.Sprint("bare NR SIB", sib))[0].PDU {
			w.Bits(uint64(octet), 8)
		}
		theirs, _ := w.Bytes()

		si, err := rrc.UnmarshalNR(theirs)
		if err != nil {
			t.Fatalf("SIB%d: %v", sib, err)
		}
		reference := si.SIB6.Or(rrc.SIB6{}).Reference
		if block, ok := si.SIB7.Get(); ok {
			reference = block.Reference
		} else if block, ok := si.SIB8.Get(); ok {
			reference = block.Reference
		}
		if got := fmt.Sprintf("%04x %04x", uint16(reference.MessageID), uint16(reference.SerialNumber)); got != want {
			t.Errorf("SIB%d is for %s, want %s", sib, got, want)
		}
		// The padding of the bare block may have become an octet of its own.
		ours, err := rrc.Append(nil, si)
		if err != nil || !bytes.Equal(bytes.TrimRight(ours, "\x00"), bytes.TrimRight(theirs, "\x00")) {
			t.Errorf("SIB%d: got %x and %v, want %x", sib, ours, err, theirs)
		}
	}
}
