package apiclient

import (
	"context"
	"errors"
	"io"
	"maps"
	"net/url"
	"slices"
	"strconv"

	"cbgw/internal/api"
	"cbgw/internal/api/judge"
	"cbgw/internal/coverage"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/ran"
)

// Selection picks from a list.
type Selection struct {
	// Filter holds the route's parameters. The gateway is their judge.
	Filter url.Values
	// Limit is the most items wanted, over all pages; 0 means all.
	Limit int
}

// A WarningView is a warning together with its coverage and some of its outcomes.
type WarningView struct {
	api.WarningDetail
	Shares          []coverage.Point `json:"shares"`
	MissedAreas     []coverage.Area  `json:"missed_areas"`
	MissedAreaCount int              `json:"missed_area_count"`
	// UnstoppedSites may still broadcast it after its Stop.
	UnstoppedSites []Outcome `json:"unstopped_sites,omitempty"`
	Outcomes       []Outcome `json:"outcomes"`
	// Next is not empty if the selection's limit left outcomes out.
	Next string `json:"next"`
}

// An Outcome is a warning's at one site.
type Outcome struct {
	asENodeB
	persistence.Outcome
}

// A SiteList is sites of every kind, under the key that scripts know.
type SiteList struct {
	Sites []Site `json:"enodebs"`
	Next  string `json:"next"`
}

// A Site is an item of a [SiteList].
type Site struct {
	asENodeB
	api.Site
}

// asENodeB keeps the key by which scripts know an eNodeB. Other kinds of site lack it.
type asENodeB struct {
	ENB optional.Value[ran.ENBID] `json:"enb,omitzero"`
}

func enodebOf(site ran.SiteID) (e asENodeB) {
	if enb, ok := site.ENB(); ok && site.Kind == ran.ENodeB {
		e.ENB = optional.Of(enb)
	}
	return e
}

// Status asks the replica about itself.
func (c *Client) Status(ctx context.Context) (api.Status, error) {
	return get[api.Status](ctx, c, nil, "status")
}

// Warnings returns the selected warnings as one page.
func (c *Client) Warnings(ctx context.Context, s Selection) (api.WarningPage, error) {
	items, next, err := collect(ctx, c, s, func(p api.WarningPage) ([]api.Warning, string) {
		return p.Warnings, p.Next
	}, "warnings")
	return api.WarningPage{Warnings: items, Next: next}, err
}

// Sites returns the selected sites.
func (c *Client) Sites(ctx context.Context, s Selection) (SiteList, error) {
	items, next, err := collect(ctx, c, s, func(p api.SitePage) (sites []Site, next string) {
		for _, site := range p.Sites {
			sites = append(sites, Site{enodebOf(site.ID()), site})
		}
		return sites, p.Next
	}, "sites")
	return SiteList{items, next}, err
}

// Warning returns the warning whose ID starts with prefix, with the selected outcomes.
func (c *Client) Warning(ctx context.Context, prefix string, outcomes Selection) (v WarningView, err error) {
	if v.WarningDetail, err = get[api.WarningDetail](ctx, c, nil, "warnings", prefix); err != nil {
		return v, err
	}
	if slices.Contains(v.Concerns, judge.WithoutHistory) {
		return v, nil
	}
	detail, err := get[coverage.Detail](ctx, c, nil, "warnings", string(v.ID), "coverage")
	if err != nil {
		return v, err
	}
	// The list of warnings may count sites while cells are being counted; this answer waits for them.
	v.Coverage, v.Shares, v.MissedAreas, v.MissedAreaCount = detail.Summary, detail.Shares, detail.MissedAreas, detail.MissedAreaCount
	if v.Unstopped > 0 {
		if v.UnstoppedSites, _, err = c.outcomes(ctx, v.ID, Selection{url.Values{"unstopped": {"true"}}, outcomes.Limit}); err != nil {
			return v, err
		}
	}
	if v.AwayElsewhere && outcomes.Filter.Has("missed") {
		outcomes.Filter.Set("result", "failed,silent,pending,withheld")
	}
	v.Outcomes, v.Next, err = c.outcomes(ctx, v.ID, outcomes)
	return v, err
}

func (c *Client) outcomes(ctx context.Context, id persistence.ID, s Selection) ([]Outcome, string, error) {
	return collect(ctx, c, s, func(p persistence.OutcomePage) (outcomes []Outcome, next string) {
		for _, outcome := range p.Sites {
			outcomes = append(outcomes, Outcome{enodebOf(outcome.Site), outcome})
		}
		return outcomes, p.Next
	}, "warnings", string(id), "sites")
}

// Report opens a warning's report, whose form is "html" or "csv". It is read as the gateway writes it.
func (c *Client) Report(ctx context.Context, prefix, form string) (io.ReadCloser, error) {
	return c.open(ctx, nil, "warnings", prefix, "report."+form)
}

// WarningsCSV opens the table of all the warnings that a filter selects. It is read as the gateway writes it.
func (c *Client) WarningsCSV(ctx context.Context, filter url.Values) (io.ReadCloser, error) {
	return c.open(ctx, filter, "warnings.csv")
}

// collect follows a list's pages to its end or to the limit, where it returns the cursor.
func collect[Page, Item any](ctx context.Context, c *Client, s Selection, open func(Page) ([]Item, string), path ...string) ([]Item, string, error) {
	query := url.Values{}
	maps.Copy(query, s.Filter)
	all := []Item{}
	for {
		size := persistence.MaxLimit
		if s.Limit > 0 {
			size = min(size, s.Limit-len(all))
		}
		query.Set("limit", strconv.Itoa(size))
		page, err := get[Page](ctx, c, query, path...)
		if err != nil {
			return nil, "", err
		}
		items, next := open(page)
		all = append(all, items...)
		if next == "" || s.Limit > 0 && len(all) >= s.Limit {
			return all, next, nil
		}
		if next == query.Get("after") {
			return nil, "", errors.New("the gateway gave the same page twice")
		}
		query.Set("after", next)
	}
}
