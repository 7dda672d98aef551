package ledger

import (
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
)

// fold is the state that some of the log leads to.
type fold struct {
	window   time.Duration
	warnings map[cbs.Reference]*warning
}

func newFold(window time.Duration) *fold {
	return &fold{window, map[cbs.Reference]*warning{}}
}

func (f *fold) clone() *fold {
	clone := newFold(f.window)
	for reference, g := range f.warnings {
		clone.warnings[reference] = g.clone()
	}
	return clone
}

func (f *fold) apply(s step) (ended []*Job) {
	job := s.job
	if s.withdrawal != nil {
		f.warning(job.Reference(), s.withdrawal.at).withdraw(newWrite(job), *s.withdrawal)
		return nil
	}
	if job.Sequence%forgetEvery == 0 || len(job.PDU) > largePDU {
		f.forget(job.At)
	}

	end := func(g *warning, kind cutKind, evenIfUnseen bool) {
		c := &cut{Job: job, kind: kind, moment: moment{job.Sequence, job.At}}
		first := g.firstEndedBy(c)
		if first != nil {
			ended = append(ended, first.Job)
		}
		if first != nil || evenIfUnseen {
			g.addCut(c)
		}
	}
	switch {
	case job.Write != nil:
		own := f.warning(job.Reference(), job.At)
		own.addWrite(newWrite(job))
		if job.Write.Concurrent {
			break
		}
		for _, g := range f.warnings {
			if g != own {
				end(g, byReplacement, false)
			}
		}
	case job.Stop.StopAll:
		for _, g := range f.warnings {
			end(g, byStop, false)
		}
	default:
		end(f.warning(job.Reference(), job.At), byStop, true) // another MME may have started it
	}
	return ended
}

func (f *fold) warning(reference cbs.Reference, now time.Time) *warning {
	if g, ok := f.warnings[reference]; !ok || now.After(g.forgetAt) {
		f.warnings[reference] = &warning{reference: reference, window: f.window}
	}
	return f.warnings[reference]
}

func (f *fold) find(reference cbs.Reference, id uuid.UUID) *Job {
	if g, ok := f.warnings[reference]; ok {
		for l := range g.lanes() {
			for _, w := range l.writes {
				if w.ID == id {
					return w.Job
				}
			}
		}
	}
	return nil
}
