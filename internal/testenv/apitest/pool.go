package apitest

import (
	"cbgw/internal/testenv/pgtest"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// TraceURL is the trace-url of every gateway.
const TraceURL = "https://tempo.example/trace/{id}"

// ConnectElsewhere records that sites set up with another replica, which is never heard from again.
func (g *Gateway) ConnectElsewhere(node string, sites []queue.Link) {
	other := &Gateway{t: g.t, queue: g.queue, replica: queue.Replica{Node: node, Run: queue.NewID()}}
	other.Connect(sites)
}

// StopNATS shuts the streams down for good. Nothing can be recorded afterwards.
func (g *Gateway) StopNATS() {
	g.natsStopped.Store(true)
	g.closeNATS()
}

// SendStop stores any Stop.
func (g *Gateway) SendStop(r *sbcap.StopWarningRequest) queue.Subject {
	return g.submit(g.request(queue.JobStop, r.Reference, r), queue.ProcedureKill)
}

// Restart records a PWS Restart of all the site's cells.
func (g *Gateway) Restart(site queue.Link) {
	g.publish(queue.Event{PWS: &queue.PWSReport{ID: queue.NewID(), Kind: queue.PWSRestart, Site: site.ID, Cells: Cells(site.ID), TAIs: site.TAIs}})
}

// InAreas gives each site a tracking area of its own, numbered from 1.
func InAreas(sites []queue.Link) []queue.Link {
	for i := range sites {
		sites[i].TAIs = []ran.TrackingArea{{PLMN: plmn, FiveG: sites[i].ID.Kind != ran.ENodeB, TAC: ran.TAC5G(i + 1)}}
	}
	return sites
}

// Multiply adds older copies of the warning that has a text. It may be called once, and nothing may be recorded afterwards.
func (g *Gateway) Multiply(text string, copies int) {
	pgtest.Multiply(g.t, g.postgres.URL(), text, copies)
}
