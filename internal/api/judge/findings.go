package judge

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"time"

	"cbgw/internal/api/words"
	"cbgw/internal/coverage/meter"
	"cbgw/internal/each"
	"cbgw/internal/gateway/health"
	"cbgw/persistence"
	"cbgw/ran"
)

// Subject is the part of the gateway that a finding is about.
type Subject string

// The subjects of findings.
const (
	CBCs      Subject = "CBCs"
	Sites     Subject = "Sites"
	Inventory Subject = "Inventory"
	Stream    Subject = "Stream"
	Journal   Subject = "Journal"
	Replica   Subject = "Replica"
	Pool      Subject = "Pool"
	History   Subject = "History"
	Warnings  Subject = "Warnings"
)

// A Finding is the state of one thing that a warning depends on.
type Finding struct {
	Code     Code     `json:"code"`
	Severity Severity `json:"severity"`
	Subject  Subject  `json:"subject"`
	Sentence string   `json:"sentence"`
	// Effect says what follows from it, or what to do.
	Effect string `json:"effect,omitempty"`
	// Cause is the error behind it, which may quote a peer.
	Cause string `json:"cause,omitempty"`
	// Stale reports that the warnings which this replica shows may be out of date.
	Stale bool `json:"stale,omitempty"`
}

// Gateway is what a replica knows of itself and of its pool.
type Gateway struct {
	Node string
	Now  time.Time
	// NotReady says why the replica is not ready, and is empty if it is.
	NotReady string
	Health   health.Report
	History  persistence.Status
	// Inventory is nil if none is given.
	Inventory *meter.InventoryStatus
	// Pool is zero if the history could not be asked.
	Pool persistence.Overview
}

// CanWarn reports whether a warning would go out now.
func CanWarn(findings []Finding) bool {
	return !slices.ContainsFunc(findings, func(f Finding) bool { return f.Severity == Fault })
}

// Findings judges a replica. Only the lack of a CBC or of sites is a [Fault]: the journal
// stands in for the stream, and memory for the journal.
func Findings(g Gateway) []Finding {
	j := &judging{Gateway: g}
	j.cbcs()
	j.missingCBCs()
	j.sites()
	j.probe()
	j.inventory()
	j.stream()
	j.journal()
	j.replica()
	j.lostReplicas()
	j.disagreements()
	j.history()
	j.warnings()
	return j.findings
}

type judging struct {
	Gateway
	findings []Finding
}

// find adds a finding, and returns it so that the caller can add to it at once.
func (j *judging) find(subject Subject, severity Severity, code Code, format string, args ...any) *Finding {
	j.findings = append(j.findings, Finding{Code: code, Severity: severity, Subject: subject, Sentence: fmt.Sprintf(format, args...)})
	return &j.findings[len(j.findings)-1]
}

func (f *Finding) so(effect string) *Finding {
	f.Effect = effect
	return f
}

func (f *Finding) because(cause string) *Finding {
	f.Cause = cause
	return f
}

func (f *Finding) stale() { f.Stale = true }

// hearsPool reports whether the history can say what the other replicas have now.
func (j *judging) hearsPool() bool {
	return j.Health.Stream == "" && !j.History.Behind && len(j.Pool.Replicas) > 0
}

// hasOthers keeps a peer that has just left this replica, and is still in the history, from passing for another replica's.
func (j *judging) hasOthers() bool {
	return j.hearsPool() && slices.ContainsFunc(j.Pool.Replicas, func(r persistence.Replica) bool { return r.Up && r.Node != j.Node })
}

func (j *judging) cbcs() {
	switch cbcs := j.Health.CBCs; {
	case len(cbcs) > 0:
		j.find(CBCs, OK, "cbcs", "%d connected: %s.", len(cbcs), words.Some(each.Of(cbcs, j.named), len(cbcs)))
	case j.Health.NoStandingCBC:
		j.find(CBCs, OK, "no-standing-cbc", "None is connected, and none is expected between warnings.")
	case j.Pool.ConnectedCBCs > 0 && j.hasOthers():
		j.find(CBCs, Caution, "cbc-elsewhere", "No CBC is connected here, so this replica depends on another's.")
	case j.hearsPool():
		j.find(CBCs, Fault, "no-cbc", "No CBC is connected.").so("No warning can arrive until one is.")
	default:
		j.find(CBCs, Fault, "no-cbc", "This replica has no CBC.").so("Whether another replica has one is not known.")
	}
}

