package transport

import (
	"encoding/binary"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// stride is how much of a storm a listener takes in between two pauses.
const stride = 16

// A pacer keeps a listener from taking in a storm faster than the process works
// it off, so that the rest waits in the kernel and holds up nothing.
//
// Yielding would not do: while any goroutine can run, Go looks at the network
// only every 10 ms, and a request crosses the network several times. A pacer
// waits on the poller itself, and so goes on only after every socket's turn.
type pacer struct {
	event *os.File // nil if none could be had
	steps int
}

func newPacer() *pacer {
	fd, err := unix.Eventfd(0, unix.EFD_NONBLOCK|unix.EFD_CLOEXEC)
	if err != nil {
		return new(pacer)
	}
	return &pacer{event: os.NewFile(uintptr(fd), "pacer")}
}

// step is called by one goroutine, for each piece of work that it takes in.
func (p *pacer) step() {
	if p.steps++; p.steps%stride != 0 || !p.awaitPoller() {
		runtime.Gosched()
	}
}

func (p *pacer) awaitPoller() bool {
	raw, err := p.event.SyscallConn()
	if err != nil {
		return false
	}
	signalled := false
	return raw.Read(func(fd uintptr) bool {
		var count [8]byte
		if signalled {
			_, _ = unix.Read(int(fd), count[:])
			return true
		}
		binary.NativeEndian.PutUint64(count[:], 1)
		_, err := unix.Write(int(fd), count[:])
		signalled = true
		return err != nil
	}) == nil
}

func (p *pacer) close() { _ = p.event.Close() }
