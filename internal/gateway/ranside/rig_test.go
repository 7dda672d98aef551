package ranside_test

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.opentelemetry.io/otel/trace/noop"

	"cbgw/cbs"
	"cbgw/internal/emulator/station"
	"cbgw/internal/gateway/directory"
	"cbgw/internal/gateway/health"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/gateway/ranside"
	"cbgw/internal/gateway/ranside/ng"
	"cbgw/internal/gateway/ranside/s1"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
)

const window = time.Hour

var (
	home    = ran.PLMN{0x00, 0xf1, 0x10}
	partner = ran.PLMN{0x13, 0x40, 0x01}

	rigMetrics = metrics.New(prometheus.NewRegistry())
	mme, amf   = &s1.MME{PLMNs: []ran.PLMN{home}}, &ng.AMF{Name: "amf", PLMNs: []ran.PLMN{home}}
)

// rig is a pool that a test drives by hand, in place of the goroutines, NATS and the sockets.
type rig struct {
	t        *testing.T
	replicas []*replica
	sites    []*site
	stream   []*order // withdrawals too
	outage   bool
	oracle   oracle
	story    strings.Builder
}

// replica is a RAN side, and what its log would hold.
type replica struct {
	*ranside.Side
	name   string
	skew   time.Duration // of the times that it gives its jobs
	outbox *outbox.Outbox

	journal  []*order
	position int      // in the stream
	known    []*order // as they were delivered
	kills    map[answeredKill]int
}

type answeredKill struct {
	site    *site
	warning cbs.Reference
}

// site is an emulated one, with its associations.
type site struct {
	*station.Station
	layout []station.Cell
	cells  []ran.CGI
	pool   []*replica // those that it connects to
	links  map[*replica]*link
	from   *replica // whose request it is handling

	had      map[ran.CGI][]cbs.Reference
	withheld map[cbs.Reference]bool
	spared   map[cbs.Reference]bool
}

// link is the association that a replica writes to.
type link struct {
	transport.Conn
	*ranside.Session
	rig      *rig
	site     *site
	replica  *replica
	got      []station.Message
	replies  []reply
	writes   map[marker]int
	restarts int
	mute     bool // the site takes no notice of what it is sent
}

type reply struct {
	to  station.Message
	pdu []byte
}

func newRig(t *testing.T, replicas int) *rig {
	r := &rig{t: t, oracle: oracle{tally: &tally{}}}
	for i := range replicas {
		r.replicas = append(r.replicas, &replica{name: string(rune('A' + i))})
		r.boot(r.replicas[i])
	}
	return r
}

func tai(plmn ran.PLMN, kind ran.SiteKind, tac ran.TAC5G) ran.TrackingArea {
	return ran.TrackingArea{PLMN: plmn, FiveG: kind != ran.ENodeB, TAC: tac}
}

// addSite makes a site with a cell for each list of tracking areas.
func (r *rig) addSite(id ran.SiteID, pool []*replica, cells ...[]ran.TrackingArea) *site {
	s := &site{pool: pool, links: map[*replica]*link{}, had: map[ran.CGI][]cbs.Reference{}, withheld: map[cbs.Reference]bool{}, spared: map[cbs.Reference]bool{}}
	first, _ := id.Cells()
	for i, tais := range cells {
		cell := ran.CGI{PLMN: home, NR: id.Kind == ran.GNodeB, Cell: first + ran.CellIdentity(i)}
		s.layout = append(s.layout, station.Cell{ID: cell, TAIs: tais, EAIs: []ran.EAI{ran.EAI((len(r.sites)+i)%3 + 1)}})
		s.cells = append(s.cells, cell)
	}
	s.Station = station.New(station.Config{ID: id, Cells: s.layout, OnStart: func(cell ran.CGI, warning cbs.Reference) {
		if !r.oracle.mayStart(s, s.layout[slices.Index(s.cells, cell)], warning, s.from, time.Now()) {
			r.t.Errorf("cell %v started %v, which %s knew to be stopped, finished, too old or not for it", cell, warning, s.from.name)
		}
	}})
	r.sites = append(r.sites, s)
	return s
}

