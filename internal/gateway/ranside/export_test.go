package ranside

import (
	"context"
	"time"

	"cbgw/internal/gateway/listener"
	"cbgw/internal/gateway/metrics"
	"cbgw/internal/wire/transport"
	"cbgw/queue"
)

// These stand in for the goroutines, so that a test decides what happens when.

const MaxGivenUp = maxGivenUp

func (s *Side) Take(ctx context.Context, d queue.Delivery) {
	s.dispatcher.take(ctx, s.decode(d), time.Now())
}

// CatchUp sends every catch-up that is due.
func (s *Side) CatchUp(ctx context.Context) {
	for more := true; more; {
		more, _ = s.dispatcher.catchUp(ctx, time.Now())
	}
}

func (s *Side) Tick(ctx context.Context) { s.dispatcher.tick(ctx, time.Now()) }

func (s *Side) SealCatchUps(ctx context.Context) {
	s.dispatcher.sender.sealCatchUps(ctx)
}

type Session struct{ session }

func (s *Side) Open(conn transport.Conn, radio Radio, peers metrics.Peers) *Session {
	return &Session{session{
		options: &s.options, dispatcher: s.dispatcher, do: func(call func()) { call() }, peers: peers,
		link: newLink(conn, radio), accepted: func() {}, logLimit: listener.NewLogLimit(),
	}}
}

func (s *Session) Handle(ctx context.Context, pdu []byte) (asked bool) { return s.handle(ctx, pdu) }

func (s *Session) End(ctx context.Context) { s.end(ctx, "") }

func (s *Session) Unanswered() int { return len(s.link.awaiting) }
