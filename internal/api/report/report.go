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
	"regexp"
	"strings"
	"time"

	"cbgw/internal/api/judge"
	"cbgw/internal/api/words"
	"cbgw/internal/coverage"
	"cbgw/internal/each"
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
	// StopUnanswered holds one target for each site that has not answered the Stop.
	StopUnanswered []coverage.Target
	// Interim is nil once the warning's record is final. Nothing on the page then depends on the
	// replica, or on the time but for Printed.
	Interim *Interim
	Printed time.Time
}

// Interim says how far a report can be trusted while its record may still change.
type Interim struct {
	// HeardUntil is the time up to which the history holds all that sites have said.
	HeardUntil time.Time
	// Findings are those that put the history in doubt.
	Findings []judge.Finding
}

var (
	//go:embed report.html
	layout string
	//go:embed report.css
	style string
)

// notInAnID matches what an ID never holds, and so must not reach a style sheet.
var notInAnID = regexp.MustCompile(`[^0-9a-f-]`)

// styleFor returns the style sheet, which names the warning at the foot of every printed page.
func styleFor(id persistence.ID) template.CSS {
	foot := fmt.Sprintf(`@page { @bottom-left { content: "Warning %s"; } }`, notInAnID.ReplaceAllString(string(id), ""))
	return template.CSS(style + foot) //nolint:gosec // It is this package's own file, and the ID has only hex digits and dashes.
}

// policy is the page's content security policy, which allows its own style sheet and nothing else.
func policy(sheet template.CSS) string {
	digest := sha256.Sum256([]byte(sheet))
	return "default-src 'none'; style-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
}

var page = template.Must(template.New("report").Funcs(template.FuncMap{
	"policy":     policy,
	"style":      styleFor,
	"line":       printable.Line,
	"lines":      lines,
	"stamp":      func(t time.Time) string { return t.UTC().Format(time.DateTime + ".000") },
	"cell":       text[ran.CGI],
	"site":       text[ran.SiteID],
	"tai":        text[ran.TrackingArea],
	"onAir":      words.OnAir,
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

// betweenMarks matches text up to the next direction mark. Arabic and Hebrew need those marks, and they cannot reverse text as an override can.
var betweenMarks = regexp.MustCompile(`[^\x{61c}\x{200e}\x{200f}]+`)

// lines splits a warning's text at its line breaks, and spells out its other control characters and its direction overrides.
func lines(text string) []string {
	all := strings.Split(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n")
	return each.Of(all, func(line string) string { return betweenMarks.ReplaceAllStringFunc(line, printable.Line) })
}
