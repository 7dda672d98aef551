package cbc

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/each"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A Tally sums Indications. A cell or site counts once, however many areas,
// requests and replicas report it.
type Tally struct {
	cells   []ran.CellCount
	empty   []ran.SiteID
	seen    map[ran.CGI]bool
	seenAt  map[ran.SiteID]bool
	stopped bool
}

// Add counts a Write-Replace or Stop Warning Indication, and reports whether m is one.
func (t *Tally) Add(m sbcap.Message) bool {
	switch m := m.(type) {
	case *sbcap.WriteReplaceWarningIndication:
		t.add(m.Scheduled, each.Of(m.Empty, ran.ENBID.Site))
		t.add(m.Scheduled5GS, m.Empty5GS)
	case *sbcap.StopWarningIndication:
		t.stopped = true
		t.add(m.Cancelled, each.Of(m.Empty, ran.ENBID.Site))
		t.add(m.Cancelled5GS, m.Empty5GS)
	default:
		return false
	}
	return true
}

func (t *Tally) add(report ran.Report, empty []ran.SiteID) {
	if t.seen == nil {
		t.seen, t.seenAt = make(map[ran.CGI]bool), make(map[ran.SiteID]bool)
	}
	for c := range report.All() {
		if !t.seen[c.Cell] {
			t.seen[c.Cell], t.cells = true, append(t.cells, c)
		}
	}
	for _, site := range empty {
		if !t.seenAt[site] {
			t.seenAt[site], t.empty = true, append(t.empty, site)
		}
	}
}

// Radio returns the part that is NR's, or else LTE's. An Indication lists an
// ng-eNB's cells as it does an eNodeB's, so the two cannot be summed apart.
func (t *Tally) Radio(nr bool) *Tally {
	return &Tally{
		cells:   slices.DeleteFunc(slices.Clone(t.cells), func(c ran.CellCount) bool { return c.Cell.NR != nr }),
		empty:   slices.DeleteFunc(slices.Clone(t.empty), func(s ran.SiteID) bool { return (s.Kind == ran.GNodeB) != nr }),
		stopped: t.stopped,
	}
}

// Cells returns how many cells did as asked.
func (t *Tally) Cells() int { return len(t.cells) }

// Lacks returns those of the cells that no Indication has named, under any network.
func (t *Tally) Lacks(cells []ran.CGI) (lacking []ran.CGI) {
	seen := map[ran.CGI]bool{}
	for _, c := range t.cells {
		seen[c.Cell.WithoutPLMN()] = true
	}
	for _, cell := range cells {
		if !seen[cell.WithoutPLMN()] {
			seen[cell.WithoutPLMN()], lacking = true, append(lacking, cell)
		}
	}
	return lacking
}

// EmptySites returns how many sites did so in no cell.
func (t *Tally) EmptySites() int { return len(t.empty) }

// Lists returns those cells and those sites.
func (t *Tally) Lists() ([]ran.CGI, []ran.SiteID) {
	return each.Of(t.cells, func(c ran.CellCount) ran.CGI { return c.Cell }), t.empty
}

func (t *Tally) String() string {
	done, notDone := "on air in ", "not on air at "
	if t.stopped {
		done, notDone = "stopped in ", "nothing to stop at "
	}
	var parts []string
	if len(t.cells) > 0 {
		parts = append(parts, done+List("cell", each.Of(t.cells, func(c ran.CellCount) string {
			if c.Broadcasts > 0 {
				return fmt.Sprintf("%v after %s", c.Cell, counted(int(c.Broadcasts), "broadcast"))
			}
			return c.Cell.String()
		})))
	}
	for kind, noun := range siteNouns {
		sites := slices.DeleteFunc(slices.Clone(t.empty), func(s ran.SiteID) bool { return int(s.Kind) != kind })
		if len(sites) > 0 {
			parts = append(parts, notDone+List(noun, sites))
		}
	}
	return cmp.Or(strings.Join(parts, "; "), done+"no cell")
}
