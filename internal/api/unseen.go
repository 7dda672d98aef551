package api

import (
	"context"
	"strconv"
	"strings"

	"cbgw/internal/text/fold"
	"cbgw/persistence"
	"cbgw/ran"
)

// UnseenSite is a site that has cells in the inventory and has never connected.
type UnseenSite struct {
	Site ran.SiteID   `json:"site"`
	Kind ran.SiteKind `json:"kind"`
	// Name is the inventory's.
	Name  string `json:"name"`
	Cells int    `json:"cells"`
}

// UnseenSitePage is a page of them, in the inventory's order.
type UnseenSitePage struct {
	Sites []UnseenSite `json:"sites"`
	Next  string       `json:"next"`
}

func (s *server) listUnseenSites(p *params) query[UnseenSitePage] {
	search := fold.String(p.text("search"))
	limit, from := p.places()
	return func(ctx context.Context, store *persistence.Store) (UnseenSitePage, error) {
		page := UnseenSitePage{Sites: []UnseenSite{}}
		sites, err := s.Coverage.NeverSeen(ctx, store)
		for place := from; place < len(sites); place++ {
			site := sites[place]
			if !strings.Contains(fold.String(site.Name), search) && !strings.Contains(site.ID.String(), search) {
				continue
			}
			if len(page.Sites) == limit {
				page.Next = strconv.Itoa(place)
				break
			}
			page.Sites = append(page.Sites, UnseenSite{site.ID, site.ID.Kind, site.Name, site.Cells})
		}
		return page, err
	}
}
