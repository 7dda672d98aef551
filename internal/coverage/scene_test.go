package coverage

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"cbgw/internal/coverage/inventory"
	"cbgw/internal/ledger"
	"cbgw/ran"
)

var (
	received = time.Date(2026, 3, 11, 14, 46, 0, 0, time.UTC)

	enbs, ngENBs, gnbs = ran.KindsOf(ran.ENodeB), ran.KindsOf(ran.NgENB), ran.KindsOf(ran.GNodeB)
)

// parseAll reads identities, which are in network 001-01 unless they give one.
func parseAll[T any](parse func(string) (T, error), list string) (items []T) {
	for text := range strings.FieldsSeq(list) {
		if !strings.HasPrefix(text, "001-") {
			text = "001-01:" + text
		}
		item, err := parse(text)
		if err != nil {
			panic(err)
		}
		items = append(items, item)
	}
	return items
}

func cgis(list string) []ran.CGI          { return parseAll(ran.ParseCGI, list) }
func tais(list string) []ran.TrackingArea { return parseAll(ran.ParseTrackingArea, list) }
func siteID(text string) ran.SiteID       { return parseAll(ran.ParseSiteID, text)[0] }

// networkOf takes each site as its ID and then its tracking areas.
func networkOf(t testing.TB, csv string, sites ...string) *Network {
	t.Helper()
	var cells *inventory.Inventory
	if csv != "" {
		var findings inventory.Findings
		var err error
		if cells, findings, err = inventory.Read(t.Context(), strings.NewReader(csv), inventory.Options{Networks: []ran.PLMN{tais("1")[0].PLMN}}); err != nil || findings.BadRowCount > 0 {
			t.Fatal(err, findings)
		}
	}
	var known []*Site
	for _, text := range sites {
		id, areas, _ := strings.Cut(text, " ")
		known = append(known, &Site{Site: ledger.Site{ID: siteID(id), TAIs: tais(areas)}, Name: "Site " + id})
	}
	return NewNetwork(known, cells, true)
}

func confirms(site, cells string) Answer { return confirmsAfter(0, site, cells) }

func confirmsAfter(delay time.Duration, site, cells string) Answer {
	a := Answer{Site: siteID(site), Verdict: Verdict{Result: Confirmed}}
	for _, cell := range cgis(cells) {
		a.Cells = append(a.Cells, Confirmation{Cell: cell, At: received.Add(delay)})
	}
	return a
}

func misses(site string, result Result) Answer {
	return Answer{Site: siteID(site), Verdict: Verdict{result, "it is " + string(result)}}
}

func outside(site string) Answer { return Answer{Site: siteID(site), Outside: true} }

func losesFirst(a Answer) Answer {
	a.Cells[0].Lost, a.LossReason = true, "it restarted"
	return a
}

// jobOf returns a job that came some time after the warning's first request.
func jobOf(action ledger.Action, after time.Duration, target ledger.Target) *ledger.Job {
	at := received.Add(after)
	return &ledger.Job{Action: action, Scope: ledger.NewScope(target, true), Schedule: untilStopped, At: at, Place: ledger.Place{Order: at}}
}

func factsOf(writes []ledger.Target, answers ...Answer) *Facts {
	facts := &Facts{ReceivedAt: received, Answers: answers}
	for _, write := range writes {
		facts.Writes = append(facts.Writes, jobOf(ledger.Start, 0, write))
	}
	return facts
}

var everywhere = []ledger.Target{{Kinds: enbs}}

func brief(f Figures) string {
	text := fmt.Sprintf("%s %d/%d", f.Basis, f.Confirmed, f.Targeted)
	for _, result := range Results()[1:] {
		if n := f.Results[result]; n > 0 {
			text += fmt.Sprintf(", %d %s", n, result)
		}
	}
	if f.UnlistedCells+f.UnlistedMisses > 0 {
		text += fmt.Sprintf(", unlisted: %d cells and %d misses", f.UnlistedCells, f.UnlistedMisses)
	}
	if f.UnknownTAICount > 0 {
		text += fmt.Sprint(", unknown ", f.UnknownTAIs)
	}
	if f.Complete {
		text += ", complete"
	}
	return text
}
