package queue

import (
	"context"
	"errors"
	"net/url"
	"time"

	"github.com/nats-io/nats.go"

	"cbgw/internal/limits"
)

// Replicas talk to each other on a plain NATS subject, which works without a leader.
const (
	peersSubject = "cbgw.peers"

	nodeHeader, saysHeader, lostHeader = "Cbgw-Node", "Cbgw-Says", "Cbgw-Lost-Before"
)

// ErrPeersForbidden means that NATS answers, but does not let this replica talk to the others.
var ErrPeersForbidden = errors.New("this NATS user may not use " + peersSubject)

// PeerMessage is something that one replica says to all the others. Nothing stores it.
type PeerMessage struct {
	Node string
	Says Statement
	Body []byte
	// LostBefore, in a heartbeat, is set if the replica has found that the stream lost jobs with an Order up to then.
	LostBefore time.Time
}

// Statement is what a [PeerMessage] says. A replica ignores one that it does not know.
type Statement string

// The first three are heartbeats, of which a replica sends four a second.
const (
	SaysJoined Statement = "joined" // it has just connected, and has missed what was passed on
	SaysBehind Statement = "behind" // it has jobs that the stream lacks, or cannot vouch for the stream
	SaysHere   Statement = "here"   // the stream has all its jobs, and it vouches that the stream has not gone back
	SaysJob    Statement = "job"    // the body is a job, as the stream stores it
	SaysHeard  Statement = "heard"  // the body is the ID of a job that it now has in its journal, or has read in the stream
	SaysGone   Statement = "gone"   // it is shutting down
)

// Listen has hear called with each message of the other replicas, one at a time. Call it before Run.
func (c *Client) Listen(hear func(PeerMessage)) { c.hear = hear }

func (c *connection) subscribe(hear func(PeerMessage)) {
	if hear == nil {
		return
	}
	subscription, err := c.nats.Subscribe(peersSubject, func(m *nats.Msg) {
		node, _ := url.QueryUnescape(m.Header.Get(nodeHeader))
		lostBefore, _ := time.Parse(time.RFC3339Nano, m.Header.Get(lostHeader))
		hear(PeerMessage{Node: node, Says: Statement(m.Header.Get(saysHeader)), Body: m.Data, LostBefore: lostBefore})
	})
	if err == nil { // it fails only once the connection is closed
		_ = subscription.SetPendingLimits(nats.DefaultSubPendingMsgsLimit, limits.PeerInbox) // the stream brings the jobs that this drops
	}
}

// Say sends a message to the other replicas. It can wait for seconds on a link that hangs.
func (c *Client) Say(m PeerMessage) error {
	conn := c.conn.Load()
	switch {
	case conn == nil:
		return errNotReached
	case conn.peersForbidden.Load():
		return ErrPeersForbidden
	}
	header := nats.Header{nodeHeader: {url.QueryEscape(m.Node)}, saysHeader: {string(m.Says)}}
	if !m.LostBefore.IsZero() {
		header.Set(lostHeader, m.LostBefore.UTC().Format(time.RFC3339Nano))
	}
	return conn.explain(conn.nats.PublishMsg(&nats.Msg{Subject: peersSubject, Header: header, Data: m.Body}))
}

// Ping waits until the server has everything that was said. It also returns how often the
// connection has been made anew: what was said before that number changed may be lost.
func (c *Client) Ping(ctx context.Context) (reconnects uint64, _ error) {
	conn := c.conn.Load()
	switch {
	case conn == nil:
		return 0, errNotReached
	case !conn.nats.IsConnected():
		return 0, conn.disconnected()
	}
	ctx, cancel := context.WithTimeout(ctx, attemptTimeout-WatchInterval) // so that a hung server is missed here first
	defer cancel()
	err := conn.nats.FlushWithContext(ctx)
	return conn.nats.Stats().Reconnects, err
}
