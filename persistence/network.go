package persistence

import (
	"context"
	"iter"
	"time"

	"github.com/google/uuid"

	ledger "cbgw/internal/oldledger"
	"cbgw/queue"
	"cbgw/ran"
)

// heartbeatPatience is how long a replica may go unheard before its links count as down.
const heartbeatPatience = 3 * queue.HeartbeatInterval

// network is the writer's picture of the replicas and their peers.
type network struct {
	runs    map[uuid.UUID]*run
	enodebs map[enbKey]*enodeb
	cbcs    map[cbcAssociation]*cbcLink // not seen to end
	lastCBC int64
	changes networkChanges
}

// networkChanges is what has yet to be written.
type networkChanges struct {
	runs      map[uuid.UUID]*run
	enodebs   map[enbKey]*enodeb
	cbcs      map[int64]*cbcLink
	incidents []*incident
}

func noChanges() networkChanges {
	return networkChanges{runs: map[uuid.UUID]*run{}, enodebs: map[enbKey]*enodeb{}, cbcs: map[int64]*cbcLink{}}
}

type runEnding string

const (
	runShutDown   runEnding = "shutdown"
	runSuperseded runEnding = "superseded" // its node began another run
)

// run is a row of runs.
type run struct {
	id       uuid.UUID
	node     string
	batch    uint64
	lastSeen time.Time
	ending   runEnding
}

func (r *run) columns() []column {
	return []column{{"id", &r.id}, {"node", &r.node}, {"batch", &r.batch}, {"last_seen", &r.lastSeen}, {"ending", &r.ending}}
}

func (r *run) up(now time.Time) bool {
	return r.ending == "" && now.Sub(r.lastSeen) < heartbeatPatience
}

// enbKey packs a Global eNB ID so that it indexes small and sorts by number.
type enbKey int64

func keyOf(id ran.ENBID) enbKey {
	return enbKey(id.PLMN[0])<<52 | enbKey(id.PLMN[1])<<44 | enbKey(id.PLMN[2])<<36 | enbKey(id.Kind&0xf)<<32 | enbKey(id.Number)
}

func (k enbKey) id() ran.ENBID {
	return ran.ENBID{PLMN: ran.PLMN{byte(k >> 52), byte(k >> 44), byte(k >> 36)}, Kind: ran.ENBKind(k >> 32 & 0xf), Number: uint32(k)}
}

// enodeb is a row of enodebs, with its links.
type enodeb struct {
	key                    enbKey
	id, name, search       string
	site                   ledger.Site
	firstSeen, describedAt time.Time
	restarts, failures     int
	failedCells            []ran.ECGI
	recentReports          []recentReport
	links                  []*enbLink // in order of node
}

func (e *enodeb) columns() []column {
	return []column{
		{"key", &e.key}, {"id", &e.id}, {"name", &e.name}, {"search", &e.search}, {"tais", asJSON(&e.site.TAIs)},
		{"first_seen", &e.firstSeen}, {"described_at", orNull(&e.describedAt)},
		{"restarts", &e.restarts}, {"failures", &e.failures},
		{"failed_cells", asJSON(&e.failedCells)}, {"recent_reports", asJSON(&e.recentReports)},
	}
}

// link is what the rows of links and cbc_links share.
type link struct {
	node                        string
	run                         uuid.UUID
	address                     string
	connectedAt, disconnectedAt time.Time
	reason                      string
}

func (l *link) columns() []column {
	return []column{
		{"node", &l.node}, {"run", &l.run}, {"address", &l.address},
		{"connected_at", &l.connectedAt}, {"disconnected_at", orNull(&l.disconnectedAt)}, {"reason", &l.reason},
	}
}

type enbLink struct {
	enb enbKey
	link
}

func (l *enbLink) columns() []column { return append(l.link.columns(), column{"enb", &l.enb}) }

type cbcLink struct {
	key int64
	link
}

func (l *cbcLink) columns() []column { return append(l.link.columns(), column{"key", &l.key}) }

type cbcAssociation struct {
	run     uuid.UUID
	address string
}

// incident is a row of incidents.
type incident struct {
	enb          enbKey
	at           time.Time
	kind         IncidentKind
	node, detail string
	cells        []ran.ECGI
}

func (i *incident) columns() []column {
	return []column{{"enb", &i.enb}, {"at", &i.at}, {"kind", &i.kind}, {"node", &i.node}, {"detail", &i.detail}, {"cells", asJSON(&i.cells)}}
}

