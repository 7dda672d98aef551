package apitest

import (
	"fmt"
	"net/netip"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// CBC is the address that every request is recorded as coming from.
var CBC = netip.MustParseAddrPort("127.0.0.10:29168")

var plmn = ran.PLMN{0x00, 0xf1, 0x10}

const (
	sitesPerArea   = 500
	eventsPerBatch = 1000
)

// Sites describes eNodeBs 001-01:macro:1 to n. Each has three cells.
func Sites(n int) []queue.Link {
	places := []string{"Harbour", "Old Town", "North Ridge", "Airport", "Riverside", "Station", "Hillcrest"}
	sites := make([]queue.Link, n)
	for i := range sites {
		number := i + 1
		sites[i] = queue.Link{
			ID:      ran.ENBID{PLMN: plmn, Kind: ran.MacroENB, Number: uint32(number)}.Site(),
			Name:    fmt.Sprintf("%s %d", places[i%len(places)], number),
			Address: netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 1, byte(number >> 8), byte(number)}), 36412),
			TAIs:    []ran.TrackingArea{TAI(ran.TAC(1 + i/sitesPerArea)).TrackingArea()},
		}
	}
	return sites
}

// Towers describes gNodeBs 001-01:gnb24:1 to n, in 5GS tracking area 1. Each has three cells.
func Towers(n int) (sites []queue.Link) {
	for number := 1; number <= n; number++ {
		sites = append(sites, queue.Link{
			Change: queue.Connected, ID: ran.SiteID{PLMN: plmn, Kind: ran.GNodeB, Bits: 24, Number: uint32(number)},
			Name: fmt.Sprint("Tower ", number), Address: netip.AddrPortFrom(netip.AddrFrom4([4]byte{127, 2, 0, byte(number)}), 38412),
			TAIs: []ran.TrackingArea{{PLMN: plmn, FiveG: true, TAC: 1}},
		})
	}
	return sites
}

// TAI returns a tracking area of the sites' network.
func TAI(tac ran.TAC) ran.TAI { return ran.TAI{PLMN: plmn, TAC: tac} }

// Cells returns a site's three cells.
func Cells(site ran.SiteID) []ran.CGI {
	first, _ := site.Cells()
	return each.Of([]ran.CellIdentity{1, 2, 3}, func(n ran.CellIdentity) ran.CGI {
		return ran.CGI{PLMN: plmn, NR: site.Kind == ran.GNodeB, Cell: first + n}
	})
}

// Connect records the CBC's association and the sites' S1 Setup.
func (g *Gateway) Connect(sites []queue.Link) {
	g.publish(queue.Event{CBC: &queue.CBC{Change: queue.Connected, Address: CBC}})
	g.change(sites, queue.Connected, "")
	g.connected.Add(int64(len(sites)))
}

// Disconnect records the loss of the sites' associations.
func (g *Gateway) Disconnect(sites []queue.Link, reason string) {
	g.change(sites, queue.Disconnected, reason)
	g.connected.Add(-int64(len(sites)))
}

func (g *Gateway) change(sites []queue.Link, change queue.Change, reason string) {
	for batch := range slices.Chunk(sites, eventsPerBatch) {
		var events []queue.Event
		for _, site := range batch {
			site.Change, site.Reason = change, reason
			events = append(events, queue.Event{Link: &site})
		}
		g.publish(events...)
	}
}

// FailCell records a PWS Failure in the site's first cell.
func (g *Gateway) FailCell(site queue.Link) {
	failed := Cells(site.ID)[:1]
	g.publish(queue.Event{PWS: &queue.PWSReport{ID: queue.NewID(), Kind: queue.PWSFailure, Site: site.ID, Cells: failed}})
}

// Alert returns a request to repeat text everywhere until it is stopped.
func (g *Gateway) Alert(id cbs.MessageID, serial cbs.SerialNumber, text, language string) *sbcap.WriteReplaceWarningRequest {
	dcs, content, err := cbs.EncodeText(text, language)
	g.check(err)
	return &sbcap.WriteReplaceWarningRequest{
		Reference:        cbs.Reference{MessageID: id, SerialNumber: serial},
		RepetitionPeriod: 60, Concurrent: true, DCS: optional.Of(dcs), Content: content,
	}
}

