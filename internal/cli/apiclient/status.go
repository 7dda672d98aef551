package apiclient

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"

	"cbgw/internal/api"
	"cbgw/internal/api/judge"
)

// Check has the replica try a write to its stream and its journal, and returns its findings. Nothing goes on air.
func (c *Client) Check(ctx context.Context) (api.Status, error) {
	status, err := get[api.Status](ctx, c, nil, "check")
	if err == nil && len(status.Findings) == 0 {
		// Silence must not pass for either answer.
		err = errors.New("the gateway gave no findings: ask it with the cbgw of its own release")
	}
	return status, err
}

// PrintStatus says whether a warning would go out, and then writes a line for each finding.
func PrintStatus(w io.Writer, status api.Status) error {
	var d document
	switch {
	case !status.CanWarn:
		d.line("No: a warning would not go out now.")
	case slices.ContainsFunc(status.Findings, func(f judge.Finding) bool { return f.Severity == judge.Caution }):
		d.line("Yes: a warning would go out now, but see each CAUTION.")
	default:
		d.line("Yes: a warning would go out now.")
	}
	d.line("")
	rows := [][]string{{"Replica", "", status.Node + ", version " + status.Version}}
	for _, f := range status.Findings {
		severity := string(f.Severity)
		if f.Severity != judge.OK {
			severity = strings.ToUpper(severity)
		}
		rows = append(rows, []string{string(f.Subject), severity, inFull(f)})
	}
	d.table(rows)
	return d.writeTo(w)
}

// Notes returns a line for each finding that bears on what the history says, to follow an answer from it.
func Notes(status api.Status) string {
	var d document
	for _, f := range status.Findings {
		if f.Severity != judge.OK && (f.Stale || slices.Contains([]judge.Subject{judge.Inventory, judge.History, judge.Warnings}, f.Subject)) {
			d.line("Note: " + inFull(f))
		}
	}
	return d.text.String()
}

func inFull(f judge.Finding) string {
	text := strings.TrimSpace(f.Sentence + " " + f.Effect)
	if f.Cause != "" {
		text += " Cause: " + f.Cause
	}
	return text
}
