package cbcside

import (
	"testing"
	"time"

	"cbgw/ran"
	"cbgw/translate"
)

func TestASiteOnSeveralReplicasCountsOnce(t *testing.T) {
	// Each step is an answer with (c)ells or an (e)mpty one, or a (w)ait. What is told after each is c, e or nothing.
	for _, test := range []struct {
		links       int
		steps, want string
	}{
		{1, "e", "e"},
		{2, "ce", "c-"},
		{2, "ec", "-c"},
		{2, "cc", "c-"},
		{3, "eee", "--e"},
		{2, "ewe", "-e-"},
		{2, "ewc", "-ec"}, // cells are news even after that
	} {
		g := &gathering{told: map[ran.SiteID]bool{}, held: map[ran.SiteID]heldAnswer{}}
		now, got := time.Now(), ""
		for _, step := range test.steps {
			switch step {
			case 'c':
				g.add(translate.Answer{Report: ran.Report{Cells: make([]ran.CellCount, 1)}}, test.links, now)
			case 'e':
				g.add(translate.Answer{}, test.links, now)
			case 'w':
				now = now.Add(holdEmptyFor)
			}
			switch told := g.take(now); {
			case len(told) == 0:
				got += "-"
			case told[0].Report.IsZero():
				got += "e"
			default:
				got += "c"
			}
		}
		if got != test.want || g.due() {
			t.Errorf("%q on %d replicas: told %q, want %q; still due: %v", test.steps, test.links, got, test.want, g.due())
		}
	}
}
