package model

import (
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/ledger"
	"cbgw/queue/joblog"
	"cbgw/sbcap"
)

const (
	// beyondDoubt is how far apart two replicas' jobs must be for their clocks to tell which came first.
	beyondDoubt = 2*ledger.ClockSkew + 100*time.Millisecond
	// inFlight is how long a replica that has just been cut off may still send a warning that was stopped elsewhere.
	inFlight = 4 * time.Second
)

// wish is what the CBC wants of one warning at one site. The judge knows only what a CBC knows: its requests and their answers.
type wish struct {
	state wishState
	// quietFrom is when the site may no longer start the warning. It is zero while the site may.
	quietFrom time.Time
}

type wishState int

const (
	unwanted wishState = iota
	wanted
	inDoubt // a Stop that came just before the write may rightly have won
)

// pastStop is a Stop that some replicas may not have heard of.
type pastStop struct {
	request request
	at      time.Time
	takenBy []*replica
}

// tally counts the judgements, so that a model that proves nothing fails.
type tally struct{ onAir, offAir, inDoubt, prompt, refused, starts int }

func (h *history) wish(p *replica, serial cbs.SerialNumber) *wish {
	h.mu.Lock()
	defer h.mu.Unlock()
	key := wishKey{p, serial}
	if h.wishes[key] == nil {
		h.wishes[key] = &wish{}
	}
	return h.wishes[key]
}

type wishKey struct {
	site   *replica
	serial cbs.SerialNumber
}

func (h *history) setQuietFrom(w *wish, from time.Time) {
	h.mu.Lock()
	defer h.mu.Unlock()
	w.quietFrom = from
}

// judgeStart holds a site that starts a warning to rule 2.
func (h *history) judgeStart(p *replica, serial cbs.SerialNumber) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.tally.starts++
	if w := h.wishes[wishKey{p, serial}]; w == nil || !w.quietFrom.IsZero() && time.Now().After(w.quietFrom) {
		h.t.Errorf("the site of %s started %d, which was stopped, refused or never asked of it", p.name, serial)
	}
}

// write sends a write to each of the replicas in turn, and notes what the CBC then wants.
func (h *history) write(r request, via ...*replica) {
	before := map[*replica]wish{}
	for _, p := range h.sitesOf(r) {
		w := h.wish(p, r.serial)
		before[p] = *w
		h.setQuietFrom(w, time.Time{})
	}
	state, first := unwanted, r.first
	for _, p := range via {
		cause := h.ask(p, r)
		r.first = false
		_, local := before[p]
		switch {
		case cause != sbcap.CauseMessageAccepted && local && p.run.health.Unfit(time.Now()) == nil:
			h.t.Errorf("%s refused a warning for its own site", p.name)
		case cause != sbcap.CauseMessageAccepted:
			h.tally.refused++
		case !h.mayLoseToAStop(r, p):
			state = wanted
		case state == unwanted:
			state = inDoubt
		}
	}
	for p, was := range before {
		w := h.wish(p, r.serial)
		if state == wanted || was.state == unwanted {
			w.state = state
		}
		if w.state == unwanted && (!was.quietFrom.IsZero() || first) {
			h.setQuietFrom(w, time.Now().Add(inFlight))
		}
	}
}

// mayLoseToAStop reports whether the clocks may leave it in doubt that a write came after a Stop which its replica lacks.
func (h *history) mayLoseToAStop(write request, via *replica) bool {
	return slices.ContainsFunc(h.pastStops, func(stop pastStop) bool {
		near := time.Since(stop.at) < beyondDoubt+2*joblog.AnswerWait
		// A copy of a Stop that the write's replica took too loses, unless a clock that is ahead has dated it after the write.
		harmless := slices.Contains(stop.takenBy, via) && !slices.ContainsFunc(stop.takenBy, func(p *replica) bool { return p.skew > via.skew })
		return (stop.request.all || stop.request.serial == write.serial) && (near && !harmless || h.stepped.Load() != 0)
	})
}

// stop sends a Stop to each of the replicas in turn. Whatever its answer, it is to take effect.
func (h *history) stop(r request, via ...*replica) {
	// A write's replica takes a Stop for a copy of one that it has just had, so a repeat must be clearly later.
	if slices.ContainsFunc(h.pastStops, func(stop pastStop) bool { return stop.request == r && time.Since(stop.at) < 2*beyondDoubt }) {
		time.Sleep(beyondDoubt)
	}
	calm, connected, shared := h.calm(), h.connected(), false
	for _, p := range via {
		switch h.ask(p, r) {
		case sbcap.CauseMessageAccepted:
			shared = true
		case sbcap.CauseWarningBroadcastNotOperational:
			if calm {
				h.t.Errorf("%s could not share a Stop in a calm pool", p.name)
			}
		default:
			h.t.Errorf("%s refused a Stop", p.name)
		}
	}
	if !calm {
		h.pastStops = append(h.pastStops, pastStop{r, time.Now(), via})
	}
	for _, p := range h.sitesOf(r) {
		for serial := range h.serials + 1 {
			if !r.all && serial != r.serial {
				continue
			}
			w := h.wish(p, serial)
			switch w.state = unwanted; {
			case !w.quietFrom.IsZero():
			case slices.Contains(via, p):
				h.setQuietFrom(w, time.Now())
			case shared && connected:
				h.setQuietFrom(w, time.Now().Add(inFlight))
			}
		}
	}
}

// judgeAir holds every site to what the CBC wants, once the pool has settled.
func (h *history) judgeAir() {
	for _, p := range h.replicas {
		for serial := range h.serials + 1 {
			switch onAir, w := h.onAir(p, serial), h.wish(p, serial); {
			case w.state == inDoubt:
				h.tally.inDoubt++
			case onAir != (w.state == wanted):
				h.t.Errorf("at the site of %s, warning %d is on air: %v", p.name, serial, onAir)
			case onAir:
				h.tally.onAir++
			default:
				h.tally.offAir++
				h.setQuietFrom(w, time.Now())
			}
		}
	}
}

func (h *history) onAir(p *replica, serial cbs.SerialNumber) bool {
	return slices.Contains(p.site.OnAir(time.Now(), p.cell()), reference(serial))
}
