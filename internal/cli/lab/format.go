package lab

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"time"

	"cbgw/internal/cbc"
	"cbgw/internal/emulator/network"
	"cbgw/internal/emulator/station"
	"cbgw/internal/text/printable"
	"cbgw/internal/wire/transport"
	"cbgw/ran"
)

// JSON is the [Format] for scripts: one object a line.
func JSON(w io.Writer, e network.Event) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(e)
}

// Text is the [Format] for people: the time, the event, where it happened, and what.
func Text(w io.Writer, e network.Event) error {
	var where, what string
	switch e.Kind {
	case network.Connected:
		where, what = e.Site.String(), "to "+e.Gateway.String()
	case network.Disconnected:
		where, what = e.Site.String(), "from "+e.Gateway.String()
	case network.OnAir, network.OffAir, network.Outside, network.Duplicate:
		where, what = e.Cell.String(), cbc.Name(*e.Reference)
	case network.Shown:
		where, what = e.Cell.String(), cbc.Name(*e.Reference)+": "+Screen(e)
	case network.Done, network.Failed:
		where = printable.Line(e.Command)
	}
	line := fmt.Sprintf("%s %-12s %s", e.At.Format(time.TimeOnly), e.Kind, where)
	if what != "" {
		line += " " + what
	}
	if e.Reason != "" {
		line += ": " + printable.Line(e.Reason)
	}
	_, err := fmt.Fprintln(w, line)
	return err
}

// Screen gives what a handset shows, as one line that is safe to print.
func Screen(e network.Event) string {
	return cmp.Or(e.WarningType, `"`+printable.Line(e.Text)+`"`)
}

// OneSite returns the [Format] for a site by itself. It writes only what the
// handset shows, and gives every other event to the log.
func OneSite(log *slog.Logger) Format {
	return func(w io.Writer, e network.Event) error {
		if e.Kind == network.Shown {
			_, err := fmt.Fprintf(w, "%s %s %s: %s\n", e.At.Format(time.TimeOnly), e.Notification, cbc.Name(*e.Reference), Screen(e))
			return err
		}
		var facts []any
		if e.Cell != (ran.CGI{}) {
			facts = append(facts, "cell", e.Cell)
		}
		if e.Reference != nil {
			facts = append(facts, "warning", cbc.Name(*e.Reference))
		}
		if e.Gateway != (transport.Address{}) {
			facts = append(facts, "gateway", e.Gateway)
		}
		if e.Command != "" {
			facts = append(facts, "command", e.Command)
		}
		if e.Reason != "" {
			facts = append(facts, "reason", e.Reason)
		}
		log.Info(cmp.Or(logMessages[e.Kind], string(e.Kind)), facts...)
		return nil
	}
}

var logMessages = map[network.Kind]string{
	network.OnAir:     "on air",
	network.OffAir:    "off air",
	network.Outside:   "heard, but the handset is outside the area",
	network.Duplicate: "heard, but the handset has shown it already",
}

// LogStops returns a watcher that logs each Stop, even one that finds nothing on air.
func LogStops(log *slog.Logger) func(transport.Address, station.Message) {
	return func(from transport.Address, m station.Message) {
		switch m.Kind {
		case station.StopAll:
			log.Info("told to stop every warning", "gateway", from)
		case station.Stop:
			log.Info("told to stop", "gateway", from, "warning", cbc.Name(m.Reference))
		}
	}
}
