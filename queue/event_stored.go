package queue

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"time"

	"cbgw/internal/each"
	"cbgw/ran"
)

// storedBatch is a Batch as the stream holds it.
type storedBatch struct {
	versioned
	Replica Replica       `json:"replica"`
	Number  uint64        `json:"number"`
	Events  []storedEvent `json:"events,omitempty"`
}

// storedEvent is an Event as the stream holds it. Format 1 began with eNodeBs alone,
// so it has one set of keys for them and another for 5G sites. The values are alike.
type storedEvent struct {
	At            time.Time      `json:"at"`
	Refusal       *Refusal       `json:"refusal,omitempty"`
	ENodeBOutcome *eNodeBOutcome `json:"outcome,omitempty"`
	ENodeBLink    *Link          `json:"enodeb,omitempty"`
	CBC           *CBC           `json:"cbc,omitempty"`
	ENodeBPWS     *eNodeBPWS     `json:"pws,omitempty"`
	Forwarded     ID             `json:"forwarded,omitzero"`
	Shutdown      bool           `json:"shutdown,omitempty"`
	Outcome       *Outcome       `json:"site_outcome,omitempty"`
	Link          *Link          `json:"site_link,omitempty"`
	PWS           *PWSReport     `json:"site_pws,omitempty"`
	Gap           *Gap           `json:"gap,omitempty"`
}

type eNodeBOutcome struct {
	Subject
	Result Result         `json:"result"`
	Reason string         `json:"reason,omitempty"`
	Sites  []eNodeBAnswer `json:"enodebs"`
}

type eNodeBAnswer struct {
	Site    ran.SiteID `json:"enb"`
	Report  ran.Report `json:"report,omitzero"`
	Address netip.Addr `json:"address,omitzero"`
}

type eNodeBPWS struct {
	ID    ID                 `json:"id"`
	Kind  PWSKind            `json:"kind"`
	Site  ran.SiteID         `json:"enb"`
	Cells []ran.CGI          `json:"cells"`
	TAIs  []ran.TrackingArea `json:"tais,omitempty"`
	EAIs  []ran.EAI          `json:"eais,omitempty"`
	Via   ran.SiteID         `json:"via,omitzero"`
}

// MarshalBinary returns the batch as the stream stores it.
func (b *Batch) MarshalBinary() ([]byte, error) {
	data, err := json.Marshal(storedBatch{currentVersion, b.Replica, b.Number, each.Of(b.Events, storeEvent)})
	if err != nil {
		return nil, fmt.Errorf("writing events: %w", err)
	}
	return data, nil
}

// UnmarshalBinary reads a batch of any released format.
func (b *Batch) UnmarshalBinary(data []byte) error {
	var stored storedBatch
	if err := decodeJSON(data, &stored, &stored.versioned); err != nil {
		return fmt.Errorf("reading events: %w", err)
	}
	*b = Batch{stored.Replica, stored.Number, each.Of(stored.Events, storedEvent.event)}
	return nil
}

func storeEvent(e Event) storedEvent {
	stored := storedEvent{At: e.At, Refusal: e.Refusal, CBC: e.CBC, Gap: e.Gap, Forwarded: e.Forwarded, Shutdown: e.Shutdown}
	if o := e.Outcome; o != nil && len(o.Sites) > 0 && o.Sites[0].Site.Kind == ran.ENodeB {
		answers := each.Of(o.Sites, func(a Answer) eNodeBAnswer { return eNodeBAnswer(a) })
		stored.ENodeBOutcome = &eNodeBOutcome{o.Subject, o.Result, o.Reason, answers}
	} else {
		stored.Outcome = o
	}
	if e.Link != nil && e.Link.ID.Kind == ran.ENodeB {
		stored.ENodeBLink = e.Link
	} else {
		stored.Link = e.Link
	}
	if e.PWS != nil && e.PWS.Site.Kind == ran.ENodeB {
		stored.ENodeBPWS = (*eNodeBPWS)(e.PWS)
	} else {
		stored.PWS = e.PWS
	}
	return stored
}

func (s storedEvent) event() Event {
	if o := s.ENodeBOutcome; o != nil {
		answers := each.Of(o.Sites, func(a eNodeBAnswer) Answer { return Answer(a) })
		s.Outcome = &Outcome{o.Subject, o.Result, o.Reason, answers}
	}
	return Event{
		At: s.At, Refusal: s.Refusal, CBC: s.CBC, Gap: s.Gap, Forwarded: s.Forwarded, Shutdown: s.Shutdown,
		Outcome: s.Outcome, Link: cmp.Or(s.Link, s.ENodeBLink), PWS: cmp.Or(s.PWS, (*PWSReport)(s.ENodeBPWS)),
	}
}