// cbc is an association, with its CBC's name if it has one.
type cbc struct {
	name string
	peer netip.AddrPort
}

func (c cbc) String() string {
	if c.name == "" {
		return c.peer.String()
	}
	return fmt.Sprintf("%s (%s)", c.name, c.peer)
}

func (j *judging) named(peer netip.AddrPort) cbc {
	for name, peers := range j.Health.NamedCBCs {
		if slices.Contains(peers, peer) {
			return cbc{name, peer}
		}
	}
	return cbc{peer: peer}
}

func (j *judging) sites() {
	var here int
	var kinds []string
	for _, kind := range []ran.SiteKind{ran.ENodeB, ran.NgENB, ran.GNodeB} {
		if n := j.Health.Sites[kind]; n > 0 {
			here, kinds = here+n, append(kinds, words.Plural(n, words.SiteKind(kind)))
		}
	}
	switch connected := strings.Join(kinds, ", "); {
	case here > 0 && here >= j.Health.KnownSites:
		j.find(Sites, OK, "sites", "%s connected.", connected)
	case here > 0:
		j.find(Sites, Caution, "sites-away", "%s connected here, of %s seen in the last day.", connected, words.Plural(j.Health.KnownSites, "site"))
	case j.Pool.ConnectedSites > 0 && j.hasOthers():
		j.find(Sites, Caution, "sites-elsewhere", "No site is connected here; other replicas have %s.", words.Count(j.Pool.ConnectedSites))
	case j.hearsPool():
		j.find(Sites, Fault, "no-site", "No site is connected.").so("No warning can go on air until one is.")
	default:
		j.find(Sites, Fault, "no-site", "This replica has no site.").so("Whether another replica has any is not known.")
	}
}

func (j *judging) inventory() {
	inventory := j.Inventory
	if inventory == nil {
		j.find(Inventory, OK, "no-inventory", "None is given, so a site that never connected cannot be noticed.")
		return
	}
	switch sites, cells := inventory.Sites, words.Plural(inventory.Cells, "cell"); {
	case inventory.Cells == 0:
	case sites == nil:
		j.find(Inventory, OK, "inventory", "It has %s. Without the history, their sites cannot be checked.", cells)
	case sites.Connected == sites.Listed:
		j.find(Inventory, OK, "inventory", "Every site is connected: %s, with %s.", words.Count(sites.Listed), cells)
	default:
		j.find(Sites, Caution, "listed-sites-missing", "The inventory has %s of %s connected, with %s of %s; %s away and %s never seen: %s.",
			words.Count(sites.Connected), words.Plural(sites.Listed, "site"), words.Count(sites.CellsConnected), cells,
			words.Count(sites.Away), words.Count(sites.NeverSeen), words.Some(sites.Missing, sites.Away+sites.NeverSeen))
	}
	if !inventory.OK {
		j.find(Inventory, Caution, "inventory-fault", "The inventory needs mending.").
			so("Warnings are delivered as ever, but their coverage may be miscounted.").because(inventory.Problem)
	}
}

func (j *judging) stream() {
	if j.Health.NATSVersion != "" {
		j.find(Stream, Caution, "nats-version", "The NATS server's version is not supported.").so("Upgrade it.").because(j.Health.NATSVersion)
	}
	if j.Health.Stream == "" {
		j.find(Stream, OK, "stream", "It can be written.")
	} else {
		j.find(Stream, Caution, "stream-fault", "The stream cannot be written.").
			so("This replica still warns and stops its own sites. Other replicas may not hear of it, and the history will not show it yet.").
			because(j.Health.Stream).stale()
	}
	if j.Health.Lost != "" {
		j.find(Stream, Caution, "lost-record", "The stream lost a record.").
			so("It may have been a Stop, so no earlier warning is sent to a site that returns. Have the CBC send again what should be live.").
			because(j.Health.Lost)
	}
}

