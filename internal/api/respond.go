package api

import (
	"encoding/json"
	"io"
	"net/http"
)

// Error is the body of every error that the API returns.
type Error struct {
	Status  int    `json:"-"`
	Message string `json:"error"`
	// Parameter names the query or path parameter at fault, if one is.
	Parameter string `json:"parameter,omitempty"`
}

func (e *Error) Error() string { return e.Message }

func notFound(w http.ResponseWriter, _ *http.Request) {
	writeError(w, http.StatusNotFound, "no such route: "+Prefix+"/openapi.yaml lists them")
}

func writeError(w http.ResponseWriter, status int, message string) {
	writeJSON(w, status, &Error{Message: message})
}

func writeJSON[T any](w http.ResponseWriter, status int, body T) {
	encoded, err := json.Marshal(body)
	if err != nil {
		writeError(w, http.StatusInternalServerError, "the answer cannot be encoded: "+err.Error())
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_, _ = w.Write(append(encoded, '\n')) // A client that has gone needs no answer.
}

func writeText(w http.ResponseWriter, status int, line string) {
	w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	w.WriteHeader(status)
	_, _ = io.WriteString(w, line+"\n") // As above.
}
