package api

import (
	"net/url"
	"slices"
	"strings"

	"cbgw/persistence"
)

// WarningDetail is the answer for one warning.
type WarningDetail struct {
	persistence.WarningDetail
	Assessment
	// Asked takes the place of the history's list.
	Asked  []Ask   `json:"asked"`
	Traces []Trace `json:"traces"`
}

// Ask is one area on one radio that a warning was asked for.
type Ask struct {
	persistence.Ask
	// Where is its extent in words.
	Where string `json:"where"`
}

// Trace is the trace of one of a warning's requests. A CBC sends a request for each radio, so there are often two.
type Trace struct {
	ID     string              `json:"id"`
	Radios []persistence.Radio `json:"radios"`
	// URL is where it can be seen, if the replica has been told.
	URL string `json:"url,omitempty"`
}

func (s *server) detail(stored persistence.WarningDetail, assessment Assessment) WarningDetail {
	d := WarningDetail{WarningDetail: stored, Assessment: assessment, Asked: []Ask{}, Traces: []Trace{}}
	addTrace := func(id string, radios ...persistence.Radio) {
		if id == "" {
			return
		}
		i := slices.IndexFunc(d.Traces, func(t Trace) bool { return t.ID == id })
		if i < 0 {
			link := strings.ReplaceAll(s.TraceURL, "{id}", url.QueryEscape(id))
			i, d.Traces = len(d.Traces), append(d.Traces, Trace{ID: id, Radios: []persistence.Radio{}, URL: link})
		}
		d.Traces[i].Radios = slices.Compact(append(d.Traces[i].Radios, radios...))
	}
	addTrace(stored.TraceID) // A warning that is known only by its Stop was asked for nowhere.
	for _, ask := range stored.Asked {
		d.Asked = append(d.Asked, Ask{ask, ask.Extent.InFull()})
		addTrace(ask.TraceID, ask.Radio)
	}
	return d
}
