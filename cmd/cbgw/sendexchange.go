package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/emulator/cbc"
	"cbgw/optional"
	"cbgw/sbcap"
)

// indicationPause is several times the 200 ms over which a gateway merges answers.
const indicationPause = time.Second

// A transcript is what one request led to.
type transcript struct {
	cbs.Reference
	Accepted    bool                        `json:"accepted"`
	Response    optional.Value[cbc.Verdict] `json:"response"`
	Indications []indication                `json:"indications"`
	StopCommand string                      `json:"stop_command,omitempty"`

	heading string
}

type indication struct {
	Type    string        `json:"type"`
	Message sbcap.Message `json:"message"`
}

// A cbcRequest sends one request and waits for its response.
type cbcRequest func(context.Context, *cbc.Client) (cbc.Verdict, error)

// exchange makes the request, and prints what it leads to: as lines when it
// happens, or as JSON at the end.
func (f *cbcFlags) exchange(cmd *cobra.Command, t *transcript, request cbcRequest) error {
	client, err := f.dial(cmd.Context())
	if err != nil {
		return err
	}
	defer client.Close()

	if !f.json {
		return f.converse(cmd.Context(), cmd.OutOrStdout(), client, t, request)
	}
	t.Indications = []indication{}
	err = f.converse(cmd.Context(), io.Discard, client, t, request)
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return errors.Join(err, encoder.Encode(t))
}

func (f *cbcFlags) dial(ctx context.Context) (*cbc.Client, error) {
	addr, err := f.address()
	if err != nil {
		return nil, err
	}
	ctx, cancel := f.patience(ctx)
	defer cancel()
	client, err := cbc.Dial(ctx, addr, cbc.Options{})
	if err != nil {
		return nil, fmt.Errorf("cannot reach the gateway, so nothing was sent: %w", err)
	}
	return client, nil
}

func (f *cbcFlags) patience(ctx context.Context) (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(ctx, f.timeout, fmt.Errorf("gave up after %v", f.timeout))
}

func (f *cbcFlags) converse(ctx context.Context, out io.Writer, client *cbc.Client, t *transcript, request cbcRequest) error {
	fmt.Fprintln(out, t.heading)
	responseCtx, cancel := f.patience(ctx)
	defer cancel()
	verdict, err := request(responseCtx, client)
	if err == nil {
		t.Response, t.Accepted = optional.Of(verdict), verdict.Cause == sbcap.CauseMessageAccepted
		fmt.Fprintln(out, "Response:", verdict)
		if !t.Accepted {
			t.StopCommand = ""
			err = fmt.Errorf("the request was refused: %v", verdict.Cause)
		}
	}
	// A request that got no response may be on air all the same.
	if t.StopCommand != "" {
		fmt.Fprintln(out, "To stop it:", t.StopCommand)
	}

	var wait time.Duration // after a failure, only what has come already
	if t.Accepted {
		wait = f.wait
	}
	followCtx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	for m := range client.Follow(followCtx, t.Reference, indicationPause) {
		kind, summary := cbc.Summarize(m)
		t.Indications = append(t.Indications, indication{kind, m})
		fmt.Fprintf(out, "%s: %s\n", kind, summary)
	}
	if wait > 0 && len(t.Indications) == 0 {
		fmt.Fprintln(out, "No Indication came: no eNodeB has answered yet.")
	}
	return err
}

func printHex(out io.Writer, m sbcap.Message) error {
	pdu, err := sbcap.Append(nil, m)
	if err == nil {
		_, err = fmt.Fprintf(out, "%x\n", pdu)
	}
	return err
}
