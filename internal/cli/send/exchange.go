package send

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
)

// Options say how to reach a gateway, what counts as success, and what to print.
type Options struct {
	Gateway  transport.Address
	Timeout  time.Duration       // for the association, and for each response
	Wait     time.Duration       // for Indications
	MinCells optional.Value[int] // how many cells must confirm
	JSON     bool

	// StopCommand returns the command line that stops a warning, up to the flags for its area.
	StopCommand func(cbs.Reference) string
}

func (o Options) withTimeout(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, o.Timeout, fmt.Errorf("gave up after %v", o.Timeout))
}

// A transcript is what a plan led to.
type transcript struct {
	cbs.Reference
	Accepted    bool                        `json:"accepted"` // for some radio, and refused for none that has sites
	Response    optional.Value[cbc.Verdict] `json:"response"` // the one that decided Accepted
	Radios      []radioResponse             `json:"radios"`
	Indications []indication                `json:"indications"`
	Totals      []total                     `json:"totals"`
	Unconfirmed []ran.CGI                   `json:"unconfirmed_cells,omitempty"`
	StopCommand string                      `json:"stop_command,omitempty"`
	Notes       []string                    `json:"notes,omitempty"`
	Error       string                      `json:"error,omitempty"`
	Then        *transcript                 `json:"then,omitempty"`
}

// An exchange is a plan under way.
type exchange struct {
	plan   *Plan
	opts   Options
	client *cbc.Client
	out    io.Writer
	record *transcript
}

// Run makes the requests, and prints what they lead to: as lines when it
// happens, or as JSON at the end. It fails unless they are accepted, every
// tracking area is known, and enough cells confirm.
func (p *Plan) Run(ctx context.Context, out io.Writer, opts Options) error {
	dialCtx, cancel := opts.withTimeout(ctx)
	defer cancel()
	client, err := cbc.Dial(dialCtx, opts.Gateway, cbc.Options{})
	if err != nil {
		return fmt.Errorf("cannot reach the gateway, so nothing was sent: %w", err)
	}
	defer client.Close()

	e := exchange{plan: p, opts: opts, client: client, out: out, record: new(transcript)}
	if !opts.JSON {
		return e.run(ctx)
	}
	e.out = io.Discard
	err = e.run(ctx)
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	return errors.Join(err, encoder.Encode(e.record))
}

// run carries out the plan and those that follow it.
func (e exchange) run(ctx context.Context) error {
	*e.record = transcript{Reference: e.plan.Reference, Notes: e.plan.Notes, Indications: []indication{}}
	fmt.Fprintln(e.out, e.plan.Heading)

	responses := e.ask(ctx)
	refusal := e.judgeResponses(responses)
	if responses.mayHaveEffect() && !e.plan.stops && !e.plan.testFlag {
		words := append([]string{e.opts.StopCommand(e.plan.Reference)}, e.plan.StopFlags...)
		e.record.StopCommand = strings.Join(words, " ")
		fmt.Fprintln(e.out, "To stop it:", e.record.StopCommand)
	}
	err := errors.Join(refusal, e.judgeCells(ctx, responses))
	if err != nil {
		e.record.Error = err.Error()
	}

	switch next := e.plan.Then; {
	case next == nil:
		return err
	case refusal != nil || ctx.Err() != nil:
		return errors.Join(err, fmt.Errorf("so this was not done: %s", next.Heading))
	default:
		e.record.Then = new(transcript)
		e.plan, e.record = next, e.record.Then
		return errors.Join(err, e.run(ctx))
	}
}
