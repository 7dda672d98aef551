package enb

import (
	"time"

	"cbgw/s1ap"
)

// writeReplace carries out clause 8.12.1.
func (e *ENodeB) writeReplace(now time.Time, req *s1ap.WriteReplaceWarningRequest) *s1ap.WriteReplaceWarningResponse {
	resp := &s1ap.WriteReplaceWarningResponse{Reference: req.Reference}
	asked, err := e.plan(now, req)
	if err != nil {
		return resp // the protocol has no cause: no list means failure in every cell
	}
	for c := range e.within(req.Area) {
		if c.failed {
			continue
		}
		if c.admit(asked) && e.cfg.OnStart != nil {
			e.cfg.OnStart(c.ID, req.Reference)
		}
		if c.find(req.Reference) != nil {
			c.addTo(&resp.Completed, req.Area, 0)
		}
	}
	return resp
}

// admit applies the rules for replacement and duplicates, and reports whether
// anything new goes on air.
func (c *cell) admit(asked warning) bool {
	if ongoing := c.find(asked.ref); ongoing != nil {
		if ongoing.secondary.exists() || !asked.secondary.exists() {
			return false
		}
		ongoing.setSecondary(asked.secondary)
		return true
	}
	if !asked.concurrent {
		c.discard(func(w *warning) bool { return !w.concurrent })
	}
	if !asked.primary.exists() && !asked.secondary.exists() {
		return false
	}
	c.warnings = append(c.warnings, &asked)
	return true
}

// kill carries out clause 8.12.2.
func (e *ENodeB) kill(now time.Time, req *s1ap.KillRequest) *s1ap.KillResponse {
	resp := &s1ap.KillResponse{Reference: req.Reference}
	for c := range e.within(req.Area) {
		if req.KillAll {
			if len(c.warnings) > 0 {
				c.addTo(&resp.Cancelled, req.Area, 0)
			}
			c.warnings = nil
		} else if ongoing := c.find(req.Reference); ongoing != nil {
			c.addTo(&resp.Cancelled, req.Area, ongoing.broadcasts(now))
			c.discard(func(w *warning) bool { return w == ongoing })
		}
	}
	return resp
}
