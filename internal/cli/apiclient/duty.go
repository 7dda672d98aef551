package apiclient

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"cbgw/internal/api"
	"cbgw/internal/api/local"
	"cbgw/internal/api/words"
	"cbgw/internal/cbc"
	"cbgw/internal/gateway/health"
)

// Stop stops a warning, and waits for the sites. It needs a client from [Local].
func (c *Client) Stop(ctx context.Context, order local.StopOrder) (local.StopReport, error) {
	return post[local.StopReport](ctx, c, local.StopRoute, order)
}

// Probe probes every site of the pool. It needs a client from [Local].
func (c *Client) Probe(ctx context.Context) (local.ProbeReport, error) {
	return post[local.ProbeReport](ctx, c, local.ProbeRoute, struct{}{})
}

// post has no time limit of its own, since the gateway bounds its wait for the sites.
func post[Report, Order any](ctx context.Context, c *Client, route string, order Order) (report Report, _ error) {
	body, err := json.Marshal(order)
	if err != nil {
		return report, err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, c.base.JoinPath(api.Prefix, route).String(), bytes.NewReader(body))
	if err != nil {
		return report, err
	}
	response, err := c.http.Do(request)
	if err != nil {
		return report, fmt.Errorf("no answer from %s, which may have acted all the same: %s", c.place, plain(errors.Unwrap(err)))
	}
	if response.StatusCode != http.StatusOK {
		return report, c.refusal(response)
	}
	defer response.Body.Close()
	return report, json.NewDecoder(response.Body).Decode(&report)
}

// PrintStop writes what came of a Stop.
func PrintStop(w io.Writer, report local.StopReport) error {
	var d document
	d.line("Sent a Stop for " + cbc.Name(report.Warning) + " to every cell of every radio.")
	if report.Unshared != "" {
		d.line("Repeat it on each replica. Cause: " + report.Unshared + ".")
	}
	d.answers(report.Replicas, func(a health.Answers) string { return ", and " + words.Count(a.Stopped) + " had it on air" })
	return d.writeTo(w)
}

// PrintProbe writes what came of a probe.
func PrintProbe(w io.Writer, report local.ProbeReport) error {
	var d document
	d.answers(report.Replicas, func(health.Answers) string { return "" })
	return d.writeTo(w)
}

// answers writes a line for each replica, and one for each site that did not answer.
func (d *document) answers(replicas []health.Answers, detail func(health.Answers) string) {
	away := map[string]bool{} // every replica knows of the same ones
	for _, a := range replicas {
		if a.Fault != "" {
			d.line(fmt.Sprintf("%s: NOT REACHED: %s.", cmp.Or(a.Node, "Any other replica"), a.Fault))
			continue
		}
		d.line(fmt.Sprintf("%s: %s of %s answered%s.", a.Node, words.Count(a.Answered), words.Plural(a.Answered+a.Silent.Count, "site"), detail(a)))
		for _, site := range a.Silent.Named {
			d.line("  SILENT " + site.String())
		}
		for _, site := range a.Away.Named {
			if !away[site.String()] {
				away[site.String()] = true
				d.line("  AWAY   " + site.String())
			}
		}
		if unnamed := a.Silent.Count - len(a.Silent.Named); unnamed > 0 {
			d.line("  and " + words.Count(unnamed) + " more are silent")
		}
	}
}