func (r *rig) tell(format string, args ...any) {
	fmt.Fprintf(&r.story, "%s %s\n", time.Now().UTC().Format("02 15:04:05.0"), fmt.Sprintf(format, args...))
}

// boot starts a replica, which reads its journal and then, if it can, the stream.
func (r *rig) boot(p *replica) {
	log := slog.New(slog.DiscardHandler)
	p.outbox, p.position, p.known, p.kills = outbox.New(log, rigMetrics.Outbox), 0, nil, map[answeredKill]int{}
	p.Side = ranside.New(ranside.Options{
		Node: p.name, PLMNs: []ran.PLMN{home}, MaxSites: 100, CatchUpWindow: window, TrimCellLists: true, Started: time.Now(), ReadToEnd: func() {},
		Directory: directory.New(), Outbox: p.outbox, Health: &health.State{}, Logger: log, Tracer: noop.Tracer{}, Metrics: rigMetrics.Sites,
	})
	for _, o := range p.journal {
		r.deliver(p, o, 0)
	}
	r.read(p)
	time.Sleep(time.Second) // or its skew could date its next job before its start
}

func (r *rig) crash(p *replica) {
	r.tell("%s crashes and starts again", p.name)
	r.stop(p)
	r.boot(p)
}

func (r *rig) stop(p *replica) {
	for _, s := range r.sites {
		r.disconnect(s, p)
	}
	p.SealCatchUps(r.t.Context())
}

func (r *rig) close() {
	for _, p := range r.replicas {
		r.stop(p)
	}
}

func (r *rig) deliver(p *replica, o *order, sequence int) {
	if !slices.Contains(p.known, o) {
		p.known = append(p.known, o)
		p.Take(r.t.Context(), o.delivery(sequence))
	}
}

// read takes a replica to the stream's end, unless NATS is away.
func (r *rig) read(p *replica) {
	if r.outage {
		return
	}
	for ; p.position < len(r.stream); p.position++ {
		r.deliver(p, r.stream[p.position], p.position+1)
	}
	p.Take(r.t.Context(), queue.Delivery{ReadTo: time.Now()})
}

// accept gives a request to a replica, which sends it at once. The others read it when the test says.
func (r *rig) accept(p *replica, o *order) {
	r.read(p)
	r.tell("%s accepts %v", p.name, o)
	r.oracle.add(o.place(r.t, p))
	if r.outage {
		p.journal = append(p.journal, o)
		r.deliver(p, o, 0)
	} else {
		r.stream = append(r.stream, o)
		r.deliver(p, o, len(r.stream))
	}
}

func (r *rig) connect(s *site, p *replica) *link {
	r.disconnect(s, p)
	r.tell("%v connects to %s", s.ID(), p.name)
	l := &link{rig: r, site: s, replica: p, writes: map[marker]int{}}
	var radio ranside.Radio = amf
	if s.ID().Kind == ran.ENodeB {
		radio = mme
	}
	l.Session, s.links[p] = p.Open(l, radio, rigMetrics.Peers[metrics.S1AP]), l
	l.say(s.SetupRequest())
	return l
}

func (r *rig) disconnect(s *site, p *replica) {
	if l := s.links[p]; l != nil {
		r.tell("%v disconnects from %s", s.ID(), p.name)
		l.End(r.t.Context())
		delete(s.links, p)
	}
}

// restart takes cells off the air. The replicas that are not connected learn of it by a new Setup.
func (r *rig) restart(s *site, cells ...ran.CGI) {
	r.tell("cells %v restart", cells)
	pdu, err := s.Restart(time.Now(), cells...)
	for _, cell := range cells {
		delete(s.had, cell)
	}
	for _, l := range s.linked() {
		l.restarts++
		l.say(pdu, err)
	}
}

