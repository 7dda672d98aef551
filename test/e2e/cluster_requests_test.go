//go:build unix

package e2e

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/each"
	"cbgw/ran"
	"cbgw/sbcap"
)

// A radio is the sites that one request for the whole network addresses.
type radio string

const (
	lte radio = "LTE" // eNodeBs and ng-eNBs, whose requests are the same octets
	nr  radio = "NR"
)

func radioOf(s *site) radio {
	if s.id.Kind == ran.GNodeB {
		return nr
	}
	return lte
}

func (r radio) everywhere() cbc.Audience {
	if r == nr {
		return cbc.Audience{Kind: ran.GNodeB}
	}
	return cbc.Audience{Kind: ran.ENodeB}
}

// areaOf addresses the sites of its kind in a site's tracking area.
func areaOf(s *site) cbc.Audience {
	return cbc.Audience{Kind: s.id.Kind, TAIs: []ran.TrackingArea{s.area}}
}

// responses are the causes that a CBC got for a write or a Stop.
type responses map[radio]sbcap.Cause

// A warning is a Write-Replace request for the whole of each of its radios, and what became of it.
type warning struct {
	cbs.Reference
	radios []radio
	cause  sbcap.Cause
	// present are the sites that had joined when it was written.
	present []*site
	// reached is nil until it is stopped, and then holds the sites that had started it.
	reached map[*site]bool
	// atWrite and atStop are the CBCs that were connected then.
	atWrite, atStop []*cbc.Client
}

func (w *warning) accepted() bool     { return w.cause == sbcap.CauseMessageAccepted }
func (w *warning) live() bool         { return w.accepted() && w.reached == nil }
func (w *warning) isFor(s *site) bool { return slices.Contains(w.radios, radioOf(s)) }

// dueAt reports whether the site is to have started the warning, once the pool is whole.
func (w *warning) dueAt(s *site) bool { return w.live() && w.isFor(s) || w.reached[s] }

func (w *warning) among(sites []*site) []*site {
	return slices.DeleteFunc(slices.Clone(sites), func(s *site) bool { return !w.isFor(s) })
}

// radios returns those that the replica's CBC warns, in the order of its requests.
func (p *pool) radios(r *replica) []radio {
	switch {
	case !r.options.ng:
		return []radio{lte}
	case p.nrFirst:
		return []radio{nr, lte}
	default:
		return []radio{lte, nr}
	}
}

func (p *pool) cbcs() []*cbc.Client {
	return each.Of(p.replicas, func(r *replica) *cbc.Client { return r.cbc })
}

// compose returns a new warning that stays on air until it is stopped.
func (p *pool) compose() cbc.Warning {
	p.serial++
	return cbc.Warning{
		Reference: cbs.Reference{MessageID: 4380, SerialNumber: p.serial << 4},
		Text:      fmt.Sprintf("This is drill %d.", p.serial),
		Period:    30,
	}
}

// write sends a warning once for each radio.
func (p *pool) write(r *replica, w cbc.Warning) *warning {
	p.t.Helper()
	sent, causes := time.Now(), responses{}
	for _, radio := range p.radios(r) {
		response, err := r.cbc.Write(patient(p.t), must(radio.everywhere().Writes(w))[0])
		if err != nil {
			p.t.Fatal(err)
		}
		causes[radio] = response.Cause
	}
	return p.noteWrite(r, w.Reference, causes, sent)
}

// send is a write that waits for no response. Its result does, and returns those that came.
func (p *pool) send(r *replica, w cbc.Warning) func() responses {
	ctx, client, causes := patient(p.t), r.cbc, responses{}
	var calls sync.WaitGroup
	var mu sync.Mutex
	for _, radio := range p.radios(r) {
		calls.Go(func() {
			if response, err := client.Write(ctx, must(radio.everywhere().Writes(w))[0]); err == nil {
				mu.Lock()
				defer mu.Unlock()
				causes[radio] = response.Cause
			}
		})
	}
	return func() responses {
		calls.Wait()
		return causes
	}
}

func (p *pool) noteWrite(r *replica, ref cbs.Reference, causes responses, sent time.Time) *warning {
	p.t.Helper()
	w := &warning{Reference: ref, radios: p.radios(r), cause: causes[lte], present: slices.Clone(p.sites), atWrite: p.cbcs()}
	for _, radio := range w.radios {
		if cause, answered := causes[radio]; !answered || cause != w.cause {
			p.t.Fatalf("%s answered %s with %v, want one cause for all of %v", r.name, cbc.Name(ref), causes, w.radios)
		}
		p.noteRequest(r, "write", ref, radio, w.cause, sent)
	}
	p.warnings = append(p.warnings, w)
	return w
}

func (p *pool) noteRequest(r *replica, procedure string, ref cbs.Reference, radio radio, cause sbcap.Cause, sent time.Time) {
	p.t.Helper()
	if cause != sbcap.CauseMessageAccepted && cause != sbcap.CauseWarningBroadcastNotOperational {
		p.t.Fatalf("%s answered the %s %s of %s with %v", r.name, radio, procedure, cbc.Name(ref), cause)
	}
	p.requests = append(p.requests, requestRecord{procedure, ref.SerialNumber, radio, r.name, cause.String(), span{sent, time.Now()}, true})
}

// warn sends a new warning, which must be accepted.
func (p *pool) warn(r *replica) *warning {
	p.t.Helper()
	w := p.write(r, p.compose())
	if !w.accepted() {
		p.t.Fatalf("%s refused a warning: %v", r.name, w.cause)
	}
	return w
}

// broadcast returns a new warning once it is on air at every site.
func (p *pool) broadcast(r *replica) *warning {
	p.t.Helper()
	w := p.warn(r)
	p.awaitOnAir(w, p.sites...)
	return w
}

// tellTheOthers answers a Stop that took effect, but that some replica may not have heard of.
const tellTheOthers = sbcap.CauseWarningBroadcastNotOperational

// stop sends one Stop for each of the warning's radios. From then on, none of its sites may start the warning.
func (p *pool) stop(r *replica, w *warning) responses {
	p.t.Helper()
	w.reached, w.atStop = map[*site]bool{}, p.cbcs()
	for _, s := range w.among(p.sites) {
		w.reached[s] = s.starts(w.Reference) > 0
	}
	causes := responses{}
	for _, radio := range w.radios {
		sent := time.Now()
		response, err := r.cbc.Stop(patient(p.t), must(radio.everywhere().Stops(w.Reference))[0])
		if err != nil {
			p.t.Fatal(err)
		}
		p.noteRequest(r, "stop", w.Reference, radio, response.Cause, sent)
		causes[radio] = response.Cause
	}
	return causes
}

// stopWith is a stop whose cause is known.
func (p *pool) stopWith(want sbcap.Cause, r *replica, w *warning) {
	p.t.Helper()
	for radio, cause := range p.stop(r, w) {
		if cause != want {
			p.t.Errorf("%s answered the %s Stop with %v, want %v", r.name, radio, cause, want)
		}
	}
}