func (j *judging) journal() {
	if j.Health.Journal == "" {
		j.find(Journal, OK, "journal", "It can be written.")
	} else {
		j.find(Journal, Caution, "journal-fault", "The journal cannot be written.").
			so("Warnings still go out, but a request that the stream does not take is lost if this replica restarts.").because(j.Health.Journal)
	}
	if j.Health.Journalled > 0 {
		j.find(Journal, Caution, "journalled", "The journal holds %s that the stream does not have yet.", words.Plural(j.Health.Journalled, "request")).
			so("The history lacks what waits there.").stale()
	}
}

func (j *judging) replica() {
	if j.Health.Settings != "" {
		j.find(Replica, Caution, "settings-fault", "The settings have a fault.").
			so("This replica runs with the last good ones, and would not start again.").because(j.Health.Settings)
	}
	// A fault that is also why the replica is not ready is said once.
	said := slices.ContainsFunc(j.findings, func(f Finding) bool { return f.Cause != "" && strings.Contains(j.NotReady, f.Cause) })
	if j.NotReady != "" && !said {
		j.find(Replica, Caution, "not-ready", "This replica is not ready.").so(newestMissing).because(j.NotReady).stale()
	}
}

// lostReplicas names those that fell silent without shutting down. One that is only cut off from NATS goes on warning its own sites.
func (j *judging) lostReplicas() {
	for _, replica := range j.Pool.Replicas {
		if replica.Lost && replica.Node != j.Node {
			j.find(Pool, Caution, "replica-lost", "Replica %s cannot be heard.", replica.Node).
				so("Warnings and Stops that it has taken since " + words.Time(replica.LastSeen) + " UTC may be missing here.").stale()
		}
	}
}

const (
	newestMissing = "The newest warnings and answers may be missing."
	// usualLag is how long the history may trail a burst of answers before that is news.
	usualLag = 3 * time.Second
)

func (j *judging) history() {
	switch history := j.History; {
	case !history.Up:
		j.find(History, Caution, "history-down", "The history is unavailable.").
			so("Warnings are delivered without it, but their coverage cannot be seen.").because(history.Problem).stale()
	case history.Problem != "":
		j.find(History, Caution, "history-stuck", "The history is not advancing.").so(newestMissing).because(history.Problem).stale()
	case history.Behind, history.Lag > 0 && j.Now.Sub(history.HeardUntil) > usualLag:
		j.find(History, Caution, "history-behind", "The history is behind.").so(missingAfter(history.HeardUntil)).stale()
	case history.Gaps > 0:
	case history.Lag > 0:
		j.find(History, OK, "history", "It is current, but for %s.", words.Plural(int(history.Lag), "record"))
	default:
		j.find(History, OK, "history", "It is current.")
	}
	if j.History.Gaps > 0 {
		j.find(History, Caution, "history-gaps", "The history has %s.", words.Plural(j.History.Gaps, "gap")).
			so("Some records are missing for good. The console's Links view and /api/v1/overview list them.")
	}
}

func missingAfter(heard time.Time) string {
	if heard.IsZero() {
		return newestMissing
	}
	return "Warnings, Stops and answers after " + words.Time(heard) + " UTC may be missing."
}

func (j *judging) warnings() {
	if n := j.Pool.UnstoppedSites; n > 0 {
		j.find(Warnings, Caution, "unstopped", "%s may still broadcast a stopped warning.", words.Plural(n, "site")).so("See cbgw warnings --unstopped.")
	}
	if n := j.Pool.UnreachedWarnings; n > 0 {
		j.find(Warnings, Caution, "unreached", "%s reached nobody.", words.Plural(n, "warning")).so("See cbgw warnings --unreached.")
	}
}
