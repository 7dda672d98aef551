package pool

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"cbgw/internal/gateway/health"
	"cbgw/queue"
)

// What replicas say to each other. The body of each is an exchange.
const (
	saysAsk   queue.Statement = "ask"
	saysReply queue.Statement = "reply"
)

const (
	// patience is ample for the probe of as many sites as max-enodebs allows by default.
	patience = 3 * time.Minute
	// maxNamed keeps a reply within one NATS message.
	maxNamed = 10_000
	// maxAtOnce bounds the questions that a replica works on, and maxReplicas the replies that wait to be read.
	maxAtOnce, maxReplicas = 64, 256
)

// A Question asks a replica how its sites answer a Kill. It has one of its fields set.
type Question struct {
	Probe bool `json:"probe,omitempty"`
	// Stop holds the jobs of an operator's Stop, which have been submitted.
	Stop []queue.ID `json:"stop,omitempty"`
}

type exchange struct {
	ID       queue.ID       `json:"id"`
	Question Question       `json:"question,omitzero"`
	Reply    health.Answers `json:"reply,omitzero"`
}

// An Asker puts a question to every replica, and replies to the questions of the others.
type Asker struct {
	pool *Pool
	node string
	own  func(context.Context, Question) health.Answers
	say  func(queue.PeerMessage) error

	asked chan exchange

	mu      sync.Mutex
	replies map[queue.ID]chan health.Answers // for each question of this replica's that is open
}

// NewAsker takes a function that gives this replica's reply, and one that talks to the others. That is nil if there can be none.
func NewAsker(pool *Pool, node string, own func(context.Context, Question) health.Answers, say func(queue.PeerMessage) error) *Asker {
	return &Asker{pool: pool, node: node, own: own, say: say, asked: make(chan exchange, maxAtOnce), replies: map[queue.ID]chan health.Answers{}}
}

// Hear takes in a message of another replica's. It never waits.
func (a *Asker) Hear(m queue.PeerMessage) {
	var e exchange
	if m.Says != saysAsk && m.Says != saysReply || json.Unmarshal(m.Body, &e) != nil {
		return
	}
	if m.Says == saysAsk {
		offer(a.asked, e)
		return
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	offer(a.replies[e.ID], e.Reply)
}

// offer drops what has no room, or no channel. The replica that asked then reports that it had no reply.
func offer[T any](channel chan<- T, value T) {
	select {
	case channel <- value:
	default:
	}
}

// Run replies to the other replicas until ctx ends. A Stop does not wait for a probe.
func (a *Asker) Run(ctx context.Context) {
	var replying errgroup.Group
	replying.SetLimit(maxAtOnce)
	for {
		select {
		case <-ctx.Done():
			_ = replying.Wait() // a reply that cannot be sent is missed by the replica that asked
			return
		case e := <-a.asked:
			replying.Go(func() error {
				return a.tell(saysReply, exchange{ID: e.ID, Reply: a.own(ctx, e.Question).Naming(maxNamed)})
			})
		}
	}
}

func (a *Asker) tell(says queue.Statement, e exchange) error {
	body, err := json.Marshal(e)
	if err != nil {
		return err
	}
	return a.say(queue.PeerMessage{Node: a.node, Says: says, Body: body})
}

// Ask returns a reply for each replica, this one first. One that could not be asked has a Fault.
func (a *Asker) Ask(ctx context.Context, q Question) []health.Answers {
	var others []health.Answers
	var asking sync.WaitGroup
	if a.say != nil {
		asking.Go(func() { others = a.askOthers(ctx, q) })
	}
	own := a.own(ctx, q)
	asking.Wait()
	slices.SortFunc(others, func(a, b health.Answers) int { return cmp.Compare(a.Node, b.Node) })
	return append([]health.Answers{own}, others...)
}

// askOthers waits for each replica's reply for as long as one can be expected.
func (a *Asker) askOthers(ctx context.Context, q Question) (all []health.Answers) {
	id, replies, done := a.open()
	defer done()
	awaited := a.pool.Others(time.Now())
	err := a.tell(saysAsk, exchange{ID: id, Question: q})
	if err != nil && len(awaited) == 0 {
		return []health.Answers{{Fault: "it cannot be asked: " + err.Error()}}
	}

	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	giveUp := func(node string) bool {
		fault := a.pool.whyNoReply(node, time.Now())
		switch {
		case err != nil:
			fault = "it cannot be asked: " + err.Error()
		case ctx.Err() != nil:
			fault = "it did not reply in time"
		case fault == "":
			return false
		}
		all = append(all, health.Answers{Node: node, Fault: fault})
		return true
	}
	for len(awaited) > 0 {
		select {
		case reply := <-replies:
			all = append(all, reply)
			awaited = slices.DeleteFunc(awaited, func(node string) bool { return node == reply.Node })
		case <-time.After(queue.WatchInterval):
			awaited = slices.DeleteFunc(awaited, giveUp)
		}
	}
	return all
}

func (a *Asker) open() (_ queue.ID, _ <-chan health.Answers, done func()) {
	id, replies := queue.NewID(), make(chan health.Answers, maxReplicas)
	a.mu.Lock()
	defer a.mu.Unlock()
	a.replies[id] = replies
	return id, replies, func() {
		a.mu.Lock()
		defer a.mu.Unlock()
		delete(a.replies, id)
	}
}
