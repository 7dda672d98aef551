package local

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"

	"cbgw/cbs"
	"cbgw/internal/api"
	"cbgw/internal/gateway/health"
	"cbgw/optional"
	"cbgw/queue"
)

// The routes that only the socket has. Each takes a POST, and neither can start a warning.
const (
	StopRoute  = "stop"
	ProbeRoute = "probe"
)

const maxOrder = 4 << 10

// StopOrder names a warning by its ID, or by its reference.
type StopOrder struct {
	ID      string                        `json:"id,omitempty"`
	Warning optional.Value[cbs.Reference] `json:"warning,omitzero"`
	// Live allows a warning that is no test to be stopped.
	Live bool `json:"live"`
}

// StopReport is what came of a StopOrder.
type StopReport struct {
	Warning cbs.Reference `json:"warning"`
	// Unshared is why the Stop may have taken effect on this replica alone.
	Unshared string           `json:"unshared,omitempty"`
	Replicas []health.Answers `json:"replicas"`
}

// ProbeReport has each replica's answers to a probe.
type ProbeReport struct {
	Replicas []health.Answers `json:"replicas"`
}

// Duties are what an operator can ask of a replica.
type Duties interface {
	// Stop fails with an [*api.Error] if it refuses the order, and has then stopped nothing.
	Stop(context.Context, StopOrder, queue.UserID) (StopReport, error)
	Probe(context.Context) ProbeReport
}

// Handler adds the duties to the read-only API.
func Handler(duties Duties, readOnly http.Handler) http.Handler {
	mux := http.NewServeMux()
	mux.Handle("/", readOnly)
	mux.HandleFunc("POST "+api.Prefix+"/"+ProbeRoute, func(w http.ResponseWriter, r *http.Request) {
		respond(w, duties.Probe(r.Context()), nil)
	})
	mux.HandleFunc("POST "+api.Prefix+"/"+StopRoute, func(w http.ResponseWriter, r *http.Request) {
		report, err := stop(duties, r)
		respond(w, report, err)
	})
	return mux
}

func stop(duties Duties, r *http.Request) (StopReport, error) {
	var order StopOrder
	decoder := json.NewDecoder(http.MaxBytesReader(nil, r.Body, maxOrder))
	decoder.DisallowUnknownFields() // a later client may narrow its Stop in a way that this gateway would ignore
	if err := decoder.Decode(&order); err != nil {
		return StopReport{}, &api.Error{Status: http.StatusBadRequest, Message: "the order cannot be read: " + err.Error()}
	}
	if (order.ID != "") == order.Warning.Present() {
		return StopReport{}, &api.Error{Status: http.StatusBadRequest, Message: "name the warning by its ID or by its reference"}
	}
	user, err := peerOf(r)
	if err != nil {
		return StopReport{}, err
	}
	return duties.Stop(r.Context(), order, queue.UserID(user))
}

func respond[T any](w http.ResponseWriter, report T, err error) {
	w.Header().Set("Content-Type", "application/json")
	if err == nil {
		_ = json.NewEncoder(w).Encode(report) // a client that has gone needs no answer
		return
	}
	problem, ok := errors.AsType[*api.Error](err)
	if !ok {
		problem = &api.Error{Status: http.StatusInternalServerError, Message: err.Error()}
	}
	w.WriteHeader(problem.Status)
	_ = json.NewEncoder(w).Encode(problem)
}
