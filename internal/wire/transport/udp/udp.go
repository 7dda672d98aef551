// Package udp carries SCTP over UDP (RFC 6951), for laptops and tests whose
// kernel has no SCTP. Production does not use it.
//
// The protocol itself is pion/sctp's. That library is made to run inside DTLS,
// so this package adds what it leaves out: verification tags, heartbeats, and a
// listener that shares one port among many associations.
package udp

import (
	"cmp"
	"net/netip"
	"time"

	"cbgw/internal/wire/transport/link"
)

// Options configure every association of a listener, or one that is dialled.
type Options struct {
	// PPID is sent with each message.
	PPID link.PPID
	// MaxMessage is the size in octets above which a received message is discarded.
	MaxMessage int
	// Admit is asked about a peer before a listener keeps anything of it.
	Admit func(netip.AddrPort) bool
	// TimeUnit, if set, takes the place of a second in every timer. Tests shorten it.
	TimeUnit time.Duration

	maxHandshakes int // tests lower it
}

func (o Options) withDefaults() *Options {
	o.TimeUnit = cmp.Or(o.TimeUnit, time.Second)
	o.maxHandshakes = cmp.Or(o.maxHandshakes, maxHandshakes)
	return &o
}
