package ranside

import (
	"math/rand/v2"
	"slices"
	"testing"

	"cbgw/queue"
)

func TestUnansweredRequestsKeepTheirOrderWhateverIsAnswered(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var u unanswered
	var want []*round
	for range 2000 {
		if len(want) == 0 || random.IntN(2) == 0 {
			r := &round{subject: queue.Subject{Procedure: []queue.Procedure{queue.ProcedureWrite, queue.ProcedureKill}[random.IntN(2)]}}
			u.expect(awaited{round: r})
			want = append(want, r)
		} else {
			i := random.IntN(len(want))
			u.claim(want[i].is)
			want = slices.Delete(want, i, i+1)
		}
		inOrder := slices.EqualFunc(u.awaiting, want, func(a awaited, r *round) bool { return a.round == r })
		if !inOrder || u.awaitsWrite(func(*round) bool { return true }) != slices.ContainsFunc(want, (*round).isWrite) {
			t.Fatalf("it has %d requests and %d writes, where %d are unanswered", len(u.awaiting), u.writes, len(want))
		}
	}
}
