package persistence

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"cbgw/queue"
	"cbgw/ran"
)

const (
	// duplicateWindow is how far apart two replicas may report one PWS Restart or Failure.
	duplicateWindow  = 10 * time.Second
	maxRecentReports = 16
)

// recentReport is a PWS Restart or Failure, and the replicas that have reported it.
type recentReport struct {
	Kind  queue.PWSKind `json:"kind"`
	Cells []ran.ECGI    `json:"cells"`
	At    time.Time     `json:"at"`
	Nodes []string      `json:"nodes"`
}

// hear notes that a run is alive, and reports false if its batch is a repeat.
func (n *network) hear(events *queue.Batch, now time.Time) (*run, bool) {
	r := n.runs[events.Replica.Run]
	if r == nil {
		r = &run{id: events.Replica.Run, node: storable(events.Replica.Node)}
		for _, former := range n.runs {
			if former.node == r.node && former.ending == "" {
				former.ending, n.changes.runs[former.id] = runSuperseded, former
			}
		}
		n.runs[r.id] = r
	} else if events.Number <= r.batch {
		return r, false
	}
	if r.ending == runSuperseded { // two replicas share a name
		r.ending = ""
	}
	r.batch, r.lastSeen, n.changes.runs[r.id] = events.Number, now, r
	return r, true
}

func (n *network) enodeb(id ran.ENBID, at time.Time) *enodeb {
	e := n.enodebs[keyOf(id)]
	if e == nil {
		e = &enodeb{key: keyOf(id), id: id.String(), search: searchable(id.String()), firstSeen: at}
		e.site.ID, n.enodebs[e.key], n.changes.enodebs[e.key] = id, e, e
	}
	return e
}

func (n *network) linkENodeB(event *queue.ENodeB, from *run, at time.Time) *enodeb {
	e := n.enodeb(event.ID, at)
	// A link that died unnoticed may hold an older description than another link has given.
	described := (event.Change != queue.Disconnected || e.describedAt.IsZero()) && e.describe(event, at)
	if linked := e.link(event, from, at); linked || described {
		n.changes.enodebs[e.key] = e
	}
	happened := &incident{enb: e.key, at: at, node: from.node, detail: addressText(event.Address)}
	switch event.Change {
	case queue.Connected:
		happened.kind = IncidentConnected
	case queue.Updated:
		happened.kind = IncidentUpdated
	case queue.Disconnected:
		happened.kind, happened.detail = IncidentDisconnected, storable(event.Reason)
	default:
		return e
	}
	n.changes.incidents = append(n.changes.incidents, happened)
	return e
}

// describe reports whether the event is news.
func (e *enodeb) describe(event *queue.ENodeB, at time.Time) bool {
	name := storable(event.Name)
	if at.Before(e.describedAt) || event.Change == queue.Present && name == e.name && slices.Equal(event.TAIs, e.site.TAIs) {
		return false
	}
	e.name, e.search, e.site.TAIs, e.describedAt = name, searchable(e.id+" "+name), event.TAIs, at
	return true
}

// link reports whether the event changed the eNodeB's link to the replica. Any event
// shows that there is or was one, though its beginning may lie in a gap.
func (e *enodeb) link(event *queue.ENodeB, from *run, at time.Time) bool {
	i, found := slices.BinarySearchFunc(e.links, from.node, func(l *enbLink, node string) int { return cmp.Compare(l.node, node) })
	if !found {
		e.links = slices.Insert(e.links, i, &enbLink{enb: e.key})
	}
	l, fresh := e.links[i], newLink(event.Address, from, at)
	current := l.run == fresh.run && l.disconnectedAt.IsZero() && (l.address == fresh.address || fresh.address == "")
	switch {
	case event.Change == queue.Disconnected && found && !current:
		return false // of an association that a newer one has displaced
	case event.Change == queue.Connected || !current:
		l.link = fresh
	case event.Change != queue.Disconnected:
		return false
	}
	if event.Change == queue.Disconnected {
		l.disconnectedAt, l.reason = at, storable(event.Reason)
	}
	return true
}

func newLink(address netip.AddrPort, from *run, at time.Time) link {
	return link{node: from.node, run: from.id, address: addressText(address), connectedAt: at}
}

func addressText(address netip.AddrPort) string {
	if !address.IsValid() {
		return ""
	}
	return storable(address.String())
}

func (n *network) linkCBC(event *queue.CBC, from *run, at time.Time) {
	association := cbcAssociation{from.id, addressText(event.Address)}
	l := n.cbcs[association]
	if l != nil && event.Change == queue.Connected {
		l.disconnectedAt, l.reason, n.changes.cbcs[l.key] = at, "it connected again", l
	}
	if l == nil || event.Change == queue.Connected {
		n.lastCBC++
		l = &cbcLink{n.lastCBC, newLink(event.Address, from, at)}
		n.cbcs[association], n.changes.cbcs[l.key] = l, l
	}
	if event.Change == queue.Disconnected {
		l.disconnectedAt, l.reason, n.changes.cbcs[l.key] = at, storable(event.Reason), l
		delete(n.cbcs, association)
	}
}

// notePWS records a Restart or Failure, and reports false if another replica has reported it already.
func (n *network) notePWS(event *queue.PWSReport, from *run, at time.Time) (*enodeb, bool) {
	e, cells := n.enodeb(event.ENB, at), union(event.Cells, nil)
	n.changes.enodebs[e.key] = e
	e.recentReports = slices.DeleteFunc(e.recentReports, func(r recentReport) bool { return at.Sub(r.At) > duplicateWindow })
	for i, r := range e.recentReports {
		if r.Kind == event.Kind && slices.Equal(r.Cells, cells) && !slices.Contains(r.Nodes, from.node) {
			e.recentReports[i].Nodes = append(e.recentReports[i].Nodes, from.node)
			return e, false
		}
	}
	e.recentReports = append(e.recentReports[max(0, len(e.recentReports)-maxRecentReports+1):],
		recentReport{Kind: event.Kind, Cells: cells, At: at, Nodes: []string{from.node}})

	happened := &incident{enb: e.key, at: at, node: from.node, cells: cells}
	if event.Kind == queue.PWSRestart {
		happened.kind, e.failedCells = IncidentRestart, without(e.failedCells, cells)
		e.restarts++
	} else {
		happened.kind, e.failedCells = IncidentFailure, union(e.failedCells, cells)
		e.failures++
	}
	n.changes.incidents = append(n.changes.incidents, happened)
	return e, true
}
