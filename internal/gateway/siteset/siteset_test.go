package siteset

import (
	"math/rand/v2"
	"net/netip"
	"testing"
	"time"

	"cbgw/ran"
)

var epoch = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)

func site(n int) ran.SiteID {
	return ran.SiteID{Kind: ran.SiteKind(n % 3), Bits: 28, Number: uint32(n / 3)}
}

func TestATableAgreesWithAMapThroughSnapshots(t *testing.T) {
	const keys, sites = 8, 1000
	random, table, model := rand.New(rand.NewPCG(1, 2)), &Table[int]{}, map[[2]int]bool{}
	for range 6 {
		for range 400 {
			key, n := random.IntN(1+random.IntN(keys)), random.IntN(sites)
			table.Add(key, site(n), epoch)
			model[[2]int{key, n}] = true
		}
		snapshot := table.Snapshot()
		for n := range sites {
			table.Add(0, site(n), epoch) // which the snapshot must not see
		}
		if err := snapshot.Check(); err != nil {
			t.Fatal(err)
		}
		table = &Table[int]{}
		table.Restore(snapshot)
		for key := range keys + 1 {
			for n := range sites {
				if got := table.Has(key, site(n)); got != model[[2]int{key, n}] {
					t.Fatalf("set %d has site %d: %v", key, n, got)
				}
			}
		}
	}
}

func TestASiteAtOneAddressIsNotInTheSetForAnother(t *testing.T) {
	here, there := netip.MustParseAddr("192.0.2.1"), netip.MustParseAddr("2001:db8::1")
	var table Table[int]
	table.AddAt(0, site(1), here, epoch)
	table.Add(0, site(2), epoch)
	var restored Table[int]
	restored.Restore(table.Snapshot())
	if !restored.HasAt(0, site(1), here) || restored.HasAt(0, site(1), there) || !restored.HasAt(0, site(2), there) {
		t.Errorf("it holds %+v", restored.Snapshot())
	}
}

func TestASetIsForgottenByItsLastAddition(t *testing.T) {
	var table Table[string]
	table.Add("old", site(1), epoch)
	table.Add("renewed", site(1), epoch)
	table.Add("renewed", site(2), epoch.Add(time.Hour))
	if empty := table.Forget(epoch.Add(time.Hour)); empty || table.Has("old", site(1)) || !table.Has("renewed", site(1)) {
		t.Errorf("after an hour it holds %+v", table.Snapshot())
	}
	if empty := table.Forget(epoch.Add(2 * time.Hour)); !empty || len(table.Snapshot().Sites) > 0 {
		t.Errorf("after two it holds %+v", table.Snapshot())
	}
	table.Restore(Snapshot[string]{})
	if table.Add("new", site(3), epoch); !table.Has("new", site(3)) || table.Has("new", site(1)) {
		t.Errorf("used again, it holds %+v", table.Snapshot())
	}
}
