package link

import (
	"encoding/binary"
	"os"
	"runtime"

	"golang.org/x/sys/unix"
)

// stride is how much of a storm a listener takes in between two pauses.
const stride = 16

// A Pacer keeps a listener from taking in a storm faster than the process works
// it off, so that the rest waits in the kernel and holds up nothing.
//
// Yielding would not do: while any goroutine can run, Go looks at the network
// only every 10 ms, and a request crosses the network several times. A Pacer
// waits on the poller itself, and so goes on only after every socket's turn.
//
// Without it, a request behind 1,000 Setups takes three times as long to be read
// (transport's BenchmarkRequestInACrowd/setups). Over UDP, the 99th percentile of
// BenchmarkResponseUnderLoad grows by a third.
type Pacer struct {
	event *os.File // nil if none could be had
	steps int
}

func NewPacer() *Pacer {
	fd, err := unix.Eventfd(0, unix.EFD_NONBLOCK|unix.EFD_CLOEXEC)
	if err != nil {
		return new(Pacer)
	}
	return &Pacer{event: os.NewFile(uintptr(fd), "pacer")}
}

// Step is called by one goroutine, for each piece of work that it takes in.
func (p *Pacer) Step() {
	if p.steps++; p.steps%stride != 0 || !p.awaitPoller() {
		runtime.Gosched()
	}
}

func (p *Pacer) awaitPoller() bool {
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

func (p *Pacer) Close() { _ = p.event.Close() }
