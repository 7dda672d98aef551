package station

import (
	"time"

	"cbgw/ran"
)

// writeReplace carries out clause 8.12.1.
func (s *Station) writeReplace(now time.Time, req *Message) (completed ran.Report) {
	asked, err := s.plan(now, req)
	if err != nil {
		return completed // the protocol has no cause: no list means failure in every cell
	}
	for c := range s.within(req.Area) {
		if c.failed {
			continue
		}
		if s.admit(c, asked) && s.cfg.OnStart != nil {
			s.cfg.OnStart(c.ID, req.Reference)
		}
		if c.find(req.Reference) != nil {
			c.addTo(&completed, req.Area, 0)
		}
	}
	return completed
}

// admit applies the rules for replacement and duplicates, and reports whether
// anything new goes on air.
func (s *Station) admit(c *cell, asked warning) bool {
	if ongoing := c.find(asked.ref); ongoing != nil {
		if ongoing.secondary.exists() || !asked.secondary.exists() {
			return false
		}
		ongoing.setSecondary(asked.secondary)
		return true
	}
	if !asked.concurrent {
		s.end(c, Replaced, func(w *warning) bool { return !w.concurrent })
	}
	if !asked.primary.exists() && !asked.secondary.exists() {
		return false
	}
	c.warnings = append(c.warnings, &asked)
	return true
}

// stop carries out clause 8.12.2.
func (s *Station) stop(now time.Time, req *Message) (cancelled ran.Report) {
	for c := range s.within(req.Area) {
		if req.Kind == StopAll {
			if len(c.warnings) > 0 {
				c.addTo(&cancelled, req.Area, 0)
			}
			s.end(c, Stopped, everyWarning)
		} else if ongoing := c.find(req.Reference); ongoing != nil {
			c.addTo(&cancelled, req.Area, ongoing.broadcasts(now))
			s.end(c, Stopped, func(w *warning) bool { return w == ongoing })
		}
	}
	return cancelled
}
