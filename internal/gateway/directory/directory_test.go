package directory

import (
	"slices"
	"testing"
	"time"

	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
)

const roomy = 100

var (
	epoch      = time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
	home       = ran.PLMN{0x00, 0xf1, 0x10}
	lte        = ran.KindsOf(ran.ENodeB)
	own        = queue.ID{1}
	peer, twin = queue.ID{2}, queue.ID{3}
)

func enb(number uint32) ran.SiteID { return ran.ENBID{PLMN: home, Number: number}.Site() }

func cell(enb uint32, n uint8) ran.CGI {
	return ran.CGI{PLMN: home, Cell: ran.CellIdentity(enb)<<8 | ran.CellIdentity(n)}
}

func tais(codes ...ran.TAC5G) []ran.TrackingArea {
	return each.Of(codes, func(code ran.TAC5G) ran.TrackingArea { return ran.TrackingArea{PLMN: home, TAC: code} })
}

func complete() *Directory {
	d := New()
	d.SetComplete()
	return d
}

// hear is a batch of another run's with one event.
func (d *Directory) hear(from queue.ID, change queue.Change, id ran.SiteID, tais []ran.TrackingArea, at time.Time) {
	d.Heard(from, at, false)
	d.Learn(&queue.Link{Change: change, ID: id, TAIs: tais}, at, from)
}

func scope(target ledger.Target) *ledger.Scope {
	target.Kinds = lte
	return ledger.NewScope(target, true)
}

func TestASiteIsKnownForADay(t *testing.T) {
	d := complete()
	d.Enrol(enb(1), tais(1), epoch, roomy)
	d.Leave(enb(1), epoch.Add(time.Hour))

	d.Expire(epoch.Add(25 * time.Hour))
	if unknown := d.Unknown(lte, tais(1, 2)); !d.Knows(enb(1)) || !slices.Equal(unknown, tais(2)) {
		t.Errorf("a day after it left: known %v, unknown TAIs %v", d.Knows(enb(1)), unknown)
	}
	d.Expire(epoch.Add(25*time.Hour + time.Second))
	if unknown := d.Unknown(lte, tais(1)); d.Count(lte) != 0 || len(unknown) != 1 {
		t.Errorf("after that: %d known, unknown TAIs %v", d.Count(lte), unknown)
	}
}

func TestAConnectedSiteIsKnownForADayAfterItsReplicaWasHeard(t *testing.T) {
	d, died := complete(), epoch.Add(100*time.Hour)
	d.Enrol(enb(1), tais(1), epoch, roomy)
	d.hear(peer, queue.Connected, enb(2), tais(2), epoch)
	d.Heard(peer, died, false)
	if d.Expire(died.Add(24 * time.Hour)); d.Count(lte) != 2 {
		t.Errorf("%d sites are known", d.Count(lte))
	}
	if d.Expire(died.Add(25 * time.Hour)); !d.Knows(enb(1)) || d.Knows(enb(2)) {
		t.Errorf("later, this replica's is known: %v; the dead one's: %v", d.Knows(enb(1)), d.Knows(enb(2)))
	}
}

func TestAMoveIsRememberedForStops(t *testing.T) {
	d := complete()
	d.Enrol(enb(1), tais(1, 2), epoch, roomy)
	if same := d.Enrol(enb(1), tais(2, 1), epoch.Add(time.Minute), roomy); !same.Moved.IsZero() {
		t.Error("the same tracking areas in another order count as a move")
	}

	moved := epoch.Add(time.Hour)
	d.Enrol(enb(1), tais(2, 3), moved, roomy)
	d.hear(peer, queue.Connected, enb(1), tais(1, 2), epoch.Add(time.Minute))    // read late
	d.hear(peer, queue.Disconnected, enb(1), tais(1, 2), moved.Add(time.Minute)) // a link that died unnoticed
	if got := d.Unknown(lte, tais(1, 2, 3)); !slices.Equal(got, tais(1)) {
		t.Errorf("unknown to a write: %v", got)
	}
	if got := d.UnknownToStop(lte, tais(1, 2, 3, 4)); !slices.Equal(got, tais(4)) {
		t.Errorf("unknown to a Stop: %v", got)
	}
	if again := d.Enrol(enb(1), tais(2, 3), moved.Add(time.Hour), roomy); !again.Moved.Equal(moved) || !slices.Equal(again.Former, tais(1)) {
		t.Errorf("on its next Setup it is %+v", again)
	}
	if late := d.Enrol(enb(1), tais(2, 3), moved.Add(ledger.Remembered), roomy); !late.Moved.IsZero() || len(d.UnknownToStop(lte, tais(1))) != 1 {
		t.Errorf("when no warning from before can be on air it is %+v", late)
	}
}

