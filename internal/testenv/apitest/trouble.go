package apitest

import (
	"cbgw/cbs"
	"cbgw/queue"
	"cbgw/sbcap"
)

// LeaveGap stores a job whose request cannot be read.
func (g *Gateway) LeaveGap() {
	request := g.request(queue.JobStop, cbs.Reference{}, &sbcap.StopWarningRequest{})
	request.PDU = request.PDU[:2]
	g.submit(request, queue.ProcedureKill)
}
