package project

import (
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cbgw/persistence"
	"cbgw/ran"
)

func TestBestReportWinsInAnyOrder(t *testing.T) {
	at := time.Unix(1e9, 0)
	cells := []ran.CGI{{Cell: 0x101}, {Cell: 0x102}}
	counts := []ran.CellCount{{Cell: cells[0], Broadcasts: 6}, {Cell: cells[1], Broadcasts: 7}}
	confirm := func(r report, cells []ran.CGI) func(*outcome) bool {
		r.result = persistence.ResultConfirmed
		return func(o *outcome) bool { return r.confirm(o, cells) }
	}
	kill := func(result persistence.StopResult, by persistence.RequestKey, cells ...ran.CellCount) func(*outcome) bool {
		r := stopReport{result: result, by: by, at: at.Add(2 * time.Hour)}
		return func(o *outcome) bool { return r.apply(o, cells, netip.Addr{}) }
	}
	writes := []func(*outcome) bool{
		(&report{result: persistence.ResultAway}).applyEmpty, (&report{result: persistence.ResultPending}).applyEmpty,
		(&report{result: persistence.ResultPending, late: true}).applyEmpty, (&report{result: persistence.ResultSilent}).applyEmpty,
		(&report{result: persistence.ResultFailed, reason: "no cell"}).applyEmpty,
		func(o *outcome) bool {
			return (&report{result: persistence.ResultWithheld, late: true}).withhold(o, time.Time{})
		},
		confirm(report{at: at}, cells[:1]), confirm(report{at: at.Add(time.Hour), late: true}, cells),
	}
	kills := []func(*outcome) bool{
		kill(persistence.StopPending, 1), kill(persistence.StopIdle, 1), kill(persistence.StopSilent, 1), kill(persistence.StopStopped, 1, counts...),
		kill(persistence.StopStopped, 1, ran.CellCount{Cell: cells[1]}), kill(persistence.StopPending, 2), kill(persistence.StopSilent, 2),
	}
	want := []any{persistence.ResultConfirmed, "", false, at, cells, at, at.Add(time.Hour), persistence.StopStopped, counts}
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		var o outcome
		for _, i := range random.Perm(len(writes)) {
			writes[i](&o)
		}
		for _, i := range random.Perm(len(kills)) {
			kills[i](&o)
		}
		got := []any{o.Result, o.Reason, o.Late, o.At, o.Cells, o.timesOf(cells[0]).First, o.timesOf(cells[1]).First, o.StopResult, o.StopCells}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("outcome (-want +got):\n%s", diff)
		}
	}
}
