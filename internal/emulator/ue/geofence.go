package ue

import (
	"slices"
	"time"

	"cbgw/cbs"
)

// holdTime is the longest that TS 23.041 9.1.3.4.2 lets a handset keep a
// warning for another area.
const holdTime = 24 * time.Hour

// A heldWarning was heard outside its area, and may be shown later.
type heldWarning struct {
	alert Alert
	area  cbs.Coordinates
	until time.Time
}

// Held returns the warnings that the handset heard whole but has not shown,
// because it was outside their areas.
func (h *Handset) Held() []cbs.Reference {
	h.mu.Lock()
	defer h.mu.Unlock()
	var refs []cbs.Reference
	for _, w := range h.held {
		refs = append(refs, w.alert.Reference)
	}
	return refs
}

// geofence shows a warning unless the handset knows that it is outside the area.
// Coordinates that cannot be read prove nothing, so the warning is shown.
func (h *Handset) geofence(now time.Time, alert Alert, coordinates []byte) (err error) {
	h.held = slices.DeleteFunc(h.held, func(w heldWarning) bool { return w.alert.Reference == alert.Reference })
	if len(coordinates) > 0 && !h.isDuplicate(h.identify(alert.Reference, alert.Kind)) {
		var area cbs.Coordinates
		if area, err = cbs.ParseCoordinates(coordinates); err == nil && !h.mayBeIn(area) {
			h.held = append(h.held, heldWarning{alert: alert, area: area, until: now.Add(holdTime)})
			h.decide(now, Outside, alert)
			return nil
		}
	}
	h.show(now, alert)
	return err
}

// onTrigger checks the position again for the held warnings that a trigger names.
func (h *Handset) onTrigger(now time.Time, content []byte) error {
	if h.cfg.PreRelease15 {
		return nil
	}
	trigger, err := cbs.ParseTrigger(content)
	if err != nil {
		return err
	}
	named := func(w heldWarning) bool { return slices.Contains(trigger.Warnings, w.alert.Reference) }
	inside := func(w heldWarning) bool { return named(w) && h.mayBeIn(w.area) }
	due := inside
	if trigger.SharedArea && slices.ContainsFunc(h.held, inside) {
		due = named
	}
	for _, w := range h.held {
		if due(w) {
			h.show(now, w.alert)
		} else if named(w) {
			h.decide(now, Outside, w.alert)
		}
	}
	h.held = slices.DeleteFunc(h.held, due)
	return nil
}

func (h *Handset) mayBeIn(area cbs.Coordinates) bool {
	position, known := h.cfg.Position.Get()
	return !known || area.Contains(position)
}
