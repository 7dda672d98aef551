package apiclient

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"cbgw/internal/api"
	"cbgw/internal/api/report"
	"cbgw/persistence"
	"cbgw/ran"
)

// Level is how a finding bears on a warning.
type Level string

// The levels of a finding.
const (
	OK      Level = "ok"
	Caution Level = "caution" // a warning would go out, but something needs mending
	Fault   Level = "fault"   // a warning would not go out
)

// A Finding is the state of one thing that a warning depends on.
type Finding struct {
	Subject string `json:"subject"`
	Level   Level  `json:"level"`
	Detail  string `json:"detail"`
}

// A Verdict says whether a warning would go out now.
type Verdict struct {
	CanWarn  bool       `json:"can_warn"`
	Findings []Finding  `json:"findings"`
	Status   api.Status `json:"status"`
}

// Check has the replica try a write to its stream and its journal, and judges what it says. Nothing goes on air.
func (c *Client) Check(ctx context.Context) (Verdict, error) {
	status, err := get[api.Status](ctx, c, nil, "check")
	if err != nil {
		return Verdict{}, err
	}
	if status.Health == nil {
		return Verdict{}, errors.New("the gateway does not report its health")
	}
	var pool persistence.Overview
	if status.History.Up && status.History.Problem == "" {
		if pool, err = c.Overview(ctx); err != nil {
			status.History.Up, status.History.Problem = false, err.Error()
		}
	}
	return judge(status, pool), nil
}

// judge finds only two faults: no CBC and no site. The journal stands in for the stream, and memory
// for the journal. pool is zero where the history cannot say what the other replicas have.
func judge(status api.Status, pool persistence.Overview) Verdict {
	v := Verdict{Status: status}
	v.peers(pool)
	v.inventory()
	v.storage()
	v.history(pool)
	v.CanWarn = !v.has(Fault)
	return v
}

func (v *Verdict) find(subject string, level Level, format string, args ...any) {
	v.Findings = append(v.Findings, Finding{subject, level, fmt.Sprintf(format, args...)})
}

func (v *Verdict) has(level Level) bool {
	return slices.ContainsFunc(v.Findings, func(f Finding) bool { return f.Level == level })
}

func (v *Verdict) peers(pool persistence.Overview) {
	health := v.Status.Health
	if health.Stream != "" {
		pool = persistence.Overview{} // The other replicas' peers are out of reach.
	}
	switch {
	case len(health.CBCs) > 0:
		v.find("CBCs", OK, "%d connected: %s", len(health.CBCs), some(health.CBCs))
	case pool.ConnectedCBCs > 0 && v.hasOthers(pool):
		v.find("CBCs", Caution, "none is connected here, so this replica depends on another's")
	default:
		v.find("CBCs", Fault, "none is connected")
	}

	var here int
	var kinds []string
	for kind, noun := range []string{ran.ENodeB: "eNodeB", ran.NgENB: "ng-eNB", ran.GNodeB: "gNodeB"} {
		if n := health.Sites[ran.SiteKind(kind)]; n > 0 {
			here, kinds = here+n, append(kinds, report.Plural(n, noun))
		}
	}
	switch {
	case here > 0 && here >= health.KnownSites:
		v.find("Sites", OK, "%s connected", strings.Join(kinds, ", "))
	case here > 0:
		v.find("Sites", Caution, "%s connected here, of %s seen in the last day", strings.Join(kinds, ", "), report.Plural(health.KnownSites, "site"))
	case pool.ConnectedSites > 0 && v.hasOthers(pool):
		v.find("Sites", Caution, "none is connected here; other replicas have %s", report.Count(pool.ConnectedSites))
	default:
		v.find("Sites", Fault, "none is connected")
	}
}

// hasOthers keeps a peer that has just left this replica, and is still in the history, from passing for another's.
func (v *Verdict) hasOthers(pool persistence.Overview) bool {
	return slices.ContainsFunc(pool.Replicas, func(r persistence.Replica) bool { return r.Up && r.Node != v.Status.Node })
}

