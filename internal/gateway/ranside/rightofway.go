package ranside

import "sync/atomic"

// rightOfWay keeps the cores for a fan-out. An answer costs more than a write,
// so the first sites' answers would otherwise hold up the last sites' warning.
// It is no lock: the dispatcher never waits for a session.
type rightOfWay struct {
	over atomic.Pointer[chan struct{}]
}

// take is for the dispatcher alone.
func (r *rightOfWay) take() (release func()) {
	over := make(chan struct{})
	r.over.Store(&over)
	return func() {
		r.over.Store(nil)
		close(over)
	}
}

// give waits for the fan-out in progress but not for the next, so that a run of them starves no session.
func (r *rightOfWay) give() {
	if over := r.over.Load(); over != nil {
		<-*over
	}
}
