// Package queue is the gateway's log: two NATS JetStream streams and the
// versioned formats of their records.
//
// The jobs stream is one ordered log of the requests that CBCs made. What is on
// air is a function of that log alone. The events stream holds what happened
// around them: eNodeBs' answers, links coming and going, and refusals.
//
// Every reader reads every record; nothing is consumed.
package queue