func TestNewsOfAMoveCountsEvenAfterTheOldLinkEnds(t *testing.T) {
	d := complete()
	d.Enrol(enb(1), tais(1), epoch, roomy)
	d.Leave(enb(1), epoch.Add(time.Hour+time.Millisecond))
	d.hear(peer, queue.Connected, enb(1), tais(2), epoch.Add(time.Hour))
	if got := d.Unknown(lte, tais(1, 2)); !slices.Equal(got, tais(1)) {
		t.Errorf("unknown: %v", got)
	}
}

func TestOnlyANewcomerIsRefusedAtTheLimit(t *testing.T) {
	d := complete()
	d.hear(peer, queue.Connected, enb(1), tais(1), epoch)
	if d.Enrol(enb(2), tais(2), epoch, 1) != nil || d.Knows(enb(2)) || d.Enrol(enb(1), tais(1), epoch, 1) == nil {
		t.Errorf("the newcomer is %+v, and the other %+v", d.Site(enb(2)), d.Site(enb(1)))
	}
}

func TestEachKindHasItsOwnSitesAndAreas(t *testing.T) {
	d, area := complete(), []ran.TrackingArea{{PLMN: home, FiveG: true, TAC: 1}}
	ngENB := ran.ENBID{PLMN: home, Number: 1}.NgSite()
	d.Enrol(ngENB, area, epoch, roomy)
	nr, ng := ran.KindsOf(ran.GNodeB), ran.KindsOf(ran.GNodeB, ran.NgENB)
	if d.Knows(enb(1)) || d.Count(lte) != 0 || d.Count(ng) != 1 || len(d.Unowned(ran.ENodeB, []ran.CGI{cell(1, 1)})) != 1 {
		t.Error("an ng-eNB is taken for the eNodeB of its number")
	}
	if len(d.Unknown(lte, tais(1))) != 1 || len(d.Unknown(nr, area)) != 1 || len(d.Unknown(ng, area)) != 0 {
		t.Error("its tracking area is not known for its kind alone")
	}
}

func TestLinksAreThoseOfRunningReplicas(t *testing.T) {
	d := complete()
	want := func(links int, at time.Time, when string) {
		t.Helper()
		if got := d.Links(enb(1), at); got != links || d.Reaches(scope(ledger.Target{}), at) != (links > 0) {
			t.Errorf("%s: %d links, want %d", when, got, links)
		}
	}
	d.hear(peer, queue.Connected, enb(1), tais(1), epoch)
	d.hear(peer, queue.Present, enb(1), tais(1), epoch)
	d.hear(twin, queue.Present, enb(1), tais(1), epoch)
	want(2, epoch, "at two others")
	want(0, epoch.Add(runningFor), "once they are silent")
	if d.SelectsHere(scope(ledger.Target{})) || !d.HasPeers(epoch) || d.HasPeers(epoch.Add(runningFor)) {
		t.Error("the others are taken for this replica, or are not told from silent ones")
	}
	d.Enrol(enb(1), tais(1), epoch, roomy)
	want(3, epoch, "here too")
	d.hear(peer, queue.Disconnected, enb(1), tais(1), epoch)
	want(2, epoch, "after one link ended")
	d.Heard(twin, epoch, true)
	want(1, epoch, "after a shutdown")
	d.Leave(enb(1), epoch)
	want(0, epoch, "after it left")
}

