package project

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"cbgw/internal/history/schema"
	"cbgw/ran"
)

func TestBestReportWinsInAnyOrder(t *testing.T) {
	at := time.Unix(1e9, 0)
	cells := []ran.CGI{{Cell: 0x101}, {Cell: 0x102}}
	counts := []ran.CellCount{{Cell: cells[0], Broadcasts: 6}, {Cell: cells[1], Broadcasts: 7}}
	confirm := func(r report, cells []ran.CGI) func(*schema.Outcome) bool {
		r.result = schema.ResultConfirmed
		return func(o *schema.Outcome) bool { return r.confirm(o, cells, nil) }
	}
	kill := func(result schema.StopResult, by schema.RequestKey, cells ...ran.CellCount) func(*schema.Outcome) bool {
		r := stopReport{result: result, by: by, at: at.Add(2 * time.Hour)}
		return func(o *schema.Outcome) bool { return r.apply(o, cells) }
	}
	writes := []func(*schema.Outcome) bool{
		(&report{result: schema.ResultAway}).applyEmpty, (&report{result: schema.ResultPending}).applyEmpty,
		(&report{result: schema.ResultPending, late: true}).applyEmpty, (&report{result: schema.ResultSilent}).applyEmpty,
		(&report{result: schema.ResultFailed, reason: "no cell"}).applyEmpty,
		func(o *schema.Outcome) bool {
			return (&report{result: schema.ResultWithheld, late: true}).withhold(o, time.Time{})
		},
		confirm(report{at: at}, cells[:1]), confirm(report{at: at.Add(time.Hour), late: true}, cells),
	}
	kills := []func(*schema.Outcome) bool{
		kill(schema.StopPending, 1), kill(schema.StopIdle, 1), kill(schema.StopSilent, 1), kill(schema.StopStopped, 1, counts...),
		kill(schema.StopStopped, 1, ran.CellCount{Cell: cells[1]}), kill(schema.StopPending, 2), kill(schema.StopSilent, 2),
	}
	want := []any{schema.ResultConfirmed, "", false, at, cells, at, at.Add(time.Hour), schema.StopStopped, counts}
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		var o schema.Outcome
		for _, i := range random.Perm(len(writes)) {
			writes[i](&o)
		}
		for _, i := range random.Perm(len(kills)) {
			kills[i](&o)
		}
		got := []any{o.Result, o.Reason, o.Late, o.At, o.Cells, o.FirstConfirmed(cells[0]), o.FirstConfirmed(cells[1]), o.StopResult, o.StopCells}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Fatalf("outcome (-want +got):\n%s", diff)
		}
	}
}