// Write stores an accepted request, and returns what its outcomes are about.
func (g *Gateway) Write(r *sbcap.WriteReplaceWarningRequest) queue.Subject {
	return g.submit(g.request(queue.JobWrite, r.Reference, r), queue.ProcedureWrite)
}

// Stop stores a Stop for the whole of a warning.
func (g *Gateway) Stop(warning cbs.Reference) queue.Subject { return g.StopIn(warning, ran.Area{}) }

// Refuse records a request that was refused, and returns its ID.
func (g *Gateway) Refuse(r *sbcap.WriteReplaceWarningRequest, cause sbcap.Cause, reason string) queue.ID {
	request := g.request(queue.JobWrite, r.Reference, r)
	g.publish(queue.Event{Refusal: &queue.Refusal{Request: request, Cause: cause, Reason: reason, Size: len(request.PDU)}})
	return request.ID
}

// StopIn stores a Stop for a part of a warning.
func (g *Gateway) StopIn(warning cbs.Reference, area ran.Area) queue.Subject {
	return g.submit(g.request(queue.JobStop, warning, &sbcap.StopWarningRequest{Reference: warning, Area: area}), queue.ProcedureKill)
}

// Report records one result for all of sites. Those that confirm name all their cells.
func (g *Gateway) Report(about queue.Subject, result queue.Result, reason string, sites []queue.Link) {
	g.ReportSites(about, result, reason, each.Of(sites, func(site queue.Link) ran.SiteID { return site.ID }))
}

// ReportSites is Report for sites of any one kind.
func (g *Gateway) ReportSites(about queue.Subject, result queue.Result, reason string, sites []ran.SiteID) {
	for batch := range slices.Chunk(sites, eventsPerBatch) {
		outcome := queue.Outcome{Subject: about, Result: result, Reason: reason}
		for _, site := range batch {
			answer := queue.Answer{Site: site}
			if result == queue.ResultConfirmed {
				answer.Report = report(Cells(site), about.Procedure)
			}
			outcome.Sites = append(outcome.Sites, answer)
		}
		g.publish(queue.Event{Outcome: &outcome})
	}
}

// Confirm records an answer that names only some of a site's cells.
func (g *Gateway) Confirm(about queue.Subject, site ran.SiteID, cells ...ran.CGI) {
	answers := []queue.Answer{{Site: site, Report: report(cells, about.Procedure)}}
	g.publish(queue.Event{Outcome: &queue.Outcome{Subject: about, Result: queue.ResultConfirmed, Sites: answers}})
}

// BroadcastsBeforeStop is the count that every cell gives in answer to a Kill.
const BroadcastsBeforeStop = 7

func report(cells []ran.CGI, procedure queue.Procedure) (r ran.Report) {
	for _, cell := range cells {
		reported := ran.CellCount{Cell: cell}
		if procedure == queue.ProcedureKill {
			reported.Broadcasts = BroadcastsBeforeStop
		}
		r.Cells = append(r.Cells, reported)
	}
	return r
}

func (g *Gateway) request(kind queue.JobKind, warning cbs.Reference, m sbcap.Message) queue.Request {
	pdu, err := sbcap.Append(nil, m)
	g.check(err)
	id, trace := queue.NewID(), queue.NewID()
	return queue.Request{
		ID: id, Kind: kind, Reference: optional.Of(warning), CBC: CBC, Received: time.Now(), PDU: pdu,
		TraceParent: fmt.Sprintf("00-%x-%x-01", trace[:], id[8:]),
	}
}

func (g *Gateway) submit(request queue.Request, procedure queue.Procedure) queue.Subject {
	record, err := (&queue.Job{Request: request, Replica: g.replica, Deadline: time.Now().Add(time.Minute)}).MarshalBinary()
	g.check(err)
	g.check(g.queue.Jobs.Append(request.ID.String(), record)(g.t.Context()))
	g.jobs++
	warning, _ := request.Reference.Get()
	return queue.Subject{Job: request.ID, JobSequence: g.jobs, Procedure: procedure, Warning: warning}
}

func (g *Gateway) publish(events ...queue.Event) {
	g.publishing.Lock()
	defer g.publishing.Unlock()
	for i := range events {
		events[i].At = time.Now()
	}
	g.batches++
	g.report(g.queue.Publish(g.t.Context(), &queue.Batch{Replica: g.replica, Number: g.batches, Events: events}))
}