func loadNetwork(ctx context.Context, db session) (*network, error) {
	n := &network{runs: map[uuid.UUID]*run{}, enodebs: map[enbKey]*enodeb{}, cbcs: map[cbcAssociation]*cbcLink{}, changes: noChanges()}
	runs, err := selectRows[run](ctx, db, `runs`)
	if err != nil {
		return nil, err
	}
	for _, r := range runs {
		n.runs[r.id] = r
	}
	cbcs, err := selectRows[cbcLink](ctx, db, `cbc_links WHERE disconnected_at IS NULL`)
	if err != nil {
		return nil, err
	}
	for _, l := range cbcs {
		n.cbcs[cbcAssociation{l.run, l.address}] = l
	}
	if err := db.scan(ctx, []any{&n.lastCBC}, `SELECT coalesce(max(key), 0) FROM cbc_links`); err != nil {
		return nil, err
	}
	// In pages, since a statement that waits long on its client is taken for frozen.
	for after := enbKey(-1); ; {
		page, err := loadENodeBs(ctx, db, `enodebs WHERE key > $1 ORDER BY key LIMIT 10000`, after)
		if err != nil || len(page) == 0 {
			return n, err
		}
		for _, e := range page {
			n.enodebs[e.key], after = e, e.key
		}
	}
}

// loadENodeBs reads eNodeBs with their links.
func loadENodeBs(ctx context.Context, db session, from string, args ...any) ([]*enodeb, error) {
	enodebs, err := selectRows[enodeb](ctx, db, from, args...)
	if err != nil || len(enodebs) == 0 {
		return nil, err
	}
	byKey := make(map[enbKey]*enodeb, len(enodebs))
	for _, e := range enodebs {
		e.site.ID, byKey[e.key] = e.key.id(), e
	}
	keys, _ := entries(byKey)
	links, err := selectRows[enbLink](ctx, db, `links WHERE enb = ANY($1) ORDER BY node COLLATE "C"`, keys)
	for _, l := range links {
		byKey[l.enb].links = append(byKey[l.enb].links, l)
	}
	return enodebs, err
}

func (n *network) save(ctx context.Context, db session) error {
	changes := n.changes
	n.changes = noChanges()
	runIDs, runs := entries(changes.runs)
	if err := replaceRows(ctx, db, "runs", "id", runIDs, runs); err != nil {
		return err
	}
	enbKeys, enodebs := entries(changes.enodebs)
	var links []*enbLink
	for _, e := range enodebs {
		links = append(links, e.links...)
	}
	if err := replaceRows(ctx, db, "enodebs", "key", enbKeys, enodebs); err != nil {
		return err
	}
	if err := replaceRows(ctx, db, "links", "enb", enbKeys, links); err != nil {
		return err
	}
	cbcKeys, cbcs := entries(changes.cbcs)
	if err := replaceRows(ctx, db, "cbc_links", "key", cbcKeys, cbcs); err != nil {
		return err
	}
	return insertRows(ctx, db, "incidents", changes.incidents)
}

// downSince returns when a link ended, or false if it is up. One that died with its replica ended when that was last heard.
func (l *link) downSince(via *run, now time.Time) (time.Time, bool) {
	switch {
	case !l.disconnectedAt.IsZero():
		return l.disconnectedAt, true
	case via == nil:
		return l.connectedAt, true
	default:
		return via.lastSeen, !via.up(now)
	}
}

// linkUp returns a link of the eNodeB that is up, or nil.
func (n *network) linkUp(e *enodeb, now time.Time) *enbLink {
	for _, l := range e.links {
		if _, down := l.downSince(n.runs[l.run], now); !down {
			return l
		}
	}
	return nil
}

func (n *network) known(e *enodeb, now time.Time) bool {
	for _, l := range e.links {
		if since, down := l.downSince(n.runs[l.run], now); !down || now.Sub(since) <= ledger.KnownFor {
			return true
		}
	}
	return false
}

// candidates yields the known eNodeBs, or just the one that some scope names.
func (n *network) candidates(now time.Time, scopes ...*ledger.Scope) iter.Seq[*enodeb] {
	return func(yield func(*enodeb) bool) {
		for _, scope := range scopes {
			if id, ok := scope.ENB(); ok {
				if e := n.enodebs[keyOf(id)]; e != nil && n.known(e, now) {
					yield(e)
				}
				return
			}
		}
		for _, e := range n.enodebs {
			if n.known(e, now) && !yield(e) {
				return
			}
		}
	}
}
