package coverage

import (
	"iter"
	"slices"
	"sync"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/persistence"
	"cbgw/ran"
)

// Site is a site that has connected at some time.
type Site = persistence.Description

func serves(s *Site, plmn ran.PLMN) bool {
	return s.ID.PLMN == plmn || slices.ContainsFunc(s.TAIs, func(tai ran.TrackingArea) bool { return tai.PLMN == plmn })
}

// Network is the known sites together with the inventory. It never changes, and is safe for concurrent use.
type Network struct {
	cells    *inventory.Inventory
	version  *InventoryVersion
	prefixed bool
	list     []*Site // as they were given
	sites    map[ran.SiteID]*Site
	byPrefix map[prefix][]*Site
	lengths  map[Radio][]uint8 // of the known sites' IDs, longest first
	usualGNB uint8

	// listing is the inventory's sites, which only a census needs.
	listing func() []listedSite
}

// prefix is the leading bits of the identities of a site's cells.
type prefix struct {
	nr     bool
	bits   uint8
	number uint32
}

func prefixOf(id ran.SiteID) prefix { return prefix{id.Kind == ran.GNodeB, id.Bits, id.Number} }

func radioOf(nr bool) Radio {
	if nr {
		return NR
	}
	return LTE
}

// NewNetwork takes nil for no inventory. prefixed is as in [ledger.NewScope].
func NewNetwork(sites []*Site, cells *inventory.Inventory, prefixed bool) *Network {
	lengths := inventory.LengthsOf(each.Of(sites, func(s *Site) ran.SiteID { return s.ID }))
	n := &Network{
		cells: cells.Fit(lengths), prefixed: prefixed, usualGNB: lengths.UsualGNB, list: sites,
		sites: make(map[ran.SiteID]*Site, len(sites)), byPrefix: make(map[prefix][]*Site, len(sites)), lengths: map[Radio][]uint8{},
	}
	for _, site := range sites {
		p := prefixOf(site.ID)
		n.sites[site.ID], n.byPrefix[p] = site, append(n.byPrefix[p], site)
		if radio := radioOf(p.nr); !slices.Contains(n.lengths[radio], p.bits) {
			n.lengths[radio] = append(n.lengths[radio], p.bits)
			slices.Sort(n.lengths[radio])
			slices.Reverse(n.lengths[radio])
		}
	}
	n.listing = sync.OnceValue(n.listSites)
	return n
}

// Of returns the network with a note of which version its inventory is.
func (n *Network) Of(version *InventoryVersion) *Network {
	noted := *n
	noted.version = version
	return &noted
}

// placeOf returns a cell's tracking area and emergency areas, as far as they are known. A site does not say which of its own a cell is in.
func (n *Network) placeOf(cell ran.CGI, site *Site) (ran.TrackingArea, []ran.EAI) {
	if row, listed := n.cells.Find(cell); listed {
		listing := n.cells.At(row)
		return trackingArea(&listing, site.ID.Kind), listing.EAIs
	}
	if len(site.TAIs) == 0 || slices.ContainsFunc(site.TAIs, func(tai ran.TrackingArea) bool { return tai.TAC != site.TAIs[0].TAC }) {
		return ran.TrackingArea{}, nil
	}
	return ran.TrackingArea{PLMN: cell.PLMN, FiveG: site.TAIs[0].FiveG, TAC: site.TAIs[0].TAC}, nil
}

// site makes one up for an ID that the history has an answer from and no description of.
func (n *Network) site(id ran.SiteID) *Site {
	if site := n.sites[id]; site != nil {
		return site
	}
	return &Site{Site: ledger.Site{ID: id}}
}

// owners yields the known sites that a cell may belong to. There are two where one mast is on both cores.
func (n *Network) owners(cell ran.CGI) iter.Seq[*Site] {
	return func(yield func(*Site) bool) {
		if !n.prefixed {
			return
		}
		for _, bits := range n.lengths[radioOf(cell.NR)] {
			for _, site := range n.byPrefix[prefixOf(inventory.SiteOf(cell, bits))] {
				if serves(site, cell.PLMN) && !yield(site) {
					return
				}
			}
		}
	}
}

// kindsOf returns the kinds of site that a listed cell is on. A file seldom tells an ng-eNB's cells from an eNodeB's.
func (n *Network) kindsOf(cell *inventory.Cell) (kinds ran.SiteKinds) {
	switch {
	case cell.ID.NR:
		return ran.KindsOf(ran.GNodeB)
	case cell.NG:
		return ran.KindsOf(ran.NgENB)
	}
	for site := range n.owners(cell.ID) {
		kinds |= ran.KindsOf(site.ID.Kind)
	}
	if kinds == 0 {
		return ran.KindsOf(ran.ENodeB)
	}
	return kinds
}

func trackingArea(cell *inventory.Cell, kind ran.SiteKind) ran.TrackingArea {
	return ran.TrackingArea{PLMN: cell.ID.PLMN, FiveG: kind != ran.ENodeB, TAC: cell.TAC}
}
