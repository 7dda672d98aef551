package bench

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"cbgw/internal/each"
	"cbgw/internal/node"
	"cbgw/internal/node/embedded"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

const day = 24 * time.Hour

// past writes into an embedded NATS what a replica would have left there. The
// records carry their times, but the streams stamp them all as new, so none is too old to be read.
type past struct {
	testing.TB
	q     *queue.Queue
	js    jetstream.JetStream
	batch queue.Batch
	sites []ran.SiteID
	now   time.Time
}

func (p *past) publish(events ...queue.Event) {
	p.batch.Number, p.batch.Events = p.batch.Number+1, events
	if err := p.q.Publish(p.Context(), &p.batch); err != nil {
		p.Fatal(err)
	}
}

func (p *past) siteLists(interval time.Duration) {
	for at := p.now.Add(-day); at.Before(p.now); at = at.Add(interval) {
		for some := range slices.Chunk(p.sites, 200) {
			p.publish(each.Of(some, func(id ran.SiteID) queue.Event {
				return queue.Event{At: at.Add(time.Duration(id.Number) * 7919), Link: &queue.Link{
					Change: queue.Present, ID: id, Name: nameOf(id), TAIs: []ran.TrackingArea{{PLMN: plmn, TAC: ran.TAC5G(tacOf(id))}},
					Address: netip.AddrPortFrom(netip.AddrFrom4([4]byte{10, byte(id.Number >> 16), byte(id.Number >> 8), byte(id.Number)}), 36412),
				}}
			})...)
		}
	}
}

// request stores a job, and the answers of some sites if the events stream would still hold them.
func (p *past) request(at time.Time, message sbcap.Message, sites []ran.SiteID) {
	job := &queue.Job{Request: queue.Request{ID: queue.NewID(), Received: at, PDU: must(sbcap.Append(nil, message))(p)}, Replica: p.batch.Replica, Order: at}
	subject := queue.Subject{Job: job.ID, Indicate: true}
	switch message := message.(type) {
	case *sbcap.WriteReplaceWarningRequest:
		job.Kind, subject.Procedure, subject.Warning = queue.JobWrite, queue.ProcedureWrite, message.Reference
	case *sbcap.StopWarningRequest:
		job.Kind, subject.Procedure, subject.Warning = queue.JobStop, queue.ProcedureKill, message.Reference
	}
	job.Reference = optional.Of(subject.Warning)
	job.Deadline = at.Add(time.Second)
	subject.JobSequence = queue.Sequence(must(p.js.Publish(p.Context(), "cbgw.jobs", must(job.MarshalBinary())(p)))(p).Sequence)
	if p.now.Sub(at) > 7*day {
		return
	}
	for some := range slices.Chunk(sites, 1000) {
		p.publish(queue.Event{At: at, Outcome: &queue.Outcome{
			Subject: subject, Result: queue.ResultConfirmed, Sites: each.Of(some, func(id ran.SiteID) queue.Answer {
				return queue.Answer{Site: id, Report: ran.Report{Cells: each.Of(cellsOf(id), func(cell ran.CGI) ran.CellCount { return ran.CellCount{Cell: cell} })}}
			}),
		}})
	}
}

// month is 100 warnings a day and their Stops, one nationwide and the rest for a hundredth of the sites each.
// Twice, a tenth of the sites have three warnings reloaded.
func (p *past) month() {
	const perDay, days = 100, 30
	for n := range perDay * days {
		at, w, sites := p.now.Add(time.Duration(n-perDay*days)*day/perDay), must(newWarning(ran.ENodeB, n))(p).request, p.sites
		w.RepetitionPeriod, w.Broadcasts = 60, 0
		if region := n % perDay; region > 0 {
			sites = sites[region*len(sites)/perDay : (region+1)*len(sites)/perDay]
			w.TAIs = slices.Compact(each.Of(sites, func(id ran.SiteID) ran.TAI { return ran.TAI{PLMN: plmn, TAC: tacOf(id)} }))
			w.Area.TAIs = each.Of(w.TAIs, ran.TAI.TrackingArea)
		}
		p.request(at, w, sites)
		if today := n / perDay; (today == 10 || today == days-1) && n%perDay < reloadedWarnings {
			for i, id := range p.sites[:len(p.sites)/10] {
				enb, _ := id.ENB()
				reload := *w
				reload.ENB, reload.TAIs, reload.Area = optional.Of(enb), nil, ran.Area{Cells: cellsOf(id)}
				p.request(at.Add(time.Duration(i+1)*time.Millisecond), &reload, nil)
			}
		}
		p.request(at.Add(10*time.Minute), &sbcap.StopWarningRequest{Reference: w.Reference, TAIs: w.TAIs, Area: w.Area}, sites)
	}
}

// BenchmarkStart times a replica with embedded NATS and 100,000 known sites, from its start until it is ready.
// The first start is that of an upgrade, and has no checkpoint.
func BenchmarkStart(b *testing.B) {
	for _, behind := range []struct {
		name  string
		write func(*past)
	}{
		{"site lists", func(p *past) { p.siteLists(20 * time.Hour) }},
		{"hourly site lists", func(p *past) { p.siteLists(time.Hour) }},
		{"a month", func(p *past) { p.month(); p.siteLists(20 * time.Hour) }},
	} {
		b.Run(behind.name, func(b *testing.B) {
			sites := scaled(10 * national)
			c := settings(Options{Sites: sites, Network: transport.Memory})
			c.DataDir = b.TempDir()
			inNATS(b, c.DataDir, func(q *queue.Queue, js jetstream.JetStream) {
				p := &past{TB: b, q: q, js: js, batch: queue.Batch{Replica: queue.Replica{Node: c.NodeID, Run: queue.NewID()}}, now: time.Now()}
				for n := range sites {
					p.sites = append(p.sites, siteID(ran.ENodeB, n+1))
				}
				behind.write(p)
			})

			var times []time.Duration
			for range 6 {
				ctx, stop := context.WithCancel(b.Context())
				began := time.Now()
				n := must(node.Start(ctx, c, node.Options{}))(b)
				err := n.WaitReady(ctx)
				times = append(times, time.Since(began))
				if err == nil {
					awaitKnown(b, n, sites)
				}
				stop()
				if err := errors.Join(err, n.Wait()); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(times[0].Seconds(), "first-s")
			b.ReportMetric(median(times[1:]).Seconds(), "median-s")
			b.ReportMetric(slices.Max(times[1:]).Seconds(), "slowest-s")
			inNATS(b, c.DataDir, func(q *queue.Queue, _ jetstream.JetStream) {
				b.ReportMetric(float64(must(q.Jobs.Head(b.Context()))(b).Last), "jobs")
				b.ReportMetric(float64(len(must(q.LoadCheckpoint(b.Context()))(b).State))/1e6, "checkpoint-MB")
			})
		})
	}
}

func inNATS(t testing.TB, dataDir string, work func(*queue.Queue, jetstream.JetStream)) {
	server := must(embedded.StartNATS(filepath.Join(dataDir, "nats"), slog.New(slog.DiscardHandler)))(t)
	defer server.Close()
	q := must(queue.Open(t.Context(), queue.Options{Connect: []nats.Option{server.Connect()}}))(t)
	defer q.Close()
	conn := must(nats.Connect("", server.Connect()))(t)
	defer conn.Close()
	work(q, must(jetstream.New(conn))(t))
}
