package apiclient

import (
	"context"
	"errors"
	"maps"
	"net/url"
	"strconv"

	"cbgw/internal/api"
	"cbgw/persistence"
)

// Selection picks from a list.
type Selection struct {
	// Filter holds the route's parameters. The gateway is their judge.
	Filter url.Values
	// Limit is the most items wanted, over all pages; 0 means all.
	Limit int
}

// Report is a warning together with some of its outcomes.
type Report struct {
	api.WarningDetail
	Outcomes []persistence.Outcome `json:"outcomes"`
	// Next is not empty if the selection's limit left outcomes out.
	Next string `json:"next"`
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

// ENodeBs returns the selected eNodeBs as one page.
func (c *Client) ENodeBs(ctx context.Context, s Selection) (persistence.ENodeBPage, error) {
	items, next, err := collect(ctx, c, s, func(p persistence.ENodeBPage) ([]persistence.ENodeB, string) {
		return p.ENodeBs, p.Next
	}, "enodebs")
	return persistence.ENodeBPage{ENodeBs: items, Next: next}, err
}

// Warning returns one warning with the selected outcomes.
func (c *Client) Warning(ctx context.Context, id persistence.ID, outcomes Selection) (Report, error) {
	detail, err := get[api.WarningDetail](ctx, c, nil, "warnings", string(id))
	if err != nil {
		return Report{}, err
	}
	items, next, err := collect(ctx, c, outcomes, func(p persistence.OutcomePage) ([]persistence.Outcome, string) {
		return p.ENodeBs, p.Next
	}, "warnings", string(id), "enodebs")
	return Report{detail, items, next}, err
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
