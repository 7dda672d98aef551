package send

import (
	"context"
	"fmt"
	"slices"
	"time"

	"cbgw/internal/cbc"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	// indicationPause is several times the 200 ms over which a gateway merges answers.
	indicationPause = time.Second
	// slowSiteWait is how much longer to wait if too few cells have confirmed.
	// Sites outside the area may have answered well before the one inside it.
	slowSiteWait = 4 * time.Second
)

type indication struct {
	Type    string        `json:"type"`
	Message sbcap.Message `json:"message"`
}

type total struct {
	Radio      Radio `json:"radio"`
	Cells      int   `json:"cells"`
	EmptySites int   `json:"empty_sites"`
}

// judgeCells collects and prints the Indications, and fails if too few cells confirmed.
func (e exchange) judgeCells(ctx context.Context, all responses) error {
	var wait time.Duration // with no answers to come, only what has come already
	if all.anyAccepted() && e.plan.indicated {
		wait = e.opts.Wait
	}
	needed := e.opts.MinCells.Or(e.plan.minCells)
	if !all.anyAccepted() || wait == 0 && !e.opts.MinCells.Present() {
		needed = 0
	}

	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	var tally cbc.Tally
	e.collect(ctx, &tally)
	ctx, cancel = context.WithTimeout(ctx, slowSiteWait)
	defer cancel()
	for tally.Cells() < needed && ctx.Err() == nil && e.client.Err() == nil {
		e.collect(ctx, &tally)
	}

	answered := tally.Cells()+tally.EmptySites() > 0
	switch {
	case answered:
	case wait > 0:
		fmt.Fprintln(e.out, "No Indication came: no site has answered yet.")
	case all.anyAccepted() && !e.plan.indicated && !e.plan.testFlag:
		fmt.Fprintln(e.out, "The request asks for no Indications, so no cell can confirm it.")
	}
	e.sum(&tally, answered)
	if lacking := tally.Lacks(e.plan.cells); answered && len(lacking) > 0 {
		e.record.Unconfirmed = lacking
		fmt.Fprintf(e.out, "Not confirmed by %s.\n", cbc.List("listed cell", lacking))
	}
	if tally.Cells() >= needed {
		return nil
	}
	return e.tooFew(&tally, needed)
}

// collect takes Indications until they pause.
func (e exchange) collect(ctx context.Context, tally *cbc.Tally) {
	for m := range e.client.Follow(ctx, e.plan.Reference, indicationPause) {
		switch m.(type) {
		case *sbcap.PWSRestartIndication, *sbcap.PWSFailureIndication:
			continue // the gateway still holds it for a CBC
		}
		kind, summary := cbc.Summarize(m)
		e.record.Indications = append(e.record.Indications, indication{kind, m})
		fmt.Fprintf(e.out, "%s: %s\n", kind, summary)
		// A late answer to the write does not confirm its Stop, nor the reverse.
		if _, stopped := m.(*sbcap.StopWarningIndication); stopped == e.plan.stops {
			tally.Add(m)
		}
	}
}

// sum records each radio's total, and prints it if there are two.
func (e exchange) sum(tally *cbc.Tally, answered bool) {
	for _, radio := range []Radio{LTE, NR} {
		asked := slices.ContainsFunc(e.plan.legs, func(l leg) bool { return (l.kind == ran.GNodeB) == (radio == NR) })
		if !asked {
			continue
		}
		part := tally.Radio(radio == NR)
		e.record.Totals = append(e.record.Totals, total{radio, part.Cells(), part.EmptySites()})
		if answered && len(e.plan.legs) > 1 {
			fmt.Fprintf(e.out, "In all, %v: %v\n", radio, part)
		}
	}
}

func (e exchange) tooFew(tally *cbc.Tally, needed int) error {
	switch cells := tally.Cells(); {
	case cells > 0:
		return fmt.Errorf("the request was accepted, but only %d of the %d cells that --min-cells asks for confirmed it", cells, needed)
	case e.plan.stops && tally.EmptySites() > 0:
		return fmt.Errorf("no cell had %s on air: unless it had ended, check its class and serial number with cbgw warnings --live", cbc.Name(e.plan.Reference))
	case e.plan.stops:
		return fmt.Errorf("the Stop of %s was accepted, but no site has answered, so it may still be on air", cbc.Name(e.plan.Reference))
	default:
		return fmt.Errorf("%s was accepted, but no cell has confirmed it; it may be on air or go on air later, so stop it if it is not wanted", cbc.Name(e.plan.Reference))
	}
}
