package ranside

import (
	"runtime"
	"sync/atomic"
	"testing"
)

func TestSpreadDoesEachOnceAndLeavesNoHole(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	for _, test := range []struct{ n, looks, want int }{{0, 9, 0}, {1, 9, 1}, {1000, 1000, 1000}, {1000, 5, 5 * stride}, {1000, 0, 0}} {
		done, looks := make([]atomic.Int32, test.n), atomic.Int32{}
		got := spread(test.n, func() bool { return int(looks.Add(1)) <= test.looks }, func(i int) { done[i].Add(1) })
		if got != test.want {
			t.Errorf("%+v: it got to %d", test, got)
		}
		for i := range done {
			if times := done[i].Load(); times > 1 || times == 1 != (i < got) {
				t.Fatalf("%+v: %d was done %d times", test, i, times)
			}
		}
	}
}
