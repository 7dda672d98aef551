package report

import "cbgw/internal/coverage"

// A meaning explains a result.
type meaning struct{ Label, Text string }

func resultOf(r coverage.Result) meaning {
	known, ok := map[coverage.Result]meaning{
		coverage.Confirmed: {"Confirmed", "Its site reported that it broadcasts the warning"},
		coverage.Pending:   {"Waiting", "Its site's answer was still awaited"},
		coverage.Lost:      {"Lost", "It was confirmed, and failed or restarted afterwards"},
		coverage.Failed:    {"Failed", "Its site answered without it, or could not be sent the request"},
		coverage.Silent:    {"Silent", "Its site did not answer, and may have broadcast all the same"},
		coverage.Away:      {"Away", "Its site was not connected, and did not catch up"},
		coverage.Withheld:  {"Withheld", "Its site returned, and was not sent the warning"},
		coverage.Unsent:    {"Not sent", "Its site is known, and was not sent the warning"},
		"dark":             {Label: "Confirmed, and gone dark"},
		"stopped":          {Label: "Confirmed, and stopped"},
		coverage.NoSite:    {"No site", "No known site owns it"},
	}[r]
	if !ok {
		return meaning{Label: string(r)}
	}
	return known
}
