package transport

import (
	"context"

	"cbgw/internal/wire/transport/udp"
)

// udpListener gives a listener of SCTP over UDP its backlog.
type udpListener struct {
	*backlog
	port *udp.Listener
	addr Address
}

func (o *Options) forUDP() udp.Options {
	return udp.Options{PPID: o.PPID, MaxMessage: o.MaxMessage, Admit: o.admits, TimeUnit: o.timeUnit}
}

func listenUDP(addr Address, opts *Options) (Listener, error) {
	waiting := newBacklog()
	port, err := udp.Listen(addr.hostPort(), opts.forUDP(), func(l *udp.Link) {
		waiting.offer(newConn(l, l.Local, l.Remote, opts))
	})
	if err != nil {
		return nil, err
	}
	return &udpListener{backlog: waiting, port: port, addr: addr.withPort(port.Addr().Port())}, nil
}

func (l *udpListener) Addr() Address { return l.addr }

func (l *udpListener) Close() error {
	l.port.Close()
	l.close()
	return nil
}

func dialUDP(ctx context.Context, addr Address, opts *Options) (*conn, error) {
	l, err := udp.Dial(ctx, addr.dialable().hostPort(), opts.forUDP())
	if err != nil {
		return nil, err
	}
	return newConn(l, l.Local, l.Remote, opts), nil
}
