//go:build unix

package joblog

import (
	"testing"

	"cbgw/internal/testenv/natstest"
	"cbgw/queue"
)

// BenchmarkAccept takes small writes one after another, each once the last has been answered.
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
				_, _ = must(r.Accept(request(queue.JobWrite, 1)))(b).Wait(true)
			}
		})
	}
}
