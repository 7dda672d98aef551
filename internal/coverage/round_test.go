package coverage

import (
	"testing"

	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/queue"
	"cbgw/ran"
)

func TestARoundIsCountedAsTheHistoryCountsIt(t *testing.T) {
	site := func(id string) *ledger.Site { return &ledger.Site{ID: siteID(id), TAIs: tais("1")} }
	confirming := func(id, cells string) SiteResult {
		counts := each.Of(cgis(cells), func(cell ran.CGI) ran.CellCount { return ran.CellCount{Cell: cell} })
		return SiteResult{site(id), queue.ResultConfirmed, ran.Report{Cells: counts}}
	}
	one, two := site("macro:1"), site("macro:2")
	cells := networkOf(t, "enb,cell,tac\n1,1,1\n1,2,1\n1,3,1\n2,1,1").cells
	for name, test := range map[string]struct {
		round         Round
		without, with float64 // an inventory
	}{
		"a site confirms one of its three cells": {
			Round{Linked: []*ledger.Site{one, two}, Results: []SiteResult{confirming("macro:1", "0x101"), confirming("macro:2", "0x201")}}, 1, 0.5,
		},
		"a site is away": {
			Round{Linked: []*ledger.Site{two}, Away: []*ledger.Site{one}, Results: []SiteResult{confirming("macro:2", "0x201")}}, 0.5, 0.25,
		},
		"a site never connected":       {Round{Linked: []*ledger.Site{two}, Results: []SiteResult{confirming("macro:2", "0x201")}}, 1, 0.25},
		"a site is on another replica": {Round{Linked: []*ledger.Site{one, two}, Results: []SiteResult{confirming("macro:2", "0x201")}}, 1, 1},
		"this replica's only site is silent": {
			Round{Linked: []*ledger.Site{one, two}, Results: []SiteResult{{Site: two, Result: queue.ResultSilent}}}, 0, 0,
		},
	} {
		test.round.Write = jobOf(ledger.Start, 0, everywhere[0])
		if without, with := test.round.Ratio(nil, true), test.round.Ratio(cells, true); without != test.without || with != test.with {
			t.Errorf("%s: got %v and %v, want %v and %v", name, without, with, test.without, test.with)
		}
	}
}
