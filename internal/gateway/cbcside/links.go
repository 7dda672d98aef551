package cbcside

import (
	"context"
	"log/slog"
	"net/netip"
	"slices"
	"sync"

	"github.com/prometheus/client_golang/prometheus"
	"golang.org/x/time/rate"

	"cbgw/internal/gateway/listener"
	"cbgw/internal/gateway/outbox"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
	"cbgw/sbcap"
)

// links is this replica's associations with CBCs.
type links struct {
	outbox    *outbox.Outbox
	log       *slog.Logger
	connected prometheus.Gauge
	faults    prometheus.Counter
	nameOf    func(netip.Addr) string

	mu  sync.Mutex
	all []*link // replaced, never changed
}

type link struct {
	recipient
	conn     transport.Conn
	name     string // as the allow-list gave it when the CBC connected
	log      *slog.Logger
	logLimit *rate.Limiter
	faults   prometheus.Counter
}

func newLinks(o Options) *links {
	return &links{outbox: o.Outbox, log: o.Logger, connected: o.Metrics.Connected, faults: o.Peers.ProtocolErrors, nameOf: o.CBCName}
}

func (s *links) add(ctx context.Context, conn transport.Conn) *link {
	l := &link{conn: conn, name: s.nameOf(conn.RemoteAddr().Addr()), log: s.log, logLimit: listener.NewLogLimit(), faults: s.faults}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.all = append(slices.Clip(s.all), l)
	s.log.InfoContext(ctx, "CBC connected", "peer", conn.RemoteAddr())
	s.announce(&queue.CBC{Change: queue.Connected, Address: conn.RemoteAddr(), Name: l.name})
	return l
}

func (s *links) remove(ctx context.Context, l *link, reason string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.all = slices.DeleteFunc(slices.Clone(s.all), func(other *link) bool { return other == l })
	s.log.InfoContext(ctx, "CBC disconnected", "peer", l.conn.RemoteAddr(), "reason", reason)
	s.announce(&queue.CBC{Change: queue.Disconnected, Address: l.conn.RemoteAddr(), Name: l.name, Reason: reason})
}

func (s *links) announce(change *queue.CBC) {
	s.connected.Set(float64(len(s.all)))
	s.outbox.Add(queue.Event{CBC: change})
}

func (s *links) list() []*link {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.all
}

func (s *links) addresses() []netip.AddrPort {
	addresses := []netip.AddrPort{}
	for _, l := range s.list() {
		addresses = append(addresses, l.conn.RemoteAddr())
	}
	slices.SortFunc(addresses, netip.AddrPort.Compare)
	return addresses
}

// broadcast sends Indications to every CBC (TS 23.041 9.2.20-23).
func broadcast[M sbcap.Message](ctx context.Context, s *links, indications []M) {
	for _, pdu := range encode(ctx, s.log, indications) {
		for _, l := range s.list() {
			_ = l.conn.Send(pdu) // a failed association is logged as it ends
		}
	}
}

// indicate sends Indications to one CBC, and reports whether its association took them.
func indicate[M sbcap.Message](ctx context.Context, l *link, indications []M) bool {
	for _, pdu := range encode(ctx, l.log, indications) {
		if l.conn.Send(pdu) != nil {
			return false
		}
	}
	return true
}

// encode logs and leaves out an Indication that cannot be encoded.
func encode[M sbcap.Message](ctx context.Context, log *slog.Logger, indications []M) (pdus [][]byte) {
	for _, indication := range indications {
		if pdu, err := sbcap.Append(nil, indication); err != nil {
			log.ErrorContext(ctx, "could not encode an Indication", "error", err)
		} else {
			pdus = append(pdus, pdu)
		}
	}
	return pdus
}

// fault logs bad input, and sends the reply if there is one.
func (l *link) fault(ctx context.Context, err error, reply sbcap.Message) {
	l.faults.Inc()
	if l.logLimit.Allow() {
		l.log.WarnContext(ctx, "bad input from a CBC", "peer", l.conn.RemoteAddr(), "error", err)
	}
	l.send(ctx, reply)
}

func (l *link) send(ctx context.Context, message sbcap.Message) {
	if message == nil {
		return
	}
	pdu, err := sbcap.Append(nil, message)
	if err == nil {
		err = l.conn.Send(pdu)
	}
	if err != nil && l.logLimit.Allow() {
		l.log.WarnContext(ctx, "could not answer a CBC", "peer", l.conn.RemoteAddr(), "error", err)
	}
}
