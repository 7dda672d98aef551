package ledger

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"cbgw/cbs"
	"cbgw/optional"
	"cbgw/ran"
)

var (
	home, partner = ran.PLMN{0x00, 0xf1, 0x10}, ran.PLMN{0x13, 0x40, 0x01}
	epoch         = time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	enb1          = enb(1)
)

func enb(number uint32) ran.SiteID { return ran.ENBID{PLMN: home, Number: number}.Site() }

func tais(tacs ...ran.TAC5G) (list []ran.TrackingArea) {
	for _, tac := range tacs {
		list = append(list, ran.TrackingArea{PLMN: home, TAC: tac})
	}
	return list
}

func cells(ids ...ran.CellIdentity) (area ran.Area) {
	for _, id := range ids {
		area.Cells = append(area.Cells, ran.CGI{PLMN: home, Cell: id})
	}
	return area
}

// draft is a job in the making.
type draft struct {
	Job
	Target
}

type edit func(*draft)

// desk is a ledger with a clock and the jobs that it was given.
type desk struct {
	*Ledger
	now  time.Time
	jobs []*Job
}

func newDesk() *desk { return &desk{Ledger: New(time.Hour), now: epoch} }

func (b *desk) pass(d time.Duration) { b.now = b.now.Add(d) }

func (b *desk) apply(d draft, serial cbs.SerialNumber, edits []edit) *Job {
	d.Kinds, d.Reference, d.At = ran.KindsOf(ran.ENodeB), cbs.Reference{MessageID: 4370, SerialNumber: serial}, b.now
	d.Order = b.now.Add(time.Duration(len(b.jobs)))
	for _, edit := range edits {
		edit(&d)
	}
	job := &d.Job
	job.ID, job.Scope = uuid.New(), NewScope(d.Target, true)
	b.jobs = append(b.jobs, job)
	b.Apply(job, b.now)
	return job
}

// write is a concurrent warning, every 10 s until stopped, unless edited.
func (b *desk) write(serial cbs.SerialNumber, edits ...edit) *Job {
	return b.apply(draft{Job: Job{Action: Start, Schedule: Schedule{Period: 10 * time.Second}}}, serial, edits)
}

func (b *desk) stop(serial cbs.SerialNumber, edits ...edit) *Job {
	return b.apply(draft{Job: Job{Action: Stop}}, serial, edits)
}

func (b *desk) withdraw(job *Job) {
	b.jobs = append(b.jobs, b.Withdraw(job.Reference, job.ID, b.now.Add(time.Duration(len(b.jobs))), 0))
}

func (b *desk) owed(site *Site) []Step { return b.Owed(Question{Site: site, Now: b.now}) }

func in(area ran.Area) edit            { return func(d *draft) { d.Area = area } }
func via(list []ran.TrackingArea) edit { return func(d *draft) { d.TAIs = list } }
func times(count uint16) edit          { return func(d *draft) { d.Schedule.Count = count } }
func onlyFor(id ran.SiteID) edit       { return func(d *draft) { d.Site = optional.Of(id) } }
func replacing(d *draft)               { d.Action, d.Schedule.Count = Replace, 1000 }
func all(d *draft)                     { d.Action = StopAll }
func afterItsOwnCopy(d *draft)         { d.AfterStops = []Digest{0} } // the desk's Stops all have that digest
func on(node string) edit              { return func(d *draft) { d.Node = node } }
func after(stop *Job) edit {
	return func(d *draft) { d.Follows = map[string]time.Time{stop.Node: stop.Order} }
}

// saying gives a write a text. Texts of different lengths differ.
func saying(text []byte) edit {
	return func(d *draft) { d.PDU, d.Text = slices.Clone(text), TextDigest(len(text)) }
}

func show(steps []Step) string {
	var lines []string
	for _, d := range steps {
		line := fmt.Sprintf("%s %d", [...]string{Kill: "kill", Write: "write", Withheld: "withhold"}[d.Kind], d.Reference.SerialNumber)
		for _, tai := range d.Area.TAIs {
			line += fmt.Sprintf(" ta%d", tai.TAC)
		}
		for _, cell := range d.Area.Cells {
			line += fmt.Sprintf(" cell%x", uint32(cell.Cell))
		}
		if d.Broadcasts > 0 {
			line += fmt.Sprintf(" x%d", d.Broadcasts)
		}
		if d.PrimaryOnly {
			line += " without text"
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, ", ")
}
