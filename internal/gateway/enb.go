package gateway

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
)

const (
	// maxS1APMessage is ten times the largest message that 256 cells can cause.
	maxS1APMessage = 128 << 10
	// setupTime is how long an association may go without a successful S1 Setup.
	setupTime = 30 * time.Second
	// An eNodeB that sends more than this unasked is read more slowly, and SCTP holds it back.
	unaskedRate, unaskedBurst = 50, 200
)

// ranSide serves eNodeBs' associations.
type ranSide struct {
	*core
	dispatcher *dispatcher
}

// enbSession reads one association. What the dispatcher needs of it is in the link.
type enbSession struct {
	*ranSide
	link      *link
	guest     guest
	deadline  *time.Timer // for S1 Setup
	profile   *profile    // nil before S1 Setup
	unasked   *rate.Limiter
	complaint *rate.Limiter
}

// profile is what an eNodeB says of itself.
type profile struct {
	id   ran.ENBID
	name string
	tais []ran.TAI
}

func (r *ranSide) serve(ctx context.Context, conn guest) {
	s := &enbSession{
		ranSide: r, link: &link{conn: conn.Conn}, guest: conn,
		unasked: rate.NewLimiter(unaskedRate, unaskedBurst), complaint: newLogLimiter(),
	}
	s.deadline = time.AfterFunc(setupTime, func() {
		conn.door.reject(conn.RemoteAddr(), noSetup)
		conn.Abort()
	})
	defer s.deadline.Stop()
	for {
		pdu, err := conn.Receive()
		switch {
		case err == nil && s.handle(ctx, pdu):
			continue
		case discarded(err):
			s.fault(ctx, err, &s1ap.ErrorIndication{Cause: optional.Of(s1ap.CauseTransferSyntaxError)})
		case err != nil:
			s.end(ctx, r.farewell(s1apInterface, err))
			return
		}
		_ = s.unasked.Wait(ctx) // it fails only when the association is being closed
	}
}

// handle acts on a message, and reports whether it was an answer that was waited for.
func (s *enbSession) handle(ctx context.Context, pdu []byte) (asked bool) {
	message, err := s1ap.Unmarshal(pdu)
	var diagnostics s1ap.Diagnostics
	if fault, ok := errors.AsType[*s1ap.Error](err); ok {
		diagnostics = fault.Diagnostics
		s.fault(ctx, fault, fault.Reply())
		if fault.UEAssociated {
			s.metrics.ueMessages.Inc()
		}
		if message == nil {
			s.unreadableAnswer(ctx, fault)
			return false
		}
	}

	switch m := message.(type) {
	case *s1ap.S1SetupRequest:
		s.setup(ctx, m, diagnostics)
	case *s1ap.ErrorIndication:
		s.errorIndication(ctx, m)
	case *s1ap.WriteReplaceWarningResponse:
		return s.answer(ctx, queue.ProcedureWrite, m.Reference, m.Completed)
	case *s1ap.KillResponse:
		return s.answer(ctx, queue.ProcedureKill, m.Reference, m.Cancelled)
	default:
		if err := s.handleEstablished(ctx, message, diagnostics); err != nil {
			s.fault(ctx, err, s1ap.Refuse(message, s1ap.CauseMessageNotCompatibleWithReceiverState))
		}
	}
	return false
}

// handleEstablished acts on the messages that must follow S1 Setup (TS 36.413 8.7.3.1).
func (s *enbSession) handleEstablished(ctx context.Context, message s1ap.Message, diagnostics s1ap.Diagnostics) error {
	if s.profile == nil {
		return fmt.Errorf("%T came before S1 Setup", message)
	}
	switch m := message.(type) {
	case *s1ap.ENBConfigurationUpdate:
		s.update(ctx, m, diagnostics)
	case *s1ap.Reset:
		s.send(ctx, &s1ap.ResetAcknowledge{Connections: m.Connections, Diagnostics: diagnostics})
	case *s1ap.PWSRestartIndication:
		s.report(ctx, &queue.PWSReport{Kind: queue.PWSRestart, ENB: m.ENB, Cells: m.Cells, TAIs: m.TAIs, EAIs: m.EAIs})
	case *s1ap.PWSFailureIndication:
		s.report(ctx, &queue.PWSReport{Kind: queue.PWSFailure, ENB: m.ENB, Cells: m.Cells})
	default:
		return fmt.Errorf("%T is not for an eNodeB to send here", message)
	}
	return nil
}

