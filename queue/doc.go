// Package queue is what the replicas share in NATS: two JetStream streams, the
// versioned formats of their records, and one plain subject on which replicas
// talk to each other.
//
// The jobs stream holds the requests that CBCs made. What is on air is a
// function of those jobs alone. The events stream holds what happened around
// them: sites' answers, links coming and going, and refusals. Every reader
// reads every record; nothing is consumed.
//
// A [Queue] reads and writes both streams. A [Client] keeps one open through
// every fault of NATS. Package [cbgw/queue/joblog] builds on these, and its
// documentation follows a request from the CBC to its answer.
package queue
