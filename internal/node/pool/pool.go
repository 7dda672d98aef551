// Package pool checks that the replicas of a pool fit together. Each tells the others its
// profile with every heartbeat, and compares those that it hears with its own. An operator's
// question is put to them all the same way, over plain NATS.
package pool

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
	"time"

	"cbgw/internal/ledger"
	"cbgw/queue"
)

const (
	// forgetAfter is how long a replica stays in the pool without a heartbeat.
	forgetAfter = 3 * time.Second
	// missedFor is how long a replica that fell silent without saying that it had gone is still missed.
	missedFor = 24 * time.Hour
	// clockSamples is how many heartbeats a clock is judged by, since any one may have been delayed.
	clockSamples = 8
)

// A Profile is what a replica tells the others. Its maps are keyed by the name of a setting, and a
// key that one replica lacks is not compared, so that a later release can add one.
type Profile struct {
	Replica queue.Replica `json:"replica"`
	// Own holds the values that no other replica may have, and Shared those that all must.
	Own    map[string]string `json:"own"`
	Shared map[string]string `json:"shared"`
	// CBCs are the named ones that are connected to it.
	CBCs []string `json:"cbcs,omitempty"`
}

type message struct {
	Profile
	Sent time.Time `json:"sent"`
}

type member struct {
	Profile
	firstHeard, lastHeard time.Time
	// leads holds how far its clock was ahead of ours at the latest heartbeats, less each one's delay.
	leads []time.Duration
}

// Pool is the replicas that one has heard. Its zero value is ready, and it is safe for concurrent use.
type Pool struct {
	mu     sync.Mutex
	own    Profile
	others map[queue.Replica]member
	// spoke holds when each other node was last heard, whether or not its release sends a profile.
	spoke map[string]time.Time
}

// Describe sets this replica's profile.
func (p *Pool) Describe(own Profile) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.own = own
}

// Say returns this replica's profile, for the body of a heartbeat.
func (p *Pool) Say(now time.Time) []byte {
	p.mu.Lock()
	defer p.mu.Unlock()
	data, _ := json.Marshal(message{p.own, now}) // it fails only after the year 9999
	return data
}

// Hear takes in a message of another replica's.
func (p *Pool) Hear(heard queue.PeerMessage, now time.Time) {
	var m message
	isHeartbeat := slices.Contains([]queue.Statement{queue.SaysJoined, queue.SaysBehind, queue.SaysHere}, heard.Says)
	hasProfile := isHeartbeat && json.Unmarshal(heard.Body, &m) == nil

	p.mu.Lock()
	defer p.mu.Unlock()
	if p.others == nil {
		p.others, p.spoke = map[queue.Replica]member{}, map[string]time.Time{}
	}
	switch {
	case heard.Says == queue.SaysGone:
		delete(p.spoke, heard.Node)
	case isHeartbeat:
		p.spoke[heard.Node] = now
	}
	if !hasProfile || m.Replica == p.own.Replica {
		return
	}
	maps.DeleteFunc(p.others, func(_ queue.Replica, other member) bool { return now.Sub(other.lastHeard) > forgetAfter })
	before := p.others[m.Replica]
	leads := append([]time.Duration{m.Sent.Sub(now)}, before.leads[:min(len(before.leads), clockSamples-1)]...)
	p.others[m.Replica] = member{m.Profile, cmp.Or(before.firstHeard, now), now, leads}
}

// members returns the replicas that run now, this one among them, in order of name.
func (p *Pool) members(now time.Time) []member {
	p.mu.Lock()
	defer p.mu.Unlock()
	members := []member{{Profile: p.own, leads: []time.Duration{0}}}
	others := slices.Collect(maps.Values(p.others))
	for _, m := range others {
		// Two replicas with one name are both heard. A run that has been restarted falls silent before the next speaks.
		restarted := slices.ContainsFunc(others, func(next member) bool {
			return next.Replica.Node == m.Replica.Node && next.firstHeard.After(m.lastHeard)
		})
		if !restarted && now.Sub(m.lastHeard) <= forgetAfter {
			members = append(members, m)
		}
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.Replica.Node, b.Replica.Node) })
	return members
}

// Others returns the other replicas that should be running, in order.
func (p *Pool) Others(now time.Time) []string {
	p.mu.Lock()
	defer p.mu.Unlock()
	maps.DeleteFunc(p.spoke, func(_ string, at time.Time) bool { return now.Sub(at) > missedFor })
	return slices.Sorted(maps.Keys(p.spoke))
}

// whyNoReply says why no reply can be expected from a replica, or nothing if one can.
func (p *Pool) whyNoReply(node string, now time.Time) string {
	hasProfile := slices.ContainsFunc(p.members(now), func(m member) bool { return m.Replica.Node == node })
	p.mu.Lock()
	defer p.mu.Unlock()
	switch {
	case now.Sub(p.spoke[node]) > forgetAfter:
		return "it cannot be heard"
	case !hasProfile:
		return "it runs an earlier release"
	}
	return ""
}

// HasCBC reports whether a named CBC is connected to any replica.
func (p *Pool) HasCBC(name string, now time.Time) bool {
	return slices.ContainsFunc(p.members(now), func(m member) bool { return slices.Contains(m.CBCs, name) })
}

// Disagreements returns a sentence for each way in which the replicas do not fit together.
func (p *Pool) Disagreements(now time.Time) []string {
	members := p.members(now)
	var sentences []string
	for setting, holders := range byValue(members, func(m member) map[string]string { return m.Own }) {
		for value, nodes := range holders {
			if len(nodes) > 1 {
				sentences = append(sentences, fmt.Sprintf("Each replica needs its own %s, but %s have %s.", setting, strings.Join(nodes, " and "), value))
			}
		}
	}
	for setting, holders := range byValue(members, func(m member) map[string]string { return m.Shared }) {
		var sides []string
		for _, value := range slices.Sorted(maps.Keys(holders)) {
			sides = append(sides, value+" on "+strings.Join(holders[value], " and "))
		}
		if len(sides) > 1 {
			sentences = append(sentences, fmt.Sprintf("The replicas must agree on %s, but it is %s.", setting, strings.Join(sides, "; ")))
		}
	}
	slices.Sort(sentences)

	byClock := func(a, b member) int { return cmp.Compare(a.lead(), b.lead()) }
	if slow, fast := slices.MinFunc(members, byClock), slices.MaxFunc(members, byClock); fast.lead()-slow.lead() > ledger.ClockSkew {
		sentences = append(sentences, fmt.Sprintf("The clocks must be within %v, but that of %s is %v ahead of that of %s.",
			ledger.ClockSkew, fast.Replica.Node, (fast.lead()-slow.lead()).Round(100*time.Millisecond), slow.Replica.Node))
	}
	return sentences
}

// lead is how far the member's clock is ahead of ours, by the heartbeat that was delayed least.
func (m member) lead() time.Duration { return slices.Max(m.leads) }

// byValue returns, for each setting and each of its values, the nodes that have it.
func byValue(members []member, settings func(member) map[string]string) map[string]map[string][]string {
	holders := map[string]map[string][]string{}
	for _, m := range members {
		for setting, value := range settings(m) {
			if holders[setting] == nil {
				holders[setting] = map[string][]string{}
			}
			holders[setting][value] = append(holders[setting][value], m.Replica.Node)
		}
	}
	return holders
}
