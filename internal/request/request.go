// Package request puts a CBC's requests in the ledger's terms.
package request

import (
	"errors"
	"time"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/ledger"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
	"cbgw/translate/showable"
)

// Request has one of its fields set.
type Request struct {
	Write *sbcap.WriteReplaceWarningRequest
	Stop  *sbcap.StopWarningRequest
}

// Of returns false if the message is neither request.
func Of(message sbcap.Message) (r Request, ok bool) {
	r.Write, _ = message.(*sbcap.WriteReplaceWarningRequest)
	r.Stop, _ = message.(*sbcap.StopWarningRequest)
	return r, r != Request{}
}

// Decode reads a job's PDU, for either generation.
func Decode(pdu []byte) (Request, error) {
	message, err := sbcap.Unmarshal5GS(pdu)
	if r, ok := Of(message); ok {
		return r, nil
	}
	return Request{}, errors.Join(errors.New("its PDU is no request"), err)
}

// Reference returns the request's identifier and serial number.
func (r Request) Reference() cbs.Reference {
	if r.Write != nil {
		return r.Write.Reference
	}
	return r.Stop.Reference
}

// Kind returns the kind of job that the request becomes.
func (r Request) Kind() queue.JobKind {
	if r.Write != nil {
		return queue.JobWrite
	}
	return queue.JobStop
}

// Action returns what the request asks for.
func (r Request) Action() ledger.Action {
	switch {
	case r.Write == nil && r.Stop.StopAll:
		return ledger.StopAll
	case r.Write == nil:
		return ledger.Stop
	case r.Write.Test5GS:
		return ledger.Test
	case r.Write.Concurrent:
		return ledger.Start
	default:
		return ledger.Replace
	}
}

// IsReload reports whether the request is a write for one site.
func (r Request) IsReload() bool {
	return r.Write != nil && (r.Write.ENB.Present() || r.Write.Site5GS.Present())
}

// Kinds returns the kinds of site that the request is for.
func (r Request) Kinds() ran.SiteKinds {
	if r.Write != nil {
		return r.Write.Kinds()
	}
	return r.Stop.Kinds()
}

// Target returns where the request asks to apply.
func (r Request) Target() ledger.Target {
	if s := r.Stop; s != nil {
		return targetOf(s.Kinds(), s.TAIs, s.Area, s.TAIs5GS, s.Area5GS)
	}
	w := r.Write
	target := targetOf(w.Kinds(), w.TAIs, w.Area, w.TAIs5GS, w.Area5GS)
	if target.Site = w.Site5GS; w.ENB.Present() {
		target.Site = optional.Of(w.ENB.Or(ran.ENBID{}).Site())
	}
	return target
}

// targetOf takes whichever generation's IEs there are. No request has both.
func targetOf(kinds ran.SiteKinds, tais []ran.TAI, area ran.Area, tais5GS []ran.TAI5G, area5GS ran.Area) ledger.Target {
	if kinds.Has(ran.ENodeB) {
		return ledger.Target{Kinds: kinds, TAIs: each.Of(tais, ran.TAI.TrackingArea), Area: area}
	}
	return ledger.Target{Kinds: kinds, TAIs: each.Of(tais5GS, ran.TAI5G.TrackingArea), Area: area5GS}
}

// Unshowable returns why no handset could show the request's content, or nil.
func (r Request) Unshowable() error {
	if w := r.Write; w != nil {
		return showable.Of(w).Check()
	}
	return nil
}

// Job returns the request as the ledger takes it. The stream's stamp places a job that has no Order.
// prefixed is as in [ledger.NewScope].
func (r Request) Job(stored *queue.Job, sequence queue.Sequence, stamp time.Time, prefixed bool) *ledger.Job {
	job := &ledger.Job{
		ID: stored.ID, Action: r.Action(), Reference: r.Reference(), Scope: ledger.NewScope(r.Target(), prefixed),
		At: stored.Received, PDU: stored.PDU, Sequence: uint64(sequence), TraceParent: stored.TraceParent,
		Place: ledger.Place{Order: stored.Order.Round(0), Node: stored.Replica.Node, Follows: stored.Follows, AfterStops: stored.AfterStops},
	}
	job.Copy, job.ByOperator = stored.CopyOf != queue.ID{}, stored.Operator.Present()
	if stored.Order.IsZero() {
		job.At, job.Order, job.Certain = stamp, stamp, true
	}
	if r.Write != nil {
		job.Schedule, job.Text, job.Indicate = scheduleOf(r.Write), r.Text(), r.Write.SendIndication
	} else {
		job.Digest, job.Indicate = stored.Digest(), r.Stop.SendIndication
	}
	return job
}

func scheduleOf(write *sbcap.WriteReplaceWarningRequest) ledger.Schedule {
	s := ledger.Schedule{Count: write.Broadcasts, Primary: write.WarningType.Present()}
	period := min(write.RepetitionPeriod, 4095) // as S1AP carries it; NGAP's one second more only ends catch-up sooner
	if write.ExtendedRepetitionPeriod != 0 {
		period = write.ExtendedRepetitionPeriod
	}
	switch {
	case len(write.Content) == 0:
	case period == 0:
		s.Single = s.Count == 1
	case s.Count > 0 || write.Concurrent:
		s.Period = time.Duration(period) * time.Second
	}
	return s
}
