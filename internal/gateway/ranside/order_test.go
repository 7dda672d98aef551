package ranside_test

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A marker tells which request a write on an association came from. It travels as the security information.
type marker uint8

var markerPrefix = []byte("marker:")

// strangers is where the cells start that pad a list, and that no site has.
const strangers = 0xf000000

// order is something that a CBC asks, or the first release's withdrawal of a write.
type order struct {
	cbs.Reference
	kind ran.SiteKind
	site optional.Value[ran.SiteID]
	tais []ran.TrackingArea
	area ran.Area

	stop, all bool

	concurrent, primary, text bool
	period                    cbs.Seconds
	count                     uint16
	marker                    marker
	content                   string // if not the usual text

	withdraws *order
	released  bool // as the first release stores it
	unordered bool // some replica may have had it out of order

	at  time.Time
	job queue.Job
}

func (o *order) writes() bool { return !o.stop && o.withdraws == nil }

func showArea(area ran.Area) string {
	var parts []string
	for _, cell := range area.Cells {
		if cell.Cell&^0xff != strangers {
			parts = append(parts, fmt.Sprintf("cell%x", cell.Cell))
		}
	}
	for _, tai := range area.TAIs {
		parts = append(parts, "ta"+strings.TrimPrefix(tai.String(), home.String()+":"))
	}
	for _, eai := range area.EAIs {
		parts = append(parts, "ea"+eai.String())
	}
	return strings.Join(parts, " ")
}

func (o *order) String() string {
	where := fmt.Sprintf("%d/%d for %v %v in [%s]", o.MessageID, o.SerialNumber, o.kind, o.tais, showArea(o.area))
	if id, one := o.site.Get(); one {
		where += " at " + id.String()
	}
	if o.stop {
		return fmt.Sprintf("stop %s, all %v", where, o.all)
	}
	return fmt.Sprintf("write %s, %d x %d s, primary %v, text %v", where, o.count, o.period, o.primary, o.text)
}

func (o *order) message() sbcap.Message {
	w := &sbcap.WriteReplaceWarningRequest{
		Reference: o.Reference, RepetitionPeriod: o.period, Broadcasts: o.count, Concurrent: o.concurrent, NR: o.kind == ran.GNodeB, SendIndication: true,
		SecurityInformation: slices.Concat(markerPrefix, []byte{byte(o.marker)}, make([]byte, 49-len(markerPrefix))),
	}
	if id, one := o.site.Get(); o.kind != ran.ENodeB {
		w.TAIs5GS, w.Area5GS, w.Site5GS = each.Of(o.tais, ran.TrackingArea.TAI5G), o.area, o.site
	} else if w.TAIs, w.Area = each.Of(o.tais, ran.TrackingArea.TAI), o.area; one {
		enb, _ := id.ENB()
		w.ENB = optional.Of(enb)
	}
	if o.stop {
		return &sbcap.StopWarningRequest{
			Reference: o.Reference, StopAll: o.all, SendIndication: true, TAIs: w.TAIs, Area: w.Area, TAIs5GS: w.TAIs5GS, Area5GS: w.Area5GS, NR: w.NR,
		}
	}
	if o.primary {
		w.WarningType = optional.Of[cbs.WarningType](0x0180)
	}
	if o.text {
		w.DCS, w.Content = optional.Of[cbs.DCS](0x0f), []byte(cmp.Or(o.content, "content"))
	}
	return w
}

// place makes the job that a replica's log would, from the jobs that the replica knows of.
func (o *order) place(t *testing.T, p *replica) *order {
	pdu, err := sbcap.Append(nil, o.message())
	if err != nil {
		t.Fatal(err)
	}
	o.at = time.Now()
	o.job = queue.Job{Replica: queue.Replica{Node: p.name}, Request: queue.Request{
		ID: queue.NewID(), Kind: queue.JobWrite, Reference: optional.Of(o.Reference), Received: o.at.Add(p.skew), PDU: pdu,
	}}
	if o.stop {
		o.job.Kind = queue.JobStop
	}
	if o.released {
		return o
	}
	o.job.Order, o.job.Follows = o.job.Received, map[string]time.Time{}
	for _, known := range p.known {
		place := known.delivery(0).Stamp
		if !place.Before(o.job.Order) {
			o.job.Order = place.Add(1)
		}
		if node := known.job.Replica.Node; known.stop && place.After(o.job.Follows[node]) {
			o.job.Follows[node] = place
		}
	}
	return o
}

func (o *order) withdrawal() *order {
	job := o.job
	job.Kind, job.PDU = queue.JobWithdraw, nil
	return &order{withdraws: o, at: time.Now(), job: job}
}

func (o *order) delivery(sequence int) queue.Delivery {
	d := queue.Delivery{Job: &o.job, Sequence: queue.Sequence(sequence), Stamp: o.job.Order}
	if d.Stamp.IsZero() {
		d.Stamp = o.at
	}
	return d
}
