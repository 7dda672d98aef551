package translate_test

import (
	"slices"
	"testing"

	"cbgw/internal/testenv/vectors"
	"cbgw/internal/wire/ie/ietest"
	"cbgw/ngap"
	"cbgw/ran"
	"cbgw/sbcap"
	"cbgw/translate"
)

func TestOracleRestartAndFailure5GS(t *testing.T) {
	for _, name := range []string{"restart-gnb", "restart-ng-enb", "failure-gnb", "failure-ng-enb"} {
		var relayed sbcap.Message
		switch m := must(ngap.Unmarshal(vector5G(t, vectors.NGAP, name))).(type) {
		case *ngap.PWSRestartIndication:
			relayed = translate.Restart5GS(m)
		case *ngap.PWSFailureIndication:
			relayed = translate.Failure5GS(m)
		}
		ietest.Same(t, name, must(sbcap.Append(nil, relayed)), vector5G(t, vectors.SBcAP, name))
	}
}

func TestRestartAndFailureAreSplitByTheirCells(t *testing.T) {
	const limit = 300
	r := ietest.NewRandom(9)
	// Every part fits, and only the last has room for another cell.
	check := func(part sbcap.Message, last bool) {
		t.Helper()
		if size := len(must(sbcap.Append(nil, part))); size > limit || !last && size < limit-10 {
			t.Fatalf("a part has %d octets: %+v", size, part)
		}
	}
	for range 200 {
		nr := r.Bool()
		restart := translate.Restart5GS(&ngap.PWSRestartIndication{
			Site: r.Site(nr), Cells: slices.Repeat(r.CGIs(nr, 4), 1+r.IntN(64)), TAIs: ietest.Some(r, 10, r.TAI5G), EAIs: ietest.Some(r, 10, r.EAI),
		})
		var joined sbcap.PWSRestartIndication
		restarts := translate.SplitRestart(restart, limit)
		for i, part := range restarts {
			check(part, i == len(restarts)-1)
			lte, nrCells := joined.Cells, joined.NRCells
			if joined = *part; nr {
				joined.NRCells = slices.Concat(nrCells, part.NRCells)
			} else {
				joined.Cells = slices.Concat(lte, part.Cells)
			}
		}
		ietest.Same(t, "the restarts, joined", &joined, restart)

		failure := &sbcap.PWSFailureIndication{Cells: restart.Cells, ENB: restart.ENB, NRCells: restart.NRCells, GNB: restart.GNB}
		failures, failed := translate.SplitFailure(failure, limit), 0
		for i, part := range failures {
			check(part, i == len(failures)-1)
			want := *failure
			if nr {
				want.NRCells = want.NRCells[failed:][:len(part.NRCells)]
			} else {
				want.Cells = want.Cells[failed:][:len(part.Cells)]
			}
			ietest.Same(t, "a failure", part, &want)
			failed += max(len(part.Cells), len(part.NRCells))
		}
		ietest.Same(t, "failed cells", failed, max(len(failure.Cells), len(failure.NRCells)))
	}
}

func TestARestartWhoseAreasLeaveNoRoomIsNotSplit(t *testing.T) {
	restart := &sbcap.PWSRestartIndication{Cells: make([]ran.ECGI, 200), TAIs: make([]ran.TAI, 300)}
	ietest.Same(t, "parts", translate.SplitRestart(restart, 1400), []*sbcap.PWSRestartIndication{restart})
}
