package ue

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"cbgw/cbs"
	"cbgw/ran"
	"cbgw/rrc"
)

// The operator-specific identifiers (TS 23.041 9.4.1.2.2).
const firstOperatorID, lastOperatorID cbs.MessageID = 0xa000, 0xafff

func (h *Handset) onPrimary(now time.Time, sib rrc.SIB10) {
	alert := Alert{Reference: sib.Reference, Kind: Primary, WarningType: sib.WarningType}
	switch {
	case !h.wants(sib.MessageID):
	case sib.WarningType.Hazard() == cbs.HazardTest && !h.cfg.ShowTests:
		// The text of a test is not received either (TS 23.041 8.1).
		h.remember(now, h.identify(sib.Reference, Secondary))
	case h.isDuplicate(h.identify(sib.Reference, Secondary)):
		// A primary that follows its secondary is stale (9.1.3.4.4).
		h.decide(now, Duplicate, alert)
	default:
		h.show(now, alert)
	}
}

func (h *Handset) onMessage(now time.Time, m message) (err error) {
	switch {
	case m.MessageID == cbs.TriggerID:
		err = h.onTrigger(now, m.content)
	case h.wants(m.MessageID):
		err = h.onText(now, m)
	}
	if err != nil {
		return fmt.Errorf("%s notification %d, serial %#04x: %w", m.kind, m.MessageID, m.SerialNumber, err)
	}
	return nil
}

func (h *Handset) onText(now time.Time, m message) error {
	dcs, ok := m.dcs.Get()
	if !ok {
		return errors.New("segment 0 has no coding scheme")
	}
	text, err := cbs.DecodeText(dcs, m.content)
	if text.Body == "" || m.MessageID.IsAdditionalLanguage() && !h.reads(text.Language) {
		return err
	}
	alert := Alert{Reference: m.Reference, Kind: m.kind, Text: text}
	return errors.Join(err, h.geofence(now, alert, m.coordinates))
}

// wants reports whether the identifier is in the handset's search list.
func (h *Handset) wants(id cbs.MessageID) bool {
	if firstOperatorID <= id && id <= lastOperatorID {
		return h.cfg.Home.Or(h.tai.PLMN) == h.tai.PLMN
	}
	return id != cbs.TriggerID && (h.cfg.ShowTests || !id.Class().IsTest())
}

func (h *Handset) reads(language string) bool {
	return h.cfg.Language == "" || language == "" || strings.EqualFold(language, h.cfg.Language)
}

// show alerts the user, unless that has been done.
func (h *Handset) show(now time.Time, alert Alert) {
	id := h.identify(alert.Reference, alert.Kind)
	if h.isDuplicate(id) {
		h.decide(now, Duplicate, alert)
		return
	}
	h.remember(now, id)
	h.decide(now, Shown, alert)
}

func (h *Handset) decide(now time.Time, decision Decision, alert Alert) {
	alert.At, alert.Cell = now, h.cell
	switch {
	case h.cfg.OnDecision != nil:
		h.decided = append(h.decided, decided{decision, alert})
	case decision == Shown:
		h.alerts = append(h.alerts, alert)
	}
}

// An identity is what two messages share if one duplicates the other
// (TS 23.041 8.2). With ByScope it holds as much of the place as the serial number asks.
type identity struct {
	ref     cbs.Reference
	primary bool
	plmn    ran.PLMN
	area    ran.TrackingArea
	cell    ran.CGI
}

func (h *Handset) identify(ref cbs.Reference, kind Kind) identity {
	id := identity{ref: ref, primary: kind == Primary, plmn: h.tai.PLMN}
	if !h.cfg.ByScope {
		return id
	}
	switch ref.SerialNumber.Scope() {
	case cbs.ScopePLMN:
	case cbs.ScopeTrackingArea:
		id.area = h.tai
	case cbs.ScopeCell, cbs.ScopeCellImmediate:
		id.cell = h.cell
	}
	return id
}

func (h *Handset) isDuplicate(id identity) bool {
	_, ok := h.seen[id]
	return ok
}

// remember starts the duplication detection time, which is shorter in Japan.
func (h *Handset) remember(now time.Time, id identity) {
	window := 24 * time.Hour
	if mcc, _, _ := strings.Cut(id.plmn.String(), "-"); mcc == "440" || mcc == "441" {
		window = time.Hour
	}
	h.seen[id] = now.Add(window)
}

// forget drops what has been kept long enough.
func (h *Handset) forget(now time.Time) {
	maps.DeleteFunc(h.seen, func(_ identity, until time.Time) bool { return !now.Before(until) })
	h.held = slices.DeleteFunc(h.held, func(w heldWarning) bool { return !now.Before(w.until) })
}
