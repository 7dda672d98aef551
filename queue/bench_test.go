//go:build unix

package queue

import (
	"testing"

	"cbgw/internal/testenv/natstest"
)

// BenchmarkAccept takes small writes one after another, as in a reload after a wide outage.
func BenchmarkAccept(b *testing.B) {
	external := natstest.Start(b, "")
	for name, url := range map[string]string{"embedded": "", "external": external.URL(), "journal": nowhere(b)} {
		b.Run(name, func(b *testing.B) {
			r := startReplica(b, "gw", b.TempDir(), url)
			if name != "journal" {
				r.settle()
			}
			b.ReportAllocs()
			for b.Loop() {
				r.accept(JobWrite, 1)
			}
		})
	}
}
