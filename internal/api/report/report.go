// Package report writes what an operator hands the regulator after a warning:
// one printable HTML page, which runs no script and fetches nothing.
package report

import (
	"bufio"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"iter"
	"strings"
	"time"

	"cbgw/internal/api/judge"
	"cbgw/internal/api/words"
	"cbgw/internal/coverage"
	"cbgw/internal/coverage/inventory"
	"cbgw/internal/text/printable"
	"cbgw/optional"
	"cbgw/persistence"
	"cbgw/ran"
)

// Report is all that the page says.
type Report struct {
	Warning persistence.WarningDetail
	// Test reports that no part of the warning was meant for the public.
	Test     bool
	Concerns []judge.Concern
	Coverage coverage.Detail
	Map      coverage.Map
	// Unconfirmed yields each target that is not confirmed, with those of one site together.
	// It is read once, as the page is written.
	Unconfirmed iter.Seq[coverage.Target]
	// Unstopped holds the first of the Warning.Unstopped sites.
	Unstopped []persistence.Outcome
	Source    Source
}

// Source says where the figures came from, and when.
type Source struct {
	Node, Version string
	At            time.Time
	History       persistence.Status
	// Findings are those that put the history in doubt.
	Findings []judge.Finding
	// Inventory is nil if there is none.
	Inventory *inventory.State
}

var (
	//go:embed report.html
	layout string
	//go:embed report.css
	style string
)

// policy is the page's content security policy, which allows its own style sheet and nothing else.
func policy() string {
	digest := sha256.Sum256([]byte(style))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
}

var page = template.Must(template.New("report").Funcs(template.FuncMap{
	"policy":     policy,
	"style":      func() template.CSS { return template.CSS(style) }, //nolint:gosec // It is this package's own file.
	"line":       printable.Line,
	"lines":      lines,
	"stamp":      func(t time.Time) string { return t.UTC().Format(time.DateTime + ".000") },
	"cell":       text[ran.CGI],
	"site":       text[ran.SiteID],
	"tai":        text[ran.TrackingArea],
	"areas":      words.Areas,
	"primary":    words.Primary,
	"repetition": words.Repetition,
	"count":      words.Count,
	"share":      words.Share,
	"shareAt":    words.ShareAt,
	"tally":      words.Tally,
	"basis":      words.Basis,
	"unit":       words.Unit,
	"radio":      words.RadioName,
	"result":     resultOf,
	"results":    coverage.Results,
	"curve":      drawCurve,
	"map":        drawMap,
	"sheets":     sheets,
}).Parse(layout))

// Write writes the page. Its memory does not grow with the cells that it lists.
func Write(w io.Writer, r *Report) error {
	buffered := bufio.NewWriter(w)
	if err := page.Execute(buffered, r); err != nil {
		return err
	}
	return buffered.Flush()
}

// text returns "" for an identity that is absent.
func text[T fmt.Stringer](identity optional.Value[T]) string {
	if value, ok := identity.Get(); ok {
		return value.String()
	}
	return ""
}

// lines keeps a warning's line breaks and direction marks, which are part of what handsets showed.
func lines(text string) []string {
	return strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
}
