package send

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"cbgw/cbs"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/sbcap"
)

// indicationPause is several times the 200 ms over which a gateway merges answers.
const indicationPause = time.Second

// Options say how to reach a gateway, and what to print.
type Options struct {
	Gateway transport.Address
	Timeout time.Duration // for the association, and for each response
	Wait    time.Duration // for Indications
	JSON    bool
}

// A transcript is what a plan led to.
type transcript struct {
	cbs.Reference
	Accepted    bool                        `json:"accepted"` // for every radio
	Response    optional.Value[cbc.Verdict] `json:"response"` // the first that is no acceptance, or else the first
	Radios      []radioResponse             `json:"radios"`
	Indications []indication                `json:"indications"`
	Totals      []total                     `json:"totals"`
	StopCommand string                      `json:"stop_command,omitempty"`
	Notes       []string                    `json:"notes,omitempty"`
}

type radioResponse struct {
	Radio    Radio                       `json:"radio"`
	Response optional.Value[cbc.Verdict] `json:"response"`
}

type indication struct {
	Type    string        `json:"type"`
	Message sbcap.Message `json:"message"`
}

type total struct {
	Radio      Radio `json:"radio"`
	Cells      int   `json:"cells"`
	EmptySites int   `json:"empty_sites"`
}

// An exchange is a plan under way.
type exchange struct {
	plan    *Plan
	opts    Options
	client  *cbc.Client
	out     io.Writer
	record  transcript
	taken   bool // some request was accepted
	unknown bool // some request got no response
}

// Run makes the requests, and prints what they lead to: as lines when it
// happens, or as JSON at the end. It fails unless every radio's are accepted.
func (p *Plan) Run(ctx context.Context, out io.Writer, opts Options) error {
	// One radio must not be warned alone because another's request cannot be encoded.
	if err := p.WriteHex(io.Discard); err != nil {
		return err
	}
	dialCtx, cancel := opts.patience(ctx)
	defer cancel()
	client, err := cbc.Dial(dialCtx, opts.Gateway, cbc.Options{})
	if err != nil {
		return fmt.Errorf("cannot reach the gateway, so nothing was sent: %w", err)
	}
	defer client.Close()

	e := &exchange{plan: p, opts: opts, client: client, out: out}
	e.record = transcript{Reference: p.Reference, Notes: p.Notes, Indications: []indication{}}
	if !opts.JSON {
		return e.run(ctx)
	}
	e.out = io.Discard
	err = e.run(ctx)
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return errors.Join(err, encoder.Encode(e.record))
}

func (o Options) patience(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, o.Timeout, fmt.Errorf("gave up after %v", o.Timeout))
}

func (e *exchange) run(ctx context.Context) error {
	fmt.Fprintln(e.out, e.plan.Heading)
	var failures []error
	for i, leg := range e.plan.legs {
		response, err := e.ask(ctx, leg)
		e.record.Radios = append(e.record.Radios, radioResponse{leg.radio, response})
		if i == 0 || err != nil && failures == nil {
			e.record.Response = response
		}
		if err != nil {
			failures = append(failures, err)
		}
	}
	e.record.Accepted = failures == nil

	// A request that got no response may be on air all the same.
	if (e.taken || e.unknown) && e.plan.StopCommand != "" && !e.plan.silent {
		e.record.StopCommand = e.plan.StopCommand
		fmt.Fprintln(e.out, "To stop it:", e.plan.StopCommand)
	}
	e.follow(ctx)
	return errors.Join(failures...)
}

// ask makes one radio's requests, and joins their responses into the one that a single request would get.
func (e *exchange) ask(ctx context.Context, leg leg) (optional.Value[cbc.Verdict], error) {
	var whose string
	if e.namesRadios() {
		whose = " for " + leg.radio.String()
	}
	var verdicts []cbc.Verdict
	for _, request := range leg.requests {
		responseCtx, cancel := e.opts.patience(ctx)
		verdict, err := e.client.Ask(responseCtx, request)
		cancel()
		if err != nil {
			e.unknown = true
			return optional.Value[cbc.Verdict]{}, fmt.Errorf("the request%s: %w", whose, err)
		}
		if verdict.Cause == sbcap.CauseTrackingAreaNotValid && len(leg.requests) > 1 {
			verdict.UnknownTAIs = cbc.ListedTAIs(request)
		}
		e.taken = e.taken || verdict.Cause == sbcap.CauseMessageAccepted
		verdicts = append(verdicts, verdict)
	}

	verdict := cbc.JoinVerdicts(verdicts)
	fmt.Fprintf(e.out, "Response%s: %v\n", whose, verdict)
	if verdict.Cause != sbcap.CauseMessageAccepted {
		return optional.Of(verdict), fmt.Errorf("the request%s was refused: %v", whose, verdict.Cause)
	}
	return optional.Of(verdict), nil
}

func (e *exchange) namesRadios() bool { return len(e.plan.legs) > 1 || e.plan.legs[0].radio != LTE }

func (e *exchange) follow(ctx context.Context) {
	var wait time.Duration // after a failure, only what has come already
	if e.taken && !e.plan.silent {
		wait = e.opts.Wait
	}
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()

	var tally cbc.Tally
	var answers int
	for m := range e.client.Follow(ctx, e.plan.Reference, indicationPause) {
		kind, summary := cbc.Summarize(m)
		e.record.Indications = append(e.record.Indications, indication{kind, m})
		fmt.Fprintf(e.out, "%s: %s\n", kind, summary)
		if tally.Add(m) {
			answers++
		}
	}
	if wait > 0 && answers == 0 {
		fmt.Fprintln(e.out, "No Indication came: no site has answered yet.")
	}

	for _, radio := range []Radio{LTE, NR} {
		if !slices.ContainsFunc(e.plan.legs, func(l leg) bool { return (l.radio == NR) == (radio == NR) }) {
			continue
		}
		part := tally.Radio(radio == NR)
		cells, empty := part.Counts()
		e.record.Totals = append(e.record.Totals, total{radio, cells, empty})
		if answers > 0 && e.namesRadios() {
			fmt.Fprintf(e.out, "In all, %v: %v\n", radio, part)
		}
	}
}
