package ledger

import (
	"slices"
	"time"

	"github.com/google/uuid"
)

// timeline is jobs in their order, with the memory that they hold.
type timeline struct {
	jobs   []*Job
	octets int
}

func (t *timeline) add(job *Job) {
	i, _ := slices.BinarySearchFunc(t.jobs, job, (*Job).Compare)
	t.jobs, t.octets = slices.Insert(t.jobs, i, job), t.octets+job.octets()
}

func (t *timeline) since(order time.Time) []*Job {
	i, _ := slices.BinarySearchFunc(t.jobs, order, func(job *Job, order time.Time) int { return job.Order.Compare(order) })
	return t.jobs[i:]
}

func (t *timeline) find(id uuid.UUID) *Job {
	if i := slices.IndexFunc(t.jobs, func(job *Job) bool { return job.ID == id }); i >= 0 {
		return t.jobs[i]
	}
	return nil
}

func (t *timeline) drop(job *Job) {
	if i, found := slices.BinarySearchFunc(t.jobs, job, (*Job).Compare); found {
		t.jobs, t.octets = slices.Delete(t.jobs, i, i+1), t.octets-job.octets()
	}
}

func (t *timeline) dropOldest() {
	t.octets -= t.jobs[0].octets()
	t.jobs[0], t.jobs = nil, t.jobs[1:]
}
