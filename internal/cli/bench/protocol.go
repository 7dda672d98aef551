package bench

import (
	"cbgw/cbs"
	"cbgw/internal/each"
	"cbgw/internal/wire/transport"
	"cbgw/ngap"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/s1ap"
	"cbgw/sbcap"
	"cbgw/translate"
)

// protocol is as much of S1AP or NGAP as a fleet and the bare loop need.
type protocol interface {
	options() transport.Options
	setup(id ran.SiteID, tac ran.TAC) ([]byte, error)
	welcome() ([]byte, error)
	isWelcome(pdu []byte) bool
	write(*sbcap.WriteReplaceWarningRequest) ([]byte, error)
	// read returns what a PDU asks for, and no procedure if that is neither a write nor a Kill.
	read(pdu []byte) (queue.Procedure, cbs.Reference)
	answer(queue.Procedure, cbs.Reference, []ran.CGI) ([]byte, error)
}

func protocolOf(kind ran.SiteKind) protocol {
	if kind == ran.ENodeB {
		return s1{}
	}
	return ng{}
}

type s1 struct{}

func (s1) options() transport.Options { return transport.Options{PPID: transport.S1AP} }

func (s1) setup(id ran.SiteID, tac ran.TAC) ([]byte, error) {
	enb, _ := id.ENB()
	return s1ap.Append(nil, &s1ap.S1SetupRequest{ENB: enb, Name: nameOf(id), SupportedTAs: []s1ap.SupportedTA{{TAC: tac, PLMNs: []ran.PLMN{plmn}}}})
}

func (s1) welcome() ([]byte, error) {
	return s1ap.Append(nil, &s1ap.S1SetupResponse{
		ServedGUMMEIs: []s1ap.ServedGUMMEI{{PLMNs: []ran.PLMN{plmn}, Groups: []s1ap.MMEGroup{1}, Codes: []s1ap.MMECode{1}}},
	})
}

func (s1) isWelcome(pdu []byte) bool {
	message, _ := s1ap.Unmarshal(pdu)
	_, ok := message.(*s1ap.S1SetupResponse)
	return ok
}

func (s1) write(request *sbcap.WriteReplaceWarningRequest) ([]byte, error) {
	write, err := translate.WriteReplace(request)
	if err != nil {
		return nil, err
	}
	return s1ap.Append(nil, write)
}

func (s1) read(pdu []byte) (queue.Procedure, cbs.Reference) {
	switch message, _ := s1ap.Unmarshal(pdu); request := message.(type) {
	case *s1ap.WriteReplaceWarningRequest:
		return queue.ProcedureWrite, request.Reference
	case *s1ap.KillRequest:
		return queue.ProcedureKill, request.Reference
	}
	return "", cbs.Reference{}
}

func (s1) answer(procedure queue.Procedure, warning cbs.Reference, cells []ran.CGI) ([]byte, error) {
	report := ran.Report{Cells: each.Of(cells, func(cell ran.CGI) ran.CellCount { return ran.CellCount{Cell: cell} })}
	if procedure == queue.ProcedureKill {
		return s1ap.Append(nil, &s1ap.KillResponse{Reference: warning, Cancelled: report})
	}
	return s1ap.Append(nil, &s1ap.WriteReplaceWarningResponse{Reference: warning, Completed: report})
}

type ng struct{}

var served = []ngap.PLMNSlices{{PLMN: plmn, Slices: []ngap.Slice{{SST: 1}}}}

func (ng) options() transport.Options { return transport.Options{PPID: transport.NGAP} }

func (ng) setup(id ran.SiteID, tac ran.TAC) ([]byte, error) {
	return ngap.Append(nil, &ngap.NGSetupRequest{
		Node: ngap.NodeOf(id), Name: nameOf(id), SupportedTAs: []ngap.SupportedTA{{TAC: ran.TAC5G(tac), PLMNs: served}},
	})
}

func (ng) welcome() ([]byte, error) {
	return ngap.Append(nil, &ngap.NGSetupResponse{Name: "bare", GUAMIs: []ngap.GUAMI{{PLMN: plmn, Set: 1}}, PLMNs: served})
}

func (ng) isWelcome(pdu []byte) bool {
	message, _ := ngap.Unmarshal(pdu)
	_, ok := message.(*ngap.NGSetupResponse)
	return ok
}

func (ng) write(request *sbcap.WriteReplaceWarningRequest) ([]byte, error) {
	write, err := translate.WriteReplace5GS(request)
	if err != nil {
		return nil, err
	}
	return ngap.Append(nil, write)
}

func (ng) read(pdu []byte) (queue.Procedure, cbs.Reference) {
	switch message, _ := ngap.Unmarshal(pdu); request := message.(type) {
	case *ngap.WriteReplaceWarningRequest:
		return queue.ProcedureWrite, request.Reference
	case *ngap.PWSCancelRequest:
		return queue.ProcedureKill, request.Reference
	}
	return "", cbs.Reference{}
}

func (ng) answer(procedure queue.Procedure, warning cbs.Reference, cells []ran.CGI) ([]byte, error) {
	report := ran.Report{Cells: each.Of(cells, func(cell ran.CGI) ran.CellCount { return ran.CellCount{Cell: cell} })}
	if procedure == queue.ProcedureKill {
		return ngap.Append(nil, &ngap.PWSCancelResponse{Reference: warning, Cancelled: report})
	}
	return ngap.Append(nil, &ngap.WriteReplaceWarningResponse{Reference: warning, Completed: report})
}