func TestAConcentratorsCellsAreLimited(t *testing.T) {
	const perReport = 256
	d := New()
	site := d.Enrol(enb(1), tais(1), time.Now(), roomy)
	report := func(number uint32) {
		cells := make([]ran.CGI, perReport)
		for i := range cells {
			cells[i].Cell = ran.CellIdentity(number*perReport) + ran.CellIdentity(i)
		}
		site = d.Concentrate(site, enb(number), cells)
	}
	last := uint32(1 + maxCellsBehind/perReport)
	for number := uint32(2); number <= last+1; number++ {
		report(number)
		report(number) // a repeat takes no room
	}
	if !d.Knows(enb(last)) || d.Knows(enb(last+1)) || len(site.Behind.Cells(enb(2))) != perReport {
		t.Errorf("%d sites are behind it", len(d.behind))
	}
}

// BenchmarkConcentrate has one site report 500 times, 256 new cells each time.
func BenchmarkConcentrate(b *testing.B) {
	cells := make([]ran.CGI, 256)
	for b.Loop() {
		d := New()
		site := d.Enrol(enb(1), tais(1), time.Now(), roomy)
		for report := range 500 {
			for i := range cells {
				cells[i].Cell = ran.CellIdentity(report*len(cells) + i)
			}
			site = d.Concentrate(site, enb(2), cells)
		}
	}
}

func TestAConcentratorSpeaksForTheSitesThatItNames(t *testing.T) {
	d := complete()
	plain := d.Enrol(enb(1), tais(1), epoch, roomy)
	d.Enrol(enb(2), tais(1), epoch, roomy)
	d.Leave(enb(2), epoch)
	d.LearnBehind(&queue.PWSReport{Via: enb(1), Site: enb(7), Cells: []ran.CGI{cell(7, 1)}})
	site := d.Concentrate(d.Site(enb(1)), enb(7), []ran.CGI{cell(7, 1), cell(7, 2)})
	if plain.Concentrator || !site.Concentrator || !slices.Equal(site.Behind.Cells(enb(7)), []ran.CGI{cell(7, 1), cell(7, 2)}) {
		t.Errorf("it was %+v, and is %+v", plain, site)
	}
	if !d.Knows(enb(7)) || d.Count(lte) != 2 || !d.SelectsHere(scope(ledger.Target{Site: optional.Of(enb(7))})) {
		t.Error("a reload for the site behind it has no route, or that site is counted")
	}
	if got := d.Unowned(ran.ENodeB, []ran.CGI{cell(2, 1), cell(9, 1)}); !slices.Equal(got, []ran.CGI{cell(9, 1)}) {
		t.Errorf("unowned: %v", got)
	}
	d.Leave(enb(1), epoch)
	if d.Expire(epoch.Add(25 * time.Hour)); d.Knows(enb(7)) {
		t.Error("the site behind it has outlasted it")
	}
}

func TestReach(t *testing.T) {
	d := complete()
	d.Enrol(enb(1), tais(1), epoch, roomy)
	d.hear(peer, queue.Connected, enb(2), tais(1), epoch)
	d.hear(peer, queue.Disconnected, enb(3), tais(2), epoch)
	d.hear(peer, queue.Connected, enb(4), tais(2), epoch)
	for name, test := range map[string]struct {
		target ledger.Target
		want   [2]int // linked and away
	}{
		"everywhere":        {ledger.Target{}, [2]int{3, 1}},
		"a whole area":      {ledger.Target{TAIs: tais(1)}, [2]int{2, 0}},
		"one with one away": {ledger.Target{TAIs: tais(2)}, [2]int{1, 1}},
		"an unknown area":   {ledger.Target{TAIs: tais(9)}, [2]int{0, 0}},
		"cells":             {ledger.Target{Area: ran.Area{Cells: []ran.CGI{cell(1, 1), cell(1, 2), cell(1, 3), cell(3, 1), cell(9, 1)}}}, [2]int{1, 1}},
	} {
		linked, away := d.Reach(scope(test.target), epoch)
		if got := [2]int{len(linked), len(away)}; got != test.want {
			t.Errorf("%s: %v, want %v", name, got, test.want)
		}
	}
}

