package persistence

import (
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/each"
	"cbgw/ran"
)

// namedItems is how many of a list's items a sentence names.
const namedItems = 4

var kindNames = map[ran.SiteKind]string{ran.ENodeB: "eNodeB", ran.NgENB: "ng-eNB", ran.GNodeB: "gNodeB"}

// String says in words where the request applies, such as "tracking area 001-01:7" or "all gNodeBs".
func (e Extent) String() string {
	area := e.Area5G
	if area.IsZero() {
		area = e.Area
	}
	cells := named("cell", area.Cells, e.AreaCount) + named("tracking area", area.TAIs, e.AreaCount) + named("emergency area", area.EAIs, e.AreaCount)
	tais := named("tracking area", slices.Concat(each.Of(e.TAIs, ran.TAI.TrackingArea), e.TAIs5G), e.TAICount)

	sites := "eNodeBs" // all that there were before extents had kinds
	if len(e.Kinds) > 0 {
		sites = strings.Join(each.Of(e.Kinds, func(kind ran.SiteKind) string { return kindNames[kind] + "s" }), " and ")
	}
	switch site, one := e.site(); {
	case one:
		sites = kindNames[site.Kind] + " " + site.String()
	case tais != "" && tais != cells:
		sites = "the " + sites + " of " + tais
	case cells == "":
		sites = "all " + sites
	case len(e.Kinds) == 0 || e.Kinds[0] == ran.ENodeB:
		return cells
	}
	if cells == "" {
		return sites
	}
	return cells + " at " + sites
}

func (e Extent) site() (ran.SiteID, bool) {
	if enb, one := e.ENB.Get(); one {
		return enb.Site(), true
	}
	return e.Site.Get()
}

// named returns "" for no items, and otherwise such as "cells A, B, C, D and 3 more".
func named[T fmt.Stringer](noun string, items []T, total int) string {
	if len(items) == 0 {
		return ""
	}
	names := each.Of(items[:min(len(items), namedItems)], T.String)
	if total > len(names) {
		names = append(names, fmt.Sprintf("%d more", total-len(names)))
	}
	if last := len(names) - 1; last > 0 {
		return noun + "s " + strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return noun + " " + names[0]
}
