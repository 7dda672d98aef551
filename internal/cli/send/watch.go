package send

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"time"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/wait"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
	"cbgw/sbcap"
)

const (
	redialPause = time.Second
	dialTimeout = 5 * time.Second
)

// An eventName says what a [Watcher] saw.
type eventName string

const (
	eventConnected    eventName = "connected"
	eventDisconnected eventName = "disconnected"
	eventWritten      eventName = "write_indication"
	eventStopped      eventName = "stop_indication"
	eventRestart      eventName = "restart"
	eventFailure      eventName = "failure"
	eventError        eventName = "error_indication"
	eventMissed       eventName = "missed"
)

// An event is one line of a [Watcher]'s output.
type event struct {
	At    time.Time `json:"at"`
	Event eventName `json:"event"`
	*cbs.Reference
	Site       ran.SiteID    `json:"site,omitzero"`
	Cells      []ran.CGI     `json:"cells,omitempty"`
	EmptySites []ran.SiteID  `json:"empty_sites,omitempty"`
	Summary    string        `json:"summary"`
	Message    sbcap.Message `json:"message,omitempty"`
}

// A Watcher is a CBC that stays connected, asks for nothing, and prints what it is told.
type Watcher struct {
	Gateway transport.Address
	JSON    bool
	Out     io.Writer // an event a line
	Log     io.Writer // why the gateway cannot be reached
}

// Run redials until ctx ends. It fails only if it cannot print.
func (w Watcher) Run(ctx context.Context) error {
	failing := false // so that one outage is logged once
	for {
		dialCtx, cancel := context.WithTimeout(ctx, dialTimeout)
		client, err := cbc.Dial(dialCtx, w.Gateway, cbc.Options{})
		cancel()
		if err == nil {
			if err := w.watch(ctx, client); err != nil {
				return err
			}
		} else if !failing && ctx.Err() == nil {
			fmt.Fprintf(w.Log, "Cannot reach the gateway, and will keep trying: %v\n", err)
		}
		if failing = err != nil; !wait.For(ctx, redialPause) {
			return nil
		}
	}
}

// watch prints one association's events.
func (w Watcher) watch(ctx context.Context, client *cbc.Client) error {
	defer client.Close()
	err := w.print(event{Event: eventConnected, Summary: fmt.Sprint("Connected to ", w.Gateway)})
	var missed int64
	for err == nil {
		select {
		case <-ctx.Done():
			return nil
		case m, open := <-client.Indications():
			if !open {
				return w.print(event{Event: eventDisconnected, Summary: fmt.Sprint("Disconnected: ", client.Err())})
			}
			err = w.print(eventOf(m))
		}
		if total := client.Missed(); total > missed && err == nil {
			err = w.print(event{Event: eventMissed, Summary: fmt.Sprintf("Missed %d Indications, since the output is not read fast enough", total-missed)})
			missed = total
		}
	}
	return err
}

func eventOf(m sbcap.Message) event {
	e := event{Event: eventError, Message: m}
	switch m := m.(type) {
	case *sbcap.WriteReplaceWarningIndication:
		e.Event, e.Reference = eventWritten, &m.Reference
	case *sbcap.StopWarningIndication:
		e.Event, e.Reference = eventStopped, &m.Reference
	case *sbcap.PWSRestartIndication:
		e.Event = eventRestart
	case *sbcap.PWSFailureIndication:
		e.Event = eventFailure
	}
	kind, summary := cbc.Summarize(m)
	if e.Reference != nil {
		var tally cbc.Tally
		tally.Add(m)
		e.Cells, e.EmptySites = tally.Lists()
		kind += " for " + cbc.Name(*e.Reference)
	} else {
		e.Site, e.Cells = cbc.Reporter(m)
	}
	e.Summary = kind + ": " + summary
	return e
}

func (w Watcher) print(e event) error {
	e.At = time.Now().UTC()
	if w.JSON {
		return json.NewEncoder(w.Out).Encode(e)
	}
	_, err := fmt.Fprintln(w.Out, e.At.Local().Format("15:04:05.000"), e.Summary)
	return err
}
