// Package queue is the gateway's log: two NATS JetStream streams and the
// versioned formats of their records.
//
// The jobs stream holds the requests that CBCs made. What is on air is a
// function of those jobs alone. The events stream holds what happened around
// them: sites' answers, links coming and going, and refusals.
//
// A [Queue] is a connection to both. A [Log] is what a replica uses: it accepts
// a job whatever becomes of NATS, by keeping it in a journal until the stream has it.
//
// Every reader reads every record; nothing is consumed.
package queue
