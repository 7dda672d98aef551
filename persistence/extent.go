package persistence

import (
	"fmt"
	"slices"
	"strings"

	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/ran"
)

// Extent outlines where a request applies. Its lists hold at most
// [ExtentSample] items each; the counts are those of the whole request.
type Extent struct {
	ENB       optional.Value[ran.ENBID] `json:"enb,omitzero"`
	TAIs      []ran.TAI                 `json:"tais,omitempty"`
	TAICount  int                       `json:"tai_count,omitempty"`
	Area      ran.Area                  `json:"area,omitzero"`
	AreaCount int                       `json:"area_count,omitempty"`

	// Kinds are the kinds of site that the request is for.
	Kinds []ran.SiteKind `json:"kinds,omitempty"`
	// Site, TAIs5G and Area5G stand in for ENB, TAIs and Area in a request for 5G sites.
	Site   optional.Value[ran.SiteID] `json:"site,omitzero"`
	TAIs5G []ran.TrackingArea         `json:"tais_5g,omitempty"`
	Area5G ran.Area                   `json:"area_5g,omitzero"`
}

// ExtentSample is the most items that a list in an [Extent] holds.
const ExtentSample = 32

// Outline returns a target's extent.
func Outline(target ledger.Target) Extent {
	area := target.Area
	e := Extent{TAICount: len(target.TAIs), AreaCount: len(area.Cells) + len(area.TAIs) + len(area.EAIs)}
	for kind := range target.Kinds.All() {
		e.Kinds = append(e.Kinds, kind)
	}
	tais, area := sample(target.TAIs), ran.Area{Cells: sample(area.Cells), TAIs: sample(area.TAIs), EAIs: sample(area.EAIs)}
	if !target.Kinds.Has(ran.ENodeB) {
		e.Site, e.TAIs5G, e.Area5G = target.Site, tais, area
		return e
	}
	if site, one := target.Site.Get(); one {
		enb, _ := site.ENB()
		e.ENB = optional.Of(enb)
	}
	e.TAIs, e.Area = each.Of(tais, ran.TrackingArea.TAI), area
	return e
}

func sample[T any](items []T) []T { return items[:min(len(items), ExtentSample)] }

// namedItems is how many of a list's items a sentence names.
const namedItems = 4

var kindNames = map[ran.SiteKind]string{ran.ENodeB: "eNodeB", ran.NgENB: "ng-eNB", ran.GNodeB: "gNodeB"}

// String says in words where the request applies, such as "tracking area 001-01:7" or "all gNodeBs".
func (e Extent) String() string { return e.describe(namedItems) }

// InFull is String with every item that the extent holds.
func (e Extent) InFull() string { return e.describe(ExtentSample) }

func (e Extent) describe(most int) string {
	area := e.Area5G
	if area.IsZero() {
		area = e.Area
	}
	cells := named("cell", area.Cells, e.AreaCount, most) + named("tracking area", area.TAIs, e.AreaCount, most) + named("emergency area", area.EAIs, e.AreaCount, most)
	tais := named("tracking area", slices.Concat(each.Of(e.TAIs, ran.TAI.TrackingArea), e.TAIs5G), e.TAICount, most)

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
func named[T fmt.Stringer](noun string, items []T, total, most int) string {
	if len(items) == 0 {
		return ""
	}
	names := each.Of(items[:min(len(items), most)], T.String)
	if total > len(names) {
		names = append(names, fmt.Sprintf("%d more", total-len(names)))
	}
	if last := len(names) - 1; last > 0 {
		return noun + "s " + strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return noun + " " + names[0]
}
