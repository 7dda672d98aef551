package project

import (
	"cmp"
	"net/netip"
	"slices"
	"time"

	"cbgw/persistence"
	"cbgw/persistence/internal/postgres"
	"cbgw/queue"
	"cbgw/ran"
)

const (
	// duplicateWindow is how far apart two replicas may report one PWS Restart or Failure.
	duplicateWindow  = 10 * time.Second
	maxRecentReports = 16
)

func (n *network) site(id ran.SiteID, at time.Time) *site {
	key := persistence.KeyOf(id)
	if n.sites[key] == nil {
		row := &siteRow{Key: key, ID: id.String(), Search: postgres.Searchable(id.String()), FirstSeen: at}
		n.sites[key], n.changes.sites[key], n.described = newSite(row), row, persistence.Snapshot{}
	}
	return n.sites[key]
}

func (n *network) linkSite(event *queue.Link, from *run, at time.Time) *site {
	s := n.site(event.ID, at)
	name, tais := s.Name, s.TAIs
	// A link that died unnoticed may hold an older description than another link has given.
	described := (event.Change != queue.Disconnected || s.DescribedAt.IsZero()) && s.describe(event, at)
	if s.Name != name || !slices.Equal(s.TAIs, tais) {
		n.described = persistence.Snapshot{}
	}
	if linked := s.link(event, from, at); linked || described {
		n.changes.sites[s.Key] = s.siteRow
	}
	happened := &incident{Site: s.Key, At: at, Node: from.Node, Detail: addressText(event.Address)}
	switch event.Change {
	case queue.Connected:
		happened.Kind = persistence.IncidentConnected
	case queue.Updated:
		happened.Kind = persistence.IncidentUpdated
	case queue.Disconnected:
		happened.Kind, happened.Detail = persistence.IncidentDisconnected, postgres.Storable(event.Reason)
	default:
		return s
	}
	n.changes.incidents = append(n.changes.incidents, happened)
	return s
}

// describe reports whether the event is news.
func (s *site) describe(event *queue.Link, at time.Time) bool {
	name := postgres.Storable(event.Name)
	if at.Before(s.DescribedAt) || event.Change == queue.Present && name == s.Name && slices.Equal(event.TAIs, s.TAIs) {
		return false
	}
	s.Name, s.Search, s.DescribedAt = name, postgres.Searchable(s.ID+" "+name), at
	s.TAIs, s.routing.TAIs = event.TAIs, event.TAIs
	return true
}

// link reports whether the event changed the site's link to the replica. Any event
// shows that there is or was one, though its beginning may lie in a gap.
func (s *site) link(event *queue.Link, from *run, at time.Time) bool {
	i, found := slices.BinarySearchFunc(s.Links, from.Node, func(l *siteLink, node string) int { return cmp.Compare(l.Node, node) })
	if !found {
		s.Links = slices.Insert(s.Links, i, &siteLink{Site: s.Key})
	}
	l, fresh := s.Links[i], newLink(event.Address, from, at)
	current := l.Run == fresh.Run && l.DisconnectedAt.IsZero() && (l.Address == fresh.Address || fresh.Address == "")
	switch {
	case event.Change == queue.Disconnected && found && !current:
		return false // of an association that a newer one has displaced
	case event.Change == queue.Connected || !current:
		l.link = fresh
	case event.Change != queue.Disconnected:
		return false
	}
	if event.Change == queue.Disconnected {
		l.DisconnectedAt, l.Reason = at, postgres.Storable(event.Reason)
	}
	return true
}

func newLink(address netip.AddrPort, from *run, at time.Time) link {
	return link{Node: from.Node, Run: from.ID, Address: addressText(address), ConnectedAt: at}
}

func addressText(address netip.AddrPort) string {
	if !address.IsValid() {
		return ""
	}
	return postgres.Storable(address.String())
}

func (n *network) linkCBC(event *queue.CBC, from *run, at time.Time) {
	association := cbcAssociation{from.ID, addressText(event.Address)}
	l := n.cbcs[association]
	if l != nil && event.Change == queue.Connected {
		l.DisconnectedAt, l.Reason, n.changes.cbcs[l.Key] = at, "it connected again", l
	}
	if l == nil || event.Change == queue.Connected {
		n.lastCBC++
		l = &cbcLink{Key: n.lastCBC, Name: postgres.Storable(event.Name), link: newLink(event.Address, from, at)}
		n.cbcs[association], n.changes.cbcs[l.Key] = l, l
	}
	if event.Change == queue.Disconnected {
		l.DisconnectedAt, l.Reason, n.changes.cbcs[l.Key] = at, postgres.Storable(event.Reason), l
		delete(n.cbcs, association)
	}
}

// notePWS records a Restart or Failure, and reports false if another replica has reported it already.
func (n *network) notePWS(event *queue.PWSReport, from *run, at time.Time) (cellLoss, bool) {
	s, cells := n.site(event.Site, at), union(event.Cells, nil)
	n.changes.sites[s.Key] = s.siteRow
	// By their number and not their age: a replica that was cut off reports its copy late.
	for i, r := range s.RecentReports {
		if r.Kind == event.Kind && at.Sub(r.At).Abs() <= duplicateWindow && slices.Equal(r.Cells, cells) && !slices.Contains(r.Nodes, from.Node) {
			s.RecentReports[i].Nodes = append(s.RecentReports[i].Nodes, from.Node)
			return cellLoss{}, false
		}
	}
	s.RecentReports = append(s.RecentReports[max(0, len(s.RecentReports)-maxRecentReports+1):],
		recentReport{Kind: event.Kind, Cells: cells, At: at, Nodes: []string{from.Node}})

	current := cells
	for _, since := range s.RecentReports {
		if predates(at, since.At) {
			current = without(current, since.Cells)
		}
	}
	happened, loss := &incident{Site: s.Key, At: at, Node: from.Node, Cells: cells}, cellLoss{Cells: cells, At: at}
	if event.Kind == queue.PWSRestart {
		happened.Kind, loss.Kind, s.FailedCells = persistence.IncidentRestart, persistence.LostToRestart, without(s.FailedCells, current)
		s.Restarts++
	} else {
		happened.Kind, loss.Kind, s.FailedCells = persistence.IncidentFailure, persistence.LostToFailure, union(s.FailedCells, current)
		s.Failures++
	}
	n.changes.incidents = append(n.changes.incidents, happened)
	return loss, true
}

// noteLoss remembers a loss, for confirmations that are stored after it but came before.
// It makes a new list, since edits that are yet to be applied hold the old one.
func (n *network) noteLoss(s *site, loss cellLoss) {
	s.Losses = slices.Concat(s.Losses[max(0, len(s.Losses)-maxRecentReports+1):], []cellLoss{loss})
	n.changes.sites[s.Key] = s.siteRow
}