func (s *site) linked() (links []*link) {
	for _, p := range s.pool {
		if l := s.links[p]; l != nil {
			links = append(links, l)
		}
	}
	return links
}

func (l *link) say(pdu []byte, err error) {
	if err != nil {
		l.rig.t.Fatal(err)
	}
	l.Handle(l.rig.t.Context(), pdu)
}

// Send hands a PDU to the site. Its answer waits for the next settle.
func (l *link) Send(pdu []byte) error {
	if l.mute {
		return nil
	}
	l.site.from = l.replica
	m, answer, err := l.site.Handle(time.Now(), pdu)
	if err != nil || m.Kind == station.Other || m.Kind == station.SetupRefused {
		l.rig.t.Fatalf("%v was sent %x: %v", l.site.ID(), pdu, err)
	}
	if answer == nil {
		return nil
	}
	l.rig.tell("  %v gets from %s %s", l.site.ID(), l.replica.name, show(m))
	l.got, l.replies = append(l.got, m), append(l.replies, reply{m, answer})
	if _, tail, ok := bytes.Cut(pdu, markerPrefix); ok {
		l.writes[marker(tail[0])]++
	}
	return nil
}

func show(m station.Message) string {
	kind := map[station.Kind]string{station.Write: "write", station.Stop: "kill", station.StopAll: "kill-all"}[m.Kind]
	return strings.TrimSpace(fmt.Sprintf("%s %d/%d %s", kind, m.MessageID, m.SerialNumber, showArea(m.Area)))
}

// heard returns the requests that the link has been sent since it was last asked.
func (l *link) heard() string {
	var lines []string
	for _, m := range l.got {
		lines = append(lines, show(m))
	}
	l.got = nil
	return strings.Join(lines, ", ")
}

func (*link) RemoteAddr() netip.AddrPort { return netip.AddrPort{} }

// settle lets every replica read what it can, send what is due and take its answers. It returns their outcomes.
func (r *rig) settle() (outcomes []*queue.Outcome) {
	for _, p := range r.replicas {
		for busy := true; busy; {
			p.Tick(r.t.Context())
			r.read(p)
			p.CatchUp(r.t.Context())
			busy = false
			for _, s := range r.sites {
				if l := s.links[p]; l != nil && len(l.replies) > 0 {
					busy = true
					l.answer()
				}
			}
		}
		outcomes = append(outcomes, p.outcomes(r.t.Context())...)
	}
	for _, s := range r.sites {
		for _, outcome := range outcomes {
			if slices.ContainsFunc(outcome.Sites, func(a queue.Answer) bool { return a.Site == s.ID() }) {
				s.withheld[outcome.Warning] = s.withheld[outcome.Warning] || outcome.Result == queue.ResultWithheld
			}
		}
	}
	return outcomes
}

func (l *link) answer() {
	replies := l.replies
	l.replies = nil
	for _, answer := range replies {
		if !l.Handle(l.rig.t.Context(), answer.pdu) {
			l.rig.t.Errorf("%s was not waiting for the answer to %s", l.replica.name, show(answer.to))
		}
		if answer.to.Kind == station.Stop {
			l.replica.kills[answeredKill{l.site, answer.to.Reference}]++
		}
	}
}

func (p *replica) outcomes(ctx context.Context) (outcomes []*queue.Outcome) {
	for !p.outbox.Empty() {
		once, stop := context.WithCancel(ctx)
		p.outbox.Run(once, queue.Replica{}, func(_ context.Context, batch *queue.Batch) error {
			for _, event := range batch.Events {
				if outcome := event.Outcome; outcome != nil {
					outcomes = append(outcomes, outcome)
				}
			}
			stop()
			return nil
		})
		stop()
	}
	return outcomes
}

func (r *rig) pass(d time.Duration) {
	for _, p := range r.replicas {
		p.SealCatchUps(r.t.Context())
	}
	time.Sleep(d)
	r.tell("%v has passed", d)
}
