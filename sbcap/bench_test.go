package sbcap_test

import (
	"bytes"
	"testing"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/ran"
	"cbgw/sbcap"
)

type workload struct {
	name    string
	request *sbcap.WriteReplaceWarningRequest
}

func workloads(tb testing.TB) []workload {
	tb.Helper()
	// Three pages of text for two tracking areas, with a few shapes.
	usual := plainWrite()
	usual.TAIs = []ran.TAI{{PLMN: plmn, TAC: 1}, {PLMN: plmn, TAC: 2}}
	usual.Area.TAIs = each.Of(usual.TAIs, ran.TAI.TrackingArea)
	usual.DCS, usual.Content = optional.Of[cbs.DCS](1), bytes.Repeat([]byte{3}, 1+3*83)
	usual.Concurrent, usual.SendIndication, usual.Coordinates = true, true, make([]byte, 35)
	if size := len(codec.Encode(tb, usual)); size != 382 {
		tb.Fatalf("the usual request has %d octets", size)
	}
	regional, _ := withCells(4000)
	national, _ := withCells(65535)
	return []workload{{"382-octets", usual}, {"4000-cells", regional}, {"65535-cells", national}}
}

func BenchmarkUnmarshal(b *testing.B) {
	for _, w := range workloads(b) {
		b.Run(w.name, func(b *testing.B) {
			pdu := codec.Encode(b, w.request)
			b.SetBytes(int64(len(pdu)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := sbcap.Unmarshal(pdu); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkAppend(b *testing.B) {
	for _, w := range workloads(b) {
		b.Run(w.name, func(b *testing.B) {
			pdu := codec.Encode(b, w.request)
			b.SetBytes(int64(len(pdu)))
			b.ReportAllocs()
			for b.Loop() {
				if _, err := sbcap.Append(pdu[:0], w.request); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
