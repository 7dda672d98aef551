//go:build unix

package e2e

import (
	"fmt"
	"maps"
	"slices"

	"github.com/google/go-cmp/cmp"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A transcript counts the Indications that a CBC got, a line for each cell or site that they name.
type transcript map[string]int

// A deed is what a site reports having done with a warning.
type deed string

const (
	started deed = "started"
	stopped deed = "stopped"
)

func (d deed) in(ref cbs.Reference, cell ran.CGI) string {
	return fmt.Sprint(d, " ", ref.SerialNumber, " in ", cell)
}

func (d deed) nowhereIn(ref cbs.Reference, id ran.SiteID) string {
	return fmt.Sprint(d, " ", ref.SerialNumber, " nowhere in ", id)
}

// A Restart or a Failure names an ng-eNB as it does an eNodeB, and only a Restart's areas tell them apart.
func restartLine(id ran.SiteID, areas []ran.TrackingArea) string {
	return fmt.Sprint("restart ", asReported(id), " ", areas)
}

func failureLine(id ran.SiteID) string { return fmt.Sprint("failure ", asReported(id)) }

func asReported(id ran.SiteID) ran.SiteID {
	if enb, ok := id.ENB(); ok {
		return enb.Site()
	}
	return id
}

func (tr transcript) add(d deed, ref cbs.Reference, sites ...*site) {
	for _, s := range sites {
		tr[d.in(ref, s.cell)]++
	}
}

// restartCells has the sites report a PWS Restart, and returns what a CBC is to be told.
func restartCells(sites ...*site) transcript {
	want := transcript{}
	for _, s := range sites {
		if err := s.Restart(); err != nil {
			s.t.Fatal(err)
		}
		want[restartLine(s.id, []ran.TrackingArea{s.area})]++
	}
	return want
}

// failCells is restartCells for a PWS Failure.
func failCells(sites ...*site) transcript {
	want := transcript{}
	for _, s := range sites {
		if err := s.Fail(); err != nil {
			s.t.Fatal(err)
		}
		want[failureLine(s.id)]++
	}
	return want
}

func (tr transcript) read(message sbcap.Message) {
	report := func(d deed, ref cbs.Reference, cells ran.Report, empty []ran.SiteID) {
		for cell := range cells.All() {
			tr[d.in(ref, cell.Cell)]++
		}
		for _, id := range empty {
			tr[d.nowhereIn(ref, id)]++
		}
	}
	switch m := message.(type) {
	case *sbcap.WriteReplaceWarningIndication:
		report(started, m.Reference, m.Scheduled, each.Of(m.Empty, ran.ENBID.Site))
		report(started, m.Reference, m.Scheduled5GS, m.Empty5GS)
	case *sbcap.StopWarningIndication:
		report(stopped, m.Reference, m.Cancelled, each.Of(m.Empty, ran.ENBID.Site))
		report(stopped, m.Reference, m.Cancelled5GS, m.Empty5GS)
	case *sbcap.PWSRestartIndication:
		areas := each.Of(m.TAIs, ran.TAI.TrackingArea)
		if len(m.TAIs5GS) > 0 {
			areas = each.Of(m.TAIs5GS, ran.TAI5G.TrackingArea)
		}
		tr[restartLine(m.GNB.Or(m.ENB.Site()), areas)]++
	case *sbcap.PWSFailureIndication:
		tr[failureLine(m.GNB.Or(m.ENB.Site()))]++
	default:
		tr[fmt.Sprintf("%T", m)]++
	}
}

// awaitLines reads on until the replica's CBC has had every line that is wanted, and returns all that it read.
func (r *replica) awaitLines(want transcript) transcript {
	r.t.Helper()
	ctx, got := patient(r.t), transcript{}
	for line := range want {
		for got[line] == 0 {
			select {
			case m, open := <-r.cbc.Indications():
				if !open {
					r.t.Fatalf("%s's CBC: %v", r.name, r.cbc.Err())
				}
				got.read(m)
				r.told.read(m)
			case <-ctx.Done():
				maps.DeleteFunc(want, func(line string, _ int) bool { return got[line] > 0 })
				r.t.Fatalf("%s's CBC was not told: %q", r.name, slices.Sorted(maps.Keys(want)))
			}
		}
	}
	return got
}

// awaitOnly is awaitLines, and fails if the CBC has had any other line, or one twice.
func (r *replica) awaitOnly(want transcript) {
	r.t.Helper()
	if diff := cmp.Diff(want, r.awaitLines(want)); diff != "" {
		r.t.Fatalf("the Indications to %s's CBC (-want +got):\n%s", r.name, diff)
	}
}

// auditIndications checks that the replica's CBC has been told of every start and stop
// that was asked for while it was connected, and of nothing that did not happen.
func (p *pool) auditIndications(r *replica) {
	p.t.Helper()
	owed, truths := transcript{}, transcript{}
	for _, w := range p.warnings {
		for _, s := range w.among(p.sites) {
			if !w.dueAt(s) {
				if w.accepted() {
					truths[stopped.nowhereIn(w.Reference, s.id)]++
				}
				continue
			}
			truths.add(started, w.Reference, s)
			if slices.Contains(w.atWrite, r.cbc) {
				owed.add(started, w.Reference, s)
			}
			if w.reached[s] {
				truths.add(stopped, w.Reference, s)
			}
			if slices.Contains(w.atStop, r.cbc) {
				owed.add(stopped, w.Reference, s)
			}
		}
	}
	maps.DeleteFunc(owed, func(line string, _ int) bool { return r.told[line] > 0 })
	r.awaitLines(owed)
	for line := range r.told {
		if truths[line] == 0 {
			p.t.Errorf("%s's CBC was told what did not happen: %s", r.name, line)
		}
	}
}
