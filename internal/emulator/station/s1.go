package station

import (
	"cmp"
	"errors"

	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/translate"
)

// s1 is the [protocol] of an eNodeB.
type s1 struct{}

func (s1) ppid() transport.PPID { return transport.S1AP }
func (s1) setupName() string    { return "S1 Setup" }

func (p s1) decode(pdu []byte) (m Message, reply []byte, fault error) {
	received, fault := s1ap.Unmarshal(pdu)
	var answer s1ap.Message
	if e, ok := errors.AsType[*s1ap.Error](fault); ok {
		answer = e.Reply()
	}
	switch r := received.(type) {
	case *s1ap.WriteReplaceWarningRequest:
		m = Message{Kind: Write, Reference: r.Reference, Area: r.Area, order: p.order(r)}
	case *s1ap.KillRequest:
		if m = (Message{Kind: Stop, Reference: r.Reference, Area: r.Area}); r.KillAll {
			m.Kind = StopAll
		}
	case *s1ap.S1SetupResponse:
		m.Kind = SetupAccepted
	case *s1ap.S1SetupFailure:
		m = Message{Kind: SetupRefused, Cause: r.Cause.String(), wait: waitFor(r.TimeToWait)}
	case *s1ap.ENBConfigurationUpdateAcknowledge:
		m.Kind = UpdateAccepted
	case *s1ap.ENBConfigurationUpdateFailure:
		m = Message{Kind: UpdateRefused, Cause: r.Cause.String()}
	case *s1ap.Reset: // concerns UE contexts alone (8.7.1), so warnings go on
		answer = &s1ap.ResetAcknowledge{Connections: r.Connections}
	}
	if answer == nil {
		return m, nil, fault
	}
	reply, err := s1ap.Append(nil, answer)
	return m, reply, cmp.Or(fault, err)
}

func (s1) order(req *s1ap.WriteReplaceWarningRequest) order {
	return order{
		period: cmp.Or(req.ExtendedRepetitionPeriod, req.RepetitionPeriod), broadcasts: req.Broadcasts, concurrent: req.Concurrent,
		hasPrimary: req.WarningType.Present(), hasText: req.DCS.Present() && len(req.Content) > 0,
		cut: func(withText bool, siBits int) (air, error) {
			if !withText {
				req.Content = nil
			}
			a, err := translate.ToAir(req, siBits)
			return lteAir(a), err
		},
	}
}

func (p s1) setupRequest(id ran.SiteID, name string, tas []supportedTA) ([]byte, error) {
	return s1ap.Append(nil, &s1ap.S1SetupRequest{ENB: p.id(id), Name: name, SupportedTAs: each.Of(tas, p.supportedTA), PagingDRX: pagingDRX})
}

func (p s1) update(tas []supportedTA) ([]byte, error) {
	return s1ap.Append(nil, &s1ap.ENBConfigurationUpdate{SupportedTAs: each.Of(tas, p.supportedTA)})
}

func (s1) written(ref cbs.Reference, completed ran.Report) ([]byte, error) {
	return s1ap.Append(nil, &s1ap.WriteReplaceWarningResponse{Reference: ref, Completed: completed})
}

func (s1) stopped(ref cbs.Reference, cancelled ran.Report) ([]byte, error) {
	return s1ap.Append(nil, &s1ap.KillResponse{Reference: ref, Cancelled: cancelled})
}

func (p s1) restart(id ran.SiteID, cells []ran.CGI, tais []ran.TrackingArea, eais []ran.EAI) ([]byte, error) {
	return s1ap.Append(nil, &s1ap.PWSRestartIndication{
		ENB: p.id(id), Cells: each.Of(cells, ran.CGI.ECGI), TAIs: each.Of(tais, ran.TrackingArea.TAI), EAIs: eais,
	})
}

func (p s1) failure(id ran.SiteID, cells []ran.CGI) ([]byte, error) {
	return s1ap.Append(nil, &s1ap.PWSFailureIndication{ENB: p.id(id), Cells: each.Of(cells, ran.CGI.ECGI)})
}

func (s1) id(site ran.SiteID) ran.ENBID {
	enb, _ := site.ENB()
	return enb
}

func (s1) supportedTA(ta supportedTA) s1ap.SupportedTA {
	return s1ap.SupportedTA{TAC: ran.TAC(ta.tac), PLMNs: ta.plmns}
}
