package gateway

import (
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
	"cbgw/internal/config"
	"cbgw/internal/emulator/enb"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
)

var (
	home    = ran.PLMN{0x00, 0xf1, 0x10}
	partner = ran.PLMN{0x13, 0x40, 0x01}

	rigConfig  = config.Default()
	rigMetrics = NewMetrics(prometheus.NewRegistry())
)

// rig drives a dispatcher by hand, in place of its goroutine, NATS and the sockets.
type rig struct {
	t          *testing.T
	dispatcher *dispatcher
	log        []queue.Entry[queue.Job]
	oracle     oracle
	story      strings.Builder

	sites []*site
	tais  []ran.TAI
	cells []ran.ECGI
}

// site is an emulated eNodeB, and the association that the dispatcher writes to.
type site struct {
	*enb.ENodeB
	transport.Conn
	rig      *rig
	layout   []enb.Cell
	cells    []ran.ECGI
	session  *enbSession // nil while away
	caughtUp time.Time
	had      map[ran.ECGI][]cbs.Reference
	withheld map[cbs.Reference]bool
	spared   map[cbs.Reference]bool
}

func newRig(t *testing.T) *rig {
	r := &rig{t: t}
	r.boot()
	tai := func(plmn ran.PLMN, tac ran.TAC) ran.TAI { return ran.TAI{PLMN: plmn, TAC: tac} }
	r.tais = []ran.TAI{tai(home, 1), tai(home, 2), tai(home, 3), tai(partner, 2)}
	r.addSite(ran.ENBID{PLMN: home, Kind: ran.MacroENB, Number: 1}, r.tais[:1], r.tais[:1])
	r.addSite(ran.ENBID{PLMN: home, Kind: ran.LongMacroENB, Number: 9}, r.tais[:1], []ran.TAI{r.tais[1], r.tais[3]}, r.tais[2:3])
	r.addSite(ran.ENBID{PLMN: home, Kind: ran.ShortMacroENB, Number: 3}, r.tais[1:2], r.tais[2:3])
	r.addSite(ran.ENBID{PLMN: home, Kind: ran.HomeENB, Number: 0x900001}, r.tais[2:3])
	return r
}

func (r *rig) addSite(id ran.ENBID, cells ...[]ran.TAI) {
	s := &site{rig: r, had: map[ran.ECGI][]cbs.Reference{}, withheld: map[cbs.Reference]bool{}, spared: map[cbs.Reference]bool{}}
	first, _ := id.Cells()
	for i, tais := range cells {
		cell := ran.ECGI{PLMN: home, Cell: first + ran.CellID(i)}
		s.layout = append(s.layout, enb.Cell{ID: cell, TAIs: tais, EAIs: []ran.EAI{ran.EAI(len(r.cells)%3 + 1)}})
		s.cells, r.cells = append(s.cells, cell), append(r.cells, cell)
	}
	s.ENodeB = enb.New(enb.Config{ID: id, Cells: s.layout, OnStart: func(cell ran.ECGI, warning cbs.Reference) {
		if !r.oracle.mayStart(s, s.layout[slices.Index(s.cells, cell)], warning, time.Now()) {
			r.t.Errorf("cell %v started %v, which is stopped, finished, too old or not for it", cell, warning)
		}
	}})
	r.sites = append(r.sites, s)
}

func (r *rig) tell(format string, args ...any) {
	fmt.Fprintf(&r.story, "%s %s\n", time.Now().UTC().Format("02 15:04:05"), fmt.Sprintf(format, args...))
}

// boot starts a replica, which folds the log so far.
func (r *rig) boot() {
	c := &core{
		config: rigConfig, log: slog.New(slog.DiscardHandler), tracer: noop.Tracer{},
		metrics: rigMetrics, directory: &directory{metrics: rigMetrics},
	}
	c.outbox = newOutbox(c)
	c.load.Store(new(load))
	r.dispatcher = newDispatcher(c)
	for _, entry := range r.log {
		r.read(entry)
	}
}

func (r *rig) close() {
	for _, s := range r.sites {
		r.disconnect(s)
	}
	r.dispatcher.sealLateRounds(r.t.Context(), time.Time{})
}

func (r *rig) restartGateway() {
	r.close()
	r.tell("the gateway restarts")
	r.boot()
}

func (r *rig) read(entry queue.Entry[queue.Job]) {
	rec := &record{Entry: entry}
	if entry.Record.Kind != queue.JobWithdraw {
		if rec.job, rec.Err = r.dispatcher.decode(&entry); rec.Err != nil {
			r.t.Fatal(rec.Err)
		}
	}
	r.dispatcher.read.Store(uint64(entry.Sequence))
	r.dispatcher.apply(r.t.Context(), rec)
}

func (r *rig) append(job queue.Job) queue.Entry[queue.Job] {
	r.log = append(r.log, queue.Entry[queue.Job]{Sequence: queue.Sequence(len(r.log) + 1), Stamp: time.Now(), Record: job})
	return r.log[len(r.log)-1]
}