func (v *Verdict) inventory() {
	inventory := v.Status.Inventory
	if inventory == nil {
		v.find("Inventory", OK, "none is given, so a site that never connected cannot be noticed")
		return
	}
	if !inventory.OK {
		v.find("Inventory", Caution, "%s", inventory.Problem)
	}
	switch sites := inventory.Sites; {
	case inventory.Cells == 0:
	case sites == nil:
		v.find("Inventory", OK, "%s; without the history, their sites cannot be checked", report.Plural(inventory.Cells, "cell"))
	case sites.Connected == sites.Listed:
		v.find("Inventory", OK, "every site is connected: %s, with %s", report.Count(sites.Listed), report.Plural(inventory.Cells, "cell"))
	default:
		v.find("Inventory", Caution, "%s of %s connected, with %s of %s; %s away and %s never seen: %s",
			report.Count(sites.Connected), report.Plural(sites.Listed, "site"), report.Count(sites.CellsConnected), report.Plural(inventory.Cells, "cell"),
			report.Count(sites.Away), report.Count(sites.NeverSeen), someOf(sites.Missing, sites.Away+sites.NeverSeen))
	}
}

func (v *Verdict) storage() {
	health := v.Status.Health
	if health.Stream == "" {
		v.find("Stream", OK, "took a write")
	} else {
		v.find("Stream", Caution, "cannot be written, so only this replica's sites are sure to be warned: %s", health.Stream)
	}
	if health.Lost != "" {
		v.find("Stream", Caution, "lost a record, so no earlier warning is sent to a site that returns: %s", health.Lost)
	}
	if health.Journal == "" {
		v.find("Journal", OK, "took a write")
	} else {
		v.find("Journal", Caution, "cannot be written, so a request that the stream does not take is lost at a restart: %s", health.Journal)
	}
	if health.Journalled > 0 {
		v.find("Journal", Caution, "holds %s that the stream does not have yet", report.Plural(health.Journalled, "request"))
	}
	said := func(fault string) bool { return fault != "" && strings.Contains(v.Status.NotReady, fault) }
	if !v.Status.Ready && !slices.ContainsFunc([]string{health.Stream, health.Journal, health.Lost}, said) {
		v.find("Replica", Caution, "not ready: %s", v.Status.NotReady)
	}
}

func (v *Verdict) history(pool persistence.Overview) {
	switch history := v.Status.History; {
	case !history.Up:
		v.find("History", Caution, "unavailable, so coverage cannot be seen: %s", history.Problem)
	case history.Problem != "":
		v.find("History", Caution, "not advancing: %s", history.Problem)
	case history.Behind:
		v.find("History", Caution, "%s", report.Behind(history))
	case history.Gaps > 0:
		v.find("History", Caution, "has %s", report.Plural(history.Gaps, "gap"))
	case history.Lag > 0:
		v.find("History", OK, "current, but for %s", report.Plural(int(history.Lag), "record"))
	default:
		v.find("History", OK, "current")
	}
	for _, trouble := range Troubles(pool) {
		v.find("Warnings", Caution, "%s", trouble)
	}
}

// Troubles names the warnings that someone must act on, and the command that lists them.
func Troubles(pool persistence.Overview) (troubles []string) {
	if pool.UnstoppedSites > 0 {
		troubles = append(troubles, report.Plural(pool.UnstoppedSites, "site")+" may still broadcast a stopped warning: see cbgw warnings --unstopped")
	}
	if pool.UnreachedWarnings > 0 {
		troubles = append(troubles, report.Plural(pool.UnreachedWarnings, "warning")+" reached nobody: see cbgw warnings --unreached")
	}
	return troubles
}

// PrintVerdict writes the answer, and then a line for each finding.
func PrintVerdict(w io.Writer, v Verdict) error {
	var d document
	answer := "Yes: a warning would go out now."
	switch {
	case !v.CanWarn:
		answer = "No: a warning would not go out now."
	case v.has(Caution):
		answer = "Yes: a warning would go out now, but see each CAUTION."
	}
	d.line(answer)
	d.line("")
	rows := [][]string{{"Replica", "", v.Status.Node + ", version " + v.Status.Version}}
	for _, f := range v.Findings {
		level := string(f.Level)
		if f.Level != OK {
			level = strings.ToUpper(level)
		}
		rows = append(rows, []string{f.Subject, level, f.Detail})
	}
	d.table(rows)
	return d.writeTo(w)
}
