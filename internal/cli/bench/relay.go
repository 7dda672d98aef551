package bench

import (
	"context"
	"sync"

	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// bareRelay is the floor: on the same transport, it writes once to each
// association. It decodes, stores and routes nothing.
type bareRelay struct {
	listener transport.Listener
	readers  sync.WaitGroup

	mu    sync.Mutex
	conns []transport.Conn
}

func startBareRelay(kind ran.SiteKind, address transport.Address) (*bareRelay, error) {
	welcome, err := protocolOf(kind).welcome()
	if err != nil {
		return nil, err
	}
	r := &bareRelay{}
	if r.listener, err = transport.Listen(address, protocolOf(kind).options()); err != nil {
		return nil, err
	}
	r.readers.Go(func() {
		for conn, err := r.listener.Accept(); err == nil; conn, err = r.listener.Accept() {
			r.readers.Go(func() { r.serve(conn, welcome) })
		}
	})
	return r, nil
}

func (r *bareRelay) serve(conn transport.Conn, welcome []byte) {
	defer conn.Abort()
	_, err := conn.Receive()
	if err == nil {
		r.mu.Lock()
		r.conns = append(r.conns, conn)
		r.mu.Unlock()
		err = conn.Send(welcome)
	}
	for err == nil {
		_, err = conn.Receive()
	}
}

func (r *bareRelay) address(ran.SiteKind) transport.Address { return r.listener.Addr() }

func (r *bareRelay) send(_ context.Context, w warning) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, conn := range r.conns {
		if err := conn.Send(w.pdu); err != nil {
			return err
		}
	}
	return nil
}

func (r *bareRelay) close() error {
	err := r.listener.Close()
	r.mu.Lock()
	for _, conn := range r.conns {
		conn.Abort()
	}
	r.mu.Unlock()
	r.readers.Wait()
	return err
}
