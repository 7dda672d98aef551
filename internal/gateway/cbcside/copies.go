package cbcside

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"time"

	"cbgw/queue"
)

// copiesWithin is how far apart a site's copies of one answer or report may reach the replicas, as it connects to each in turn.
const copiesWithin = 30 * time.Second

// copies tells a report that a site sent again from one that it sent to several replicas.
// It goes by the events alone, so every replica picks the same copy.
type copies struct {
	tallies map[[sha256.Size]byte]*tally
	swept   time.Time
}

// tally counts the reports of one content that each node has had.
type tally struct {
	byNode map[string]int
	most   int
	last   time.Time
}

func (c *copies) isNew(report *queue.PWSReport, at time.Time, node string) bool {
	if c.tallies == nil {
		c.tallies = map[[sha256.Size]byte]*tally{}
	}
	if at.Sub(c.swept) > copiesWithin {
		c.swept = at
		maps.DeleteFunc(c.tallies, func(_ [sha256.Size]byte, t *tally) bool { return at.Sub(t.last) > copiesWithin })
	}
	content := sha256.Sum256(fmt.Append(nil, report.Kind, report.Site, report.Cells, report.TAIs, report.EAIs))
	t := c.tallies[content]
	if t == nil || at.Sub(t.last) > copiesWithin {
		t = &tally{byNode: map[string]int{}}
		c.tallies[content] = t
	}
	t.byNode[node]++
	isNew := t.byNode[node] > t.most
	if isNew {
		t.most, t.last = t.byNode[node], at
	}
	return isNew
}
