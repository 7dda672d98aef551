package cbcside

import (
	"time"

	"cbgw/ran"
	"cbgw/translate"
)

// holdEmptyFor is how long an empty answer waits for the site's answers to other replicas.
const holdEmptyFor = 2 * time.Second

// gathering is the answers to one request, with each site counted once.
//
// A site on several replicas answers each. Only the first Kill finds anything
// on air (TS 23.041 9.1.3.4.3), and its answer may be the last to be read.
type gathering struct {
	topic
	fresh []translate.Answer
	told  map[ran.SiteID]bool // each site that is or was in fresh, and whether with cells
	held  map[ran.SiteID]heldAnswer
	last  time.Time
	spans int
}

// heldAnswer is a site whose answers so far were all empty.
type heldAnswer struct {
	answers int
	since   time.Time
}

func (g *gathering) due() bool { return len(g.fresh)+len(g.held) > 0 }

func (g *gathering) add(answer translate.Answer, links int, now time.Time) {
	hasCells := !answer.Report.IsZero()
	if hadCells, told := g.told[answer.Site]; hadCells || told && !hasCells {
		return
	}
	held, ok := g.held[answer.Site]
	if !ok {
		held.since = now
	}
	if held.answers++; !hasCells && held.answers < links {
		g.held[answer.Site] = held
		return
	}
	g.tell(answer)
}

func (g *gathering) tell(answer translate.Answer) {
	delete(g.held, answer.Site)
	g.told[answer.Site] = !answer.Report.IsZero()
	g.fresh = append(g.fresh, answer)
}

func (g *gathering) take(now time.Time) (answers []translate.Answer) {
	for site, held := range g.held {
		if now.Sub(held.since) >= holdEmptyFor {
			g.tell(translate.Answer{Site: site})
		}
	}
	answers, g.fresh = g.fresh, nil
	return answers
}