// submit stores a request, which the replica reads after a delay.
func (r *rig) submit(message sbcap.Message, delay time.Duration) (*order, queue.Job) {
	r.tell("%s; read after %v", describe(message), delay)
	pdu, err := sbcap.Append(nil, message)
	if err != nil {
		r.t.Fatal(err)
	}
	o := &order{at: time.Now()}
	o.write, _ = message.(*sbcap.WriteReplaceWarningRequest)
	o.stop, _ = message.(*sbcap.StopWarningRequest)
	r.oracle.orders = append(r.oracle.orders, o)

	request, _ := asRequest(message, nil)
	request.ID, request.Received, request.PDU = queue.NewID(), o.at, pdu
	entry := r.append(queue.Job{Request: request.Request, Deadline: o.at.Add(jobLife)})
	time.Sleep(delay)
	r.read(entry)
	return o, entry.Record
}

// submitAndWithdraw is a write that was stored although its CBC was refused.
func (r *rig) submitAndWithdraw(write *sbcap.WriteReplaceWarningRequest, delay time.Duration) {
	o, job := r.submit(write, delay)
	if delay == 0 {
		r.settle()
	}
	r.tell("it is withdrawn")
	o.withdrawn, job.Kind = true, queue.JobWithdraw
	r.read(r.append(job))
}

func (r *rig) connect(s *site) {
	r.disconnect(s)
	r.tell("%v connects", s.ID())
	s.session = &enbSession{ranSide: &ranSide{r.dispatcher.core, r.dispatcher}, link: &link{conn: s}, guest: guest{Conn: s}, complaint: newLogLimiter()}
	r.dispatcher.join(r.t.Context(), s.session.link, &profile{id: s.ID(), tais: trackingAreas(s.SetupRequest().SupportedTAs)}, queue.Connected, nil)
}

func (r *rig) disconnect(s *site) {
	if s.session != nil {
		r.tell("%v disconnects", s.ID())
		r.dispatcher.leave(s.session.link, "")
		s.session = nil
	}
}

func (r *rig) restart(s *site, cells []ran.ECGI) {
	r.tell("cells %v restart", cells)
	s.Restart(time.Now(), cells...)
	for _, cell := range cells {
		delete(s.had, cell)
	}
	if s.session != nil {
		r.dispatcher.owe(s.session.link, r.dispatcher.next())
	}
}

func (r *rig) pass(d time.Duration) {
	r.dispatcher.sealLateRounds(r.t.Context(), time.Time{})
	time.Sleep(d)
	r.tell("%v has passed", d)
}

// Send hands a PDU to the eNodeB, and its answer to the gateway.
func (s *site) Send(pdu []byte) error {
	if pdu == nil {
		return nil // stands for the S1 Setup Response
	}
	message, err := s1ap.Unmarshal(pdu)
	if err != nil {
		s.rig.t.Fatal(err)
	}
	switch m := message.(type) {
	case *s1ap.KillRequest:
		s.rig.tell("  %v gets kill %v %v", s.ID(), m.Reference, m.Area)
	case *s1ap.WriteReplaceWarningRequest:
		s.rig.tell("  %v gets write %v %v x %d", s.ID(), m.Reference, m.Area, m.Broadcasts)
	}
	if reply := encode(s.Handle(time.Now(), message)); reply.err != nil || !s.session.handle(s.rig.t.Context(), reply.pdu) {
		s.rig.t.Errorf("the gateway was not waiting for the answer to %T (%v)", message, reply.err)
	}
	return nil
}

func (s *site) RemoteAddr() netip.AddrPort { return netip.AddrPort{} }

// settle catches every link up, and judges what is on air.
func (r *rig) settle() {
	now := time.Now()
	for _, s := range r.sites {
		if s.session != nil && !s.session.link.owed.IsZero() {
			s.caughtUp = now
		}
	}
	for r.dispatcher.proof.Asked = now; r.dispatcher.catchUpDue(); {
		r.dispatcher.catchUpNext(r.t.Context())
	}
	for _, batch := range drain(r.dispatcher.outbox) {
		for _, event := range batch.Events {
			for _, s := range r.sites {
				if o := event.Outcome; o != nil && o.Result == queue.ResultWithheld && slices.ContainsFunc(o.ENodeBs, func(a queue.Answer) bool { return a.ENB == s.ID() }) {
					s.withheld[o.Warning] = true
				}
			}
		}
	}
	for _, s := range r.sites {
		for _, cell := range s.layout {
			onAir := s.OnAir(now, cell.ID)
			if s.session != nil {
				r.judge(s, cell, onAir, now)
			}
			s.had[cell.ID] = onAir
		}
	}
	if r.t.Failed() {
		r.t.FailNow()
	}
}

func (r *rig) judge(s *site, cell enb.Cell, onAir []cbs.Reference, now time.Time) {
	m := &r.oracle
	warnings := map[cbs.Reference]bool{}
	for _, o := range m.orders {
		if o.write != nil && o.reaches(s, cell) {
			warnings[o.write.Reference] = true
		}
	}
	for warning := range warnings {
		has := slices.Contains(onAir, warning)
		switch {
		case s.spared[warning] && !has: // the copy that was spared may have shadowed a later one
		case m.mustHave(s, cell, warning, slices.Contains(s.had[cell.ID], warning), now):
			m.tally.required++
			if has {
				break
			}
			if m.tally.withheld++; !s.withheld[warning] || !m.inexact(s, warning) {
				r.t.Errorf("cell %v lacks %v", cell.ID, warning)
			}
		case !m.mayHave(s, cell, warning, now):
			m.tally.forbidden++
			if !has {
				break
			}
			s.spared[warning] = true
			if m.tally.spared++; !m.reused(s, warning, m.inexact(s, warning)) {
				r.t.Errorf("cell %v still has %v", cell.ID, warning)
			}
		}
	}
}