func (s *enbSession) setup(ctx context.Context, request *s1ap.S1SetupRequest, diagnostics s1ap.Diagnostics) {
	p := &profile{id: request.ENB, name: request.Name, tais: trackingAreas(request.SupportedTAs)}
	cause, err := s.enrol(ctx, p, queue.Connected, &s1ap.S1SetupResponse{
		Name:     s.config.MMEName,
		Capacity: s.config.MMECapacity,
		ServedGUMMEIs: []s1ap.ServedGUMMEI{{
			PLMNs: s.config.PLMNs, Groups: []s1ap.MMEGroup{s1ap.MMEGroup(s.config.MMEGroup)}, Codes: []s1ap.MMECode{s1ap.MMECode(s.config.MMECode)},
		}},
		Diagnostics: diagnostics,
	})
	if err != nil {
		s.fault(ctx, fmt.Errorf("S1 Setup of %v: %w", p.id, err), &s1ap.S1SetupFailure{Cause: cause, TimeToWait: optional.Of(s1ap.TimeToWait10s)})
		return
	}
	s.deadline.Stop()
	s.guest.leave()
	s.log.InfoContext(ctx, "eNodeB connected", "enb", p.id, "name", p.name, "peer", s.guest.RemoteAddr())
}

func (s *enbSession) update(ctx context.Context, update *s1ap.ENBConfigurationUpdate, diagnostics s1ap.Diagnostics) {
	p := *s.profile
	if update.Name != "" {
		p.name = update.Name
	}
	if update.SupportedTAs != nil {
		p.tais = trackingAreas(update.SupportedTAs)
	}
	if cause, err := s.enrol(ctx, &p, queue.Updated, &s1ap.ENBConfigurationUpdateAcknowledge{Diagnostics: diagnostics}); err != nil {
		s.fault(ctx, fmt.Errorf("eNB Configuration Update: %w", err), &s1ap.ENBConfigurationUpdateFailure{Cause: cause})
	}
}

// enrol has the dispatcher take on the profile and send the reply, or says why not.
func (s *enbSession) enrol(ctx context.Context, p *profile, change queue.Change, reply s1ap.Message) (s1ap.Cause, error) {
	if !slices.ContainsFunc(p.tais, func(tai ran.TAI) bool { return slices.Contains(s.config.PLMNs, tai.PLMN) }) {
		return s1ap.CauseUnknownPLMN, fmt.Errorf("it broadcasts %v and no PLMN of this gateway's %v", p.tais[0].PLMN, s.config.PLMNs)
	}
	pdu, err := s1ap.Append(nil, reply)
	if err != nil {
		return s1ap.CauseMiscUnspecified, err
	}
	enrolled := false
	s.dispatcher.do(func() { enrolled = s.dispatcher.join(ctx, s.link, p, change, pdu) })
	if !enrolled {
		s.metrics.associationsRefused.WithLabelValues(string(s1apInterface), string(tooMany)).Inc()
		return s1ap.CauseControlProcessingOverload, fmt.Errorf("%d eNodeBs are known (max-enodebs)", s.config.MaxENodeBs)
	}
	s.profile = p
	return 0, nil
}

func trackingAreas(supported []s1ap.SupportedTA) []ran.TAI {
	var tais []ran.TAI
	for _, ta := range supported {
		for _, plmn := range ta.PLMNs {
			if tai := (ran.TAI{PLMN: plmn, TAC: ta.TAC}); !slices.Contains(tais, tai) {
				tais = append(tais, tai)
			}
		}
	}
	return tais
}

// report passes on a PWS Restart or Failure. Its Global eNB ID need not be the
// association's own, since a HeNB gateway speaks for the eNodeBs behind it.
func (s *enbSession) report(ctx context.Context, report *queue.PWSReport) {
	report.ID = queue.NewID()
	s.metrics.pwsIndications.WithLabelValues(string(report.Kind)).Inc()
	s.outbox.add(queue.Event{PWS: report})
	if s.complaint.Allow() {
		s.log.WarnContext(ctx, "an eNodeB reported a PWS "+string(report.Kind), "enb", report.ENB, "cells", len(report.Cells))
	}
	if report.Kind == queue.PWSRestart {
		s.dispatcher.do(func() { s.dispatcher.oweSoon(s.link) })
	}
}

func (s *enbSession) end(ctx context.Context, reason string) {
	if s.profile == nil {
		return
	}
	s.dispatcher.do(func() { s.dispatcher.leave(s.link, reason) })
	s.link.abandon(ctx, "the association ended first: "+reason)
	if ctx.Err() == nil {
		s.log.InfoContext(ctx, "eNodeB disconnected", "enb", s.profile.id, "peer", s.guest.RemoteAddr(), "reason", reason)
	}
}

// fault logs bad input, and sends the reply if there is one.
func (s *enbSession) fault(ctx context.Context, err error, reply s1ap.Message) {
	s.metrics.protocolErrors.WithLabelValues(string(s1apInterface)).Inc()
	if s.complaint.Allow() {
		log := s.log
		if s.profile != nil {
			log = log.With("enb", s.profile.id)
		}
		log.WarnContext(ctx, "bad input from an eNodeB", "peer", s.guest.RemoteAddr(), "error", err)
	}
	s.send(ctx, reply)
}

func (s *enbSession) send(ctx context.Context, message s1ap.Message) {
	if message == nil {
		return
	}
	pdu, err := s1ap.Append(nil, message)
	if err == nil {
		err = s.guest.Send(pdu)
	}
	if err != nil && s.complaint.Allow() {
		s.log.WarnContext(ctx, "could not answer an eNodeB", "peer", s.guest.RemoteAddr(), "error", err)
	}
}