func TestASnapshotGivesAnotherReplicaTheSameSites(t *testing.T) {
	d, now := complete(), epoch.Add(time.Hour)
	d.Enrol(enb(1), tais(1), epoch, roomy)
	d.Concentrate(d.Enrol(enb(1), tais(2), now, roomy), enb(7), []ran.CGI{cell(7, 1)})
	d.hear(peer, queue.Connected, enb(1), tais(2), now.Add(-time.Second))
	d.hear(twin, queue.Disconnected, enb(2), tais(3), epoch)

	other := New()
	other.Restore(d.Snapshot(own, now), queue.ID{9})
	other.SetComplete()
	other.hear(own, queue.Connected, enb(1), tais(1), epoch) // the snapshot was ahead of its replica's events
	if site := other.Site(enb(1)); !slices.Equal(site.TAIs, tais(2)) || !slices.Equal(site.Former, tais(1)) || !site.Moved.Equal(now) || !other.Knows(enb(7)) {
		t.Errorf("the site is %+v", site)
	}
	if other.Links(enb(1), now) != 2 || other.Links(enb(2), now) != 0 || other.SelectsHere(scope(ledger.Target{})) {
		t.Errorf("the sites have %d and %d links", other.Links(enb(1), now), other.Links(enb(2), now))
	}
	if other.Expire(epoch.Add(24 * time.Hour)); !other.Knows(enb(2)) {
		t.Error("a site is forgotten within a day of leaving")
	}
	if other.Expire(epoch.Add(24*time.Hour + time.Second)); other.Knows(enb(2)) {
		t.Error("a site is known a day after it left")
	}
}

func TestASiteThatSetsUpBeforeTheEventsAreReadKeepsItsPast(t *testing.T) {
	before, now := complete(), epoch.Add(time.Hour)
	for number := range uint32(4) {
		before.Enrol(enb(number), tais(1), epoch, roomy)
	}
	before.Enrol(enb(1), tais(2), epoch.Add(time.Minute), roomy)
	before.Concentrate(before.Site(enb(3)), enb(7), []ran.CGI{cell(7, 1)})

	d := New()
	for number, tac := range []ran.TAC5G{1, 2, 3, 1} {
		d.Enrol(enb(uint32(number)), tais(tac), now, roomy)
	}
	d.Restore(before.Snapshot(peer, epoch), own)
	d.hear(peer, queue.Updated, enb(2), tais(4), epoch.Add(time.Minute))
	if site := d.Site(enb(2)); d.Complete() || !slices.Equal(site.TAIs, tais(3)) {
		t.Errorf("while the events are read it is %+v", site)
	}

	changed := d.SetComplete()
	slices.SortFunc(changed, func(a, b ran.SiteID) int { return int(a.Number) - int(b.Number) })
	if !d.Complete() || !slices.Equal(changed, []ran.SiteID{enb(1), enb(2), enb(3)}) {
		t.Errorf("changed: %v", changed)
	}
	if site := d.Site(enb(1)); !slices.Equal(site.Former, tais(1)) || !site.Moved.Equal(epoch.Add(time.Minute)) {
		t.Errorf("one that moved in the last run is %+v", site)
	}
	if site := d.Site(enb(2)); !slices.Equal(site.TAIs, tais(3)) || !slices.Equal(site.Former, tais(4)) || !site.Moved.Equal(now) {
		t.Errorf("one that moved between the runs is %+v", site)
	}
	if !d.Site(enb(3)).Concentrator || !d.Knows(enb(7)) {
		t.Errorf("the concentrator is %+v", d.Site(enb(3)))
	}
}
