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
	sbcapGatewayUsage   = "The gateway's SBc-AP `ADDRESS`: host:port, or udp://host:port."
	defaultClass        = cbs.ClassMonthlyTest
)

// cbcFlags are shared by the commands that act as a CBC.
type cbcFlags struct {
	gateway            string
	class              optional.Value[cbs.Class]
	id                 optional.Value[cbs.MessageID]
	additionalLanguage bool
	serial             optional.Value[cbs.SerialNumber]
	live               bool
	selection          send.Selection
	minCells           optional.Value[int]
	timeout, wait      time.Duration
	json               bool
}

// cbcUsage is the help for the flags whose default differs between send and stop.
type cbcUsage struct{ class, serial, radio, minCells string }

func (f *cbcFlags) bind(cmd *cobra.Command, usage cbcUsage) {
	flags := cmd.Flags()
	flags.SortFlags = false
	flags.Var(oneOf(&f.class, cbs.ParseClass), "class", usage.class)
	flags.BoolVar(&f.additionalLanguage, "additional-language", false, "Use the class's identifier for a translation, such as 4384 for extreme in place of 4371.")
	flags.Var(oneOf(&f.id, parseUint16[cbs.MessageID]), "id", "A raw message identifier, `N`, in place of a class. Needs --live.")
	flags.Var(oneOf(&f.serial, parseUint16[cbs.SerialNumber]), "serial", usage.serial)
	flags.BoolVar(&f.live, "live", false, "Allow what can show, replace or end a real warning.")
	flags.Var(listOf(&f.selection.Radios, send.ParseRadio), "radio", "A `LIST` of lte and nr, which is all of 5G; gnb or ng-enb is one kind of 5G site. "+usage.radio)
	flags.Var(listOf(&f.selection.TAIs, send.ParseTAI), "tai", "Only in these tracking areas, a `LIST` such as 001-01:7,001-01:5gs:8.")
	flags.Var(listOf(&f.selection.Cells, send.ParseCell), "cell", "Only in these cells, a `LIST` such as 001-01:0x1234501,001-01:nr:0x12345001.")
	flags.Var(listOf(&f.selection.EAIs, ran.ParseEAI), "eai", "Only in these emergency areas, a `LIST` of numbers.")
	flags.Var(oneOf(&f.minCells, parseCount), "min-cells", usage.minCells)
	flags.StringVar(&f.gateway, "gateway", defaultSBcAPGateway, sbcapGatewayUsage)
	flags.DurationVar(&f.timeout, "timeout", 10*time.Second, "How long to wait for the association, and then for the response.")
	flags.DurationVar(&f.wait, "wait", 5*time.Second, "How long to collect Indications at most; a pause ends it sooner. With 0, no cell need confirm.")
	flags.BoolVar(&f.json, "json", false, "Print one JSON object.")
}

// namesWarning reports whether a class or an identifier was given.
func (f *cbcFlags) namesWarning() bool { return f.class.Present() || f.id.Present() }

// messageID returns the identifier that the flags name, or else that of the fallback class.
func (f *cbcFlags) messageID(fallback cbs.Class) (cbs.MessageID, error) {
	id, raw := f.id.Get()
	switch {
	case raw && f.class.Present():
		return 0, errors.New("give --class or --id, not both")
	case raw && f.additionalLanguage:
		return 0, errors.New("--additional-language picks a class's identifier: give it or --id, not both")
	case raw && !f.live:
		return 0, fmt.Errorf("--id %d is a raw identifier, which may be a real warning's: add --live if you mean it, or name a test class with --class", id)
	case raw:
		return id, nil
	}
	class := f.class.Or(fallback)
	id, ok := class.MessageID()
	if !ok {
		return 0, fmt.Errorf("class %v has no identifier of its own: give --id", class)
	}
	if !f.additionalLanguage {
		return id, nil
	}
	if id, ok = id.AdditionalLanguage(); !ok {
		return 0, fmt.Errorf("class %v has no identifier for an additional language: leave out --additional-language", class)
	}
	return id, nil
}

// guard returns the risk as an error, unless --live accepts it.
func (f *cbcFlags) guard(risk error) error {
	if f.live {
		return nil
	}
	return risk
}

func printNotes(cmd *cobra.Command, plan *send.Plan) {
	for ; plan != nil; plan = plan.Then {
		for _, note := range plan.Notes {
			fmt.Fprintln(cmd.ErrOrStderr(), "Note:", note)
		}
	}
}

func (f *cbcFlags) carryOut(cmd *cobra.Command, plan *send.Plan) error {
	addr, err := transport.ParseAddress(f.gateway)
	if err != nil {
		return fmt.Errorf("--gateway: %w", err)
	}
	if f.minCells.Or(0) > 0 && (f.wait <= 0 || f.selection.TestFlag) {
		return errors.New("with --wait 0 or --test-flag no cell can confirm: leave out --min-cells")
	}
	return plan.Run(cmd.Context(), cmd.OutOrStdout(), send.Options{
		Gateway: addr, Timeout: f.timeout, Wait: max(f.wait, 0), MinCells: f.minCells, JSON: f.json, StopCommand: f.stopCommand,
	})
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

func parseCount(s string) (int, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < 0 {
		return 0, errors.New("want a whole number, 0 or more")
	}
	return n, nil
}

// parseReference reads a class or an identifier, a colon, and a serial number.
func parseReference(s string) (cbs.Reference, error) {
	name, number, _ := strings.Cut(s, ":")
	serial, serialErr := parseUint16[cbs.SerialNumber](number)
	id, idErr := parseUint16[cbs.MessageID](name)
	named := idErr == nil
	if class, err := cbs.ParseClass(name); err == nil {
		id, named = class.MessageID()
	}
	if !named || serialErr != nil {
		return cbs.Reference{}, errors.New("want a class or an identifier, and a serial number, such as extreme:0x4010 or 4384:0x4020")
	}
	return cbs.Reference{MessageID: id, SerialNumber: serial}, nil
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
