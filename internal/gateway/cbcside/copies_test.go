package cbcside

import (
	"strings"
	"testing"
	"time"

	"cbgw/queue"
)

func TestAReportThroughSeveralReplicasCountsOnce(t *testing.T) {
	// Each step is a node and a (r)estart or a (f)ailure, or a wait. What is told is +, and a copy is -.
	for steps, want := range map[string]string{
		"Ar Br Cr":          "+--",
		"Ar Ar Br Br":       "++--",
		"Af Ar Af Bf Br Bf": "+++---",
		"Ar Bf":             "++",
		"Ar wait Br":        "++",
	} {
		var c copies
		now, got := time.Now(), ""
		for step := range strings.FieldsSeq(steps) {
			if step == "wait" {
				now = now.Add(copiesWithin + 1)
				continue
			}
			report := &queue.PWSReport{ID: queue.NewID(), Kind: map[byte]queue.PWSKind{'r': queue.PWSRestart, 'f': queue.PWSFailure}[step[1]]}
			got += map[bool]string{true: "+", false: "-"}[c.isNew(report, now, step[:1])]
		}
		if got != want {
			t.Errorf("%q: told %q, want %q", steps, got, want)
		}
	}
}
