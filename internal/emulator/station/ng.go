package station

import (
	"cmp"
	"errors"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/ran"
	"cbgw/translate"
)

// ng is the [protocol] of a gNodeB if nr is set, and else of an ng-eNB.
type ng struct{ nr bool }

func (ng) ppid() transport.PPID { return transport.NGAP }
func (ng) setupName() string    { return "NG Setup" }

func (p ng) decode(pdu []byte) (m Message, reply []byte, fault error) {
	received, fault := ngap.Unmarshal(pdu)
	var answer ngap.Message
	if e, ok := errors.AsType[*ngap.Error](fault); ok {
		answer = e.Reply()
	}
	switch r := received.(type) {
	case *ngap.WriteReplaceWarningRequest:
		m = Message{Kind: Write, Reference: r.Reference, Area: r.Area, order: p.order(r)}
	case *ngap.PWSCancelRequest:
		if m = (Message{Kind: Stop, Reference: r.Reference, Area: r.Area}); r.CancelAll {
			m.Kind = StopAll
		}
	case *ngap.NGSetupResponse:
		m.Kind = SetupAccepted
	case *ngap.NGSetupFailure:
		m = Message{Kind: SetupRefused, Cause: r.Cause.String(), wait: waitFor(r.TimeToWait)}
	case *ngap.RANConfigurationUpdateAcknowledge:
		m.Kind = UpdateAccepted
	case *ngap.RANConfigurationUpdateFailure:
		m = Message{Kind: UpdateRefused, Cause: r.Cause.String()}
	case *ngap.NGReset:
		answer = &ngap.NGResetAcknowledge{Connections: r.Connections}
	}
	if answer == nil {
		return m, nil, fault
	}
	reply, err := ngap.Append(nil, answer)
	return m, reply, cmp.Or(fault, err)
}

func (p ng) order(req *ngap.WriteReplaceWarningRequest) order {
	return order{
		period: req.RepetitionPeriod, broadcasts: req.Broadcasts, concurrent: req.Concurrent,
		hasPrimary: req.WarningType.Present(), hasText: req.DCS.Present() && len(req.Content) > 0,
		cut: func(withText bool, siBits int) (air, error) {
			if !withText {
				req.Content = nil
			}
			if p.nr {
				a, err := translate.ToNRAir(req, siBits)
				return nrAir(a), err
			}
			a, err := translate.ToLTEAir(req, siBits)
			return lteAir(a), err
		},
	}
}

func (p ng) setupRequest(id ran.SiteID, name string, tas []supportedTA) ([]byte, error) {
	return ngap.Append(nil, &ngap.NGSetupRequest{Node: ngap.NodeOf(id), Name: name, SupportedTAs: each.Of(tas, p.supportedTA), PagingDRX: pagingDRX})
}

func (p ng) update(tas []supportedTA) ([]byte, error) {
	return ngap.Append(nil, &ngap.RANConfigurationUpdate{SupportedTAs: each.Of(tas, p.supportedTA)})
}

func (ng) written(ref cbs.Reference, completed ran.Report) ([]byte, error) {
	return ngap.Append(nil, &ngap.WriteReplaceWarningResponse{Reference: ref, Completed: completed})
}

func (ng) stopped(ref cbs.Reference, cancelled ran.Report) ([]byte, error) {
	return ngap.Append(nil, &ngap.PWSCancelResponse{Reference: ref, Cancelled: cancelled})
}

func (ng) restart(id ran.SiteID, cells []ran.CGI, tais []ran.TrackingArea, eais []ran.EAI) ([]byte, error) {
	return ngap.Append(nil, &ngap.PWSRestartIndication{Site: id, Cells: cells, TAIs: each.Of(tais, ran.TrackingArea.TAI5G), EAIs: eais})
}

func (ng) failure(id ran.SiteID, cells []ran.CGI) ([]byte, error) {
	return ngap.Append(nil, &ngap.PWSFailureIndication{Site: id, Cells: cells})
}

// broadband is the one slice that every tracking area supports.
var broadband = []ngap.Slice{{SST: 1}}

func (ng) supportedTA(ta supportedTA) ngap.SupportedTA {
	return ngap.SupportedTA{TAC: ta.tac, PLMNs: each.Of(ta.plmns, func(plmn ran.PLMN) ngap.PLMNSlices {
		return ngap.PLMNSlices{PLMN: plmn, Slices: broadband}
	})}
}
