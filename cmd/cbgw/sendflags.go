package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/cli/send"
	"cbgw/internal/wire/transport"
	"cbgw/optional"
	"cbgw/ran"
)

const (
	defaultSBcAPGateway = "127.0.0.1:29168"
	defaultClass        = cbs.ClassMonthlyTest
)

// cbcFlags are shared by the commands that act as a CBC.
type cbcFlags struct {
	gateway       string
	class         optional.Value[cbs.Class]
	id            optional.Value[cbs.MessageID]
	serial        optional.Value[cbs.SerialNumber]
	live          bool
	selection     send.Selection
	timeout, wait time.Duration
	json          bool
}

func (f *cbcFlags) bind(cmd *cobra.Command, serialUsage string) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(oneOf(&f.class, cbs.ParseClass), "class", "The warning's `CLASS`, such as etws-test or presidential (default "+defaultClass.String()+").")
	flags.Var(oneOf(&f.id, parseUint16[cbs.MessageID]), "id", "A raw message identifier, `N`, in place of a class. Needs --live.")
	flags.Var(oneOf(&f.serial, parseUint16[cbs.SerialNumber]), "serial", serialUsage)
	flags.BoolVar(&f.live, "live", false, "Allow what the public would notice: anything but a test class.")
	flags.Var(listOf(&f.selection.Radios, send.ParseRadio), "radio", "A `LIST` of lte, nr and ng-enb; each gets a request of its own (default lte).")
	flags.Var(listOf(&f.selection.TAIs, send.ParseTAI), "tai", "Only in these tracking areas, a `LIST` such as 001-01:7,001-01:5gs:8. With no 5gs one, each radio takes them all.")
	flags.Var(listOf(&f.selection.Cells, send.ParseCell), "cell", "Only in these cells, a `LIST` such as 001-01:0x1234501,001-01:nr:0x12345001.")
	flags.Var(listOf(&f.selection.EAIs, ran.ParseEAI), "eai", "Only in these emergency areas, a `LIST` of numbers.")
	flags.StringVar(&f.gateway, "gateway", defaultSBcAPGateway, "The gateway's SBc-AP `ADDRESS`: host:port, or udp://host:port.")
	flags.DurationVar(&f.timeout, "timeout", 10*time.Second, "How long to wait for the association, and then for the response.")
	flags.DurationVar(&f.wait, "wait", 5*time.Second, "How long to collect Indications at most; a second's pause ends it sooner.")
	flags.BoolVar(&f.json, "json", false, "Print one JSON object.")
}

// messageID holds the guard: nothing but a named test class passes without --live.
func (f *cbcFlags) messageID() (cbs.MessageID, error) {
	id, raw := f.id.Get()
	class := f.class.Or(defaultClass)
	switch {
	case raw && f.class.Present():
		return 0, errors.New("give --class or --id, not both")
	case raw && !f.live:
		return 0, fmt.Errorf("--id %d is a raw identifier, which may be a real warning's: add --live if you mean it, or name a test class with --class", id)
	case raw:
		return id, nil
	case f.live && !f.class.Present():
		return 0, errors.New("--live needs --class or --id, to say which warning")
	}
	id, ok := class.MessageID()
	if !ok {
		return 0, fmt.Errorf("class %v has no identifier of its own: give --id", class)
	}
	if !class.IsTest() && !f.live {
		return 0, fmt.Errorf("%v is not a test class, so the public's handsets would show it: add --live if you mean it", class)
	}
	return id, nil
}

func (f *cbcFlags) carryOut(cmd *cobra.Command, plan *send.Plan) error {
	addr, err := transport.ParseAddress(f.gateway)
	if err != nil {
		return fmt.Errorf("--gateway: %w", err)
	}
	return plan.Run(cmd.Context(), cmd.OutOrStdout(), send.Options{Gateway: addr, Timeout: f.timeout, Wait: f.wait, JSON: f.json})
}

// A parsedFlag is a flag that is checked as it is read. An empty value is an
// error, so that an unset shell variable cannot turn an area into everywhere.
type parsedFlag func(string) error

func (parsedFlag) Type() string   { return "value" }
func (parsedFlag) String() string { return "" }

func (set parsedFlag) Set(s string) error {
	if s = strings.TrimSpace(s); s == "" {
		return errors.New("the value is empty")
	}
	return set(s)
}

func oneOf[T any](target *optional.Value[T], parse func(string) (T, error)) parsedFlag {
	return func(s string) error {
		if target.Present() {
			return errors.New("the flag is given twice")
		}
		v, err := parse(s)
		*target = optional.Of(v)
		return err
	}
}

// listOf reads a list that is comma-separated, repeated, or both.
func listOf[T any](target *[]T, parse func(string) (T, error)) parsedFlag {
	return func(s string) error {
		for item := range strings.SplitSeq(s, ",") {
			v, err := parse(strings.TrimSpace(item))
			if err != nil {
				return err
			}
			*target = append(*target, v)
		}
		return nil
	}
}

func verbatim(s string) (string, error) { return s, nil }

// parseUint16 does not take a leading zero for octal.
func parseUint16[T ~uint16](s string) (T, error) {
	digits, base := s, 10
	if hex, ok := strings.CutPrefix(strings.ToLower(s), "0x"); ok {
		digits, base = hex, 16
	}
	n, err := strconv.ParseUint(digits, base, 16)
	if err != nil {
		return 0, errors.New("want 0 to 65535, in decimal or after 0x")
	}
	return T(n), nil
}

func parseSeconds(s string) (cbs.Seconds, error) {
	if n, err := strconv.ParseUint(s, 10, 32); err == nil {
		return cbs.Seconds(n), nil
	}
	d, err := time.ParseDuration(s)
	seconds := cbs.Seconds(d / time.Second)
	if err != nil || seconds.Duration() != d {
		return 0, errors.New("want whole seconds, such as 30, 30s or 5m")
	}
	return seconds, nil
}
