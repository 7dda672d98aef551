package cbcside

import (
	"cbgw/internal/ledger"
	"cbgw/internal/request"
	"cbgw/optional"
	"cbgw/queue"
	"cbgw/ran"
	"cbgw/sbcap"
)

// incoming is a Write-Replace or a Stop on its way to an answer.
type incoming struct {
	queue.Request
	decoded  request.Request
	readable bool // decoded is set, although there may be a fault
	fault    *sbcap.Error
}

// incomingOf recognises a request, even one too faulty to decode.
func incomingOf(message sbcap.Message, fault *sbcap.Error) (*incoming, bool) {
	in := &incoming{fault: fault}
	switch in.decoded, in.readable = request.Of(message); {
	case in.readable:
		in.Kind, in.Reference = in.decoded.Kind(), optional.Of(in.decoded.Reference())
	case message != nil || fault.Kind != sbcap.Initiating:
	case fault.Procedure == optional.Of(sbcap.ProcedureWriteReplaceWarning):
		in.Kind, in.Reference = queue.JobWrite, fault.Reference
	case fault.Procedure == optional.Of(sbcap.ProcedureStopWarning):
		in.Kind, in.Reference = queue.JobStop, fault.Reference
	}
	return in, in.Kind != ""
}

// verdict is how a request is answered. The zero value accepts it.
type verdict struct {
	cause   sbcap.Cause
	reason  string
	unknown []ran.TrackingArea // of one that is accepted
	noSites *ledger.Scope      // of one that is refused because no known site of its kinds is in its area
}

func (v verdict) accepts() bool { return v.cause == sbcap.CauseMessageAccepted }

func (in *incoming) response(v verdict) sbcap.Message {
	if !in.readable {
		return in.fault.Reply()
	}
	response := sbcap.WriteReplaceWarningResponse{Reference: in.decoded.Reference(), Cause: v.cause}
	for _, tai := range v.unknown {
		if tai.FiveG {
			response.UnknownTAIs5GS = append(response.UnknownTAIs5GS, tai.TAI5G())
		} else {
			response.UnknownTAIs = append(response.UnknownTAIs, tai.TAI())
		}
	}
	if in.fault != nil {
		response.Diagnostics = in.fault.Diagnostics
	}
	if in.Kind == queue.JobStop {
		return new(sbcap.StopWarningResponse(response))
	}
	return &response
}
