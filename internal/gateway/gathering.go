package gateway

import (
	"time"

	"cbgw/queue"
	"cbgw/ran"
	"cbgw/translate"
)

// holdEmptyFor is how long an empty answer waits for the eNodeB's answers to other replicas.
const holdEmptyFor = 2 * time.Second

// gathering is the answers to one request, with each eNodeB counted once.
//
// An eNodeB on several replicas answers each. Only the first Kill finds anything
// on air (TS 23.041 9.1.3.4.3), and its answer may be the last to be read.
type gathering struct {
	subject queue.Subject
	fresh   []translate.Answer
	told    map[ran.ENBID]bool // each eNodeB that is or was in fresh, and whether with cells
	held    map[ran.ENBID]heldAnswer
	last    time.Time
	spans   int
}

// heldAnswer is an eNodeB whose answers so far were all empty.
type heldAnswer struct {
	answers int
	since   time.Time
}

func (g *gathering) due() bool { return len(g.fresh)+len(g.held) > 0 }

func (g *gathering) add(answer translate.Answer, links int, now time.Time) {
	hasCells := !answer.Report.IsZero()
	if hadCells, told := g.told[answer.ENB]; hadCells || told && !hasCells {
		return
	}
	held, ok := g.held[answer.ENB]
	if !ok {
		held.since = now
	}
	if held.answers++; !hasCells && held.answers < links {
		g.held[answer.ENB] = held
		return
	}
	g.tell(answer)
}

func (g *gathering) tell(answer translate.Answer) {
	delete(g.held, answer.ENB)
	g.told[answer.ENB] = !answer.Report.IsZero()
	g.fresh = append(g.fresh, answer)
}

func (g *gathering) take(now time.Time) (answers []translate.Answer) {
	for enb, held := range g.held {
		if now.Sub(held.since) >= holdEmptyFor {
			g.tell(translate.Answer{ENB: enb})
		}
	}
	answers, g.fresh = g.fresh, nil
	return answers
}
