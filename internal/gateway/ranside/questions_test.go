package ranside_test

import (
	"context"
	"testing"
	"time"

	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/optional"
)

// admitted returns a request as admission has it, before it is delivered.
func (s *scene) admitted(o *order) *ledger.Job {
	d := o.place(s.t, s.a).delivery(0)
	r, err := request.Decode(d.Job.PDU)
	if err != nil {
		s.t.Fatal(err)
	}
	return r.Job(d.Job, 0, d.Stamp, true)
}

func corrected(o *order) *order {
	o.content = "another"
	return o
}

// The dispatcher is not running, so a question that waited for it would be a deadlock.
func TestAnOrdinaryWriteIsAdmittedWithoutTheDispatcher(t *testing.T) {
	stage(t, func(s *scene) {
		s.accept(s.a, write(1, cells(0x100)))
		reload := corrected(write(1, everywhere))
		reload.site = optional.Of(s.site.ID())
		for _, o := range []*order{write(1, everywhere), corrected(write(2, everywhere)), reload} {
			if job := s.admitted(o); s.a.Conflicts(job) || s.a.StoppedByOperator(o.Reference) {
				s.t.Errorf("%v is refused", o)
			}
		}
		if copies := s.a.CopiesEndedBy(s.admitted(stopAll(0))); copies != nil {
			s.t.Errorf("it ends the copies %v", copies)
		}
	})
}

func TestAConflictIsJudgedAfterEveryJobThatWasDelivered(t *testing.T) {
	stage(t, func(s *scene) {
		ctx, cancel := context.WithCancel(s.t.Context())
		stopped := make(chan struct{})
		go func() { s.a.Run(ctx); close(stopped) }()
		defer func() { cancel(); <-stopped }()
		s.link.mute = true

		for range 50 {
			s.a.Deliver(ctx, write(1, everywhere).place(s.t, s.a).delivery(0))
			if !s.a.Conflicts(s.admitted(corrected(write(1, everywhere)))) || len(s.a.Live()) != 1 {
				s.t.Fatal("the write that was just delivered is not seen")
			}
			time.Sleep(time.Millisecond)
			s.a.Deliver(ctx, stop(1, everywhere).place(s.t, s.a).delivery(0))
			if s.a.Conflicts(s.admitted(corrected(write(1, everywhere)))) {
				s.t.Fatal("the Stop that was just delivered is not seen")
			}
			time.Sleep(time.Millisecond)
		}
	})
}
