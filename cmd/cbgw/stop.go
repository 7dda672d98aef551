package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/cli/send"
	"cbgw/optional"
)

type stopFlags struct {
	cbcFlags
	all bool
}

func newStopCommand() *cobra.Command {
	var f stopFlags
	cmd := &cobra.Command{
		Use:   "stop",
		Short: "Stop a warning as a CBC would; a test unless --live is given",
		Long: `Stop a warning as a CBC would. With no area, it ends in every cell of every radio.

It fails if no cell had the warning on air, or if a tracking area is unknown.`,
		Example: `  cbgw stop --class monthly-test --serial 0x4010
  cbgw stop --live --all --tai 001-01:7`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().BoolVar(&f.all, "all", false, "Stop every warning in the area, real ones too. Needs --live.")
	f.bind(cmd, cbcUsage{
		class:    "The warning's `CLASS`, such as monthly-test or presidential.",
		serial:   "The warning's serial number, `N`.",
		radio:    "By default, every radio that can take the area.",
		minCells: "Fail unless `N` cells had the warning (default 1, or 0 with --all).",
	})
	return cmd
}

func (f *stopFlags) run(cmd *cobra.Command) error {
	makePlan := f.planOne
	if f.all {
		makePlan = f.planAll
	}
	plan, err := makePlan()
	if err != nil {
		return err
	}
	printNotes(cmd, plan)
	return f.carryOut(cmd, plan)
}

func (f *stopFlags) planAll() (*send.Plan, error) {
	if err := f.guard(send.ErrStopsAll); err != nil {
		return nil, err
	}
	if f.namesWarning() || f.additionalLanguage || f.serial.Present() {
		return nil, errors.New("--all stops every warning whatever its class and serial: give --all or those, not both")
	}
	id, _ := defaultClass.MessageID()
	return send.StopAll(cbs.Reference{MessageID: id, SerialNumber: cbc.FreshSerial(serialCounter(), id)}, f.selection)
}

func (f *stopFlags) planOne() (*send.Plan, error) {
	serial, ok := f.serial.Get()
	if !ok || !f.namesWarning() {
		return nil, errors.New("name the warning with --serial and with --class or --id: cbgw send printed them, and cbgw warnings --live lists them")
	}
	id, err := f.messageID(cbs.ClassOther)
	if err != nil {
		return nil, err
	}
	if err := f.guard(send.StopRisk(id)); err != nil {
		return nil, err
	}
	return send.Stop(cbs.Reference{MessageID: id, SerialNumber: serial}, f.selection)
}

// stopCommand returns the command line that stops a warning, but for its radios and area.
func (f *cbcFlags) stopCommand(ref cbs.Reference) string {
	class := ref.MessageID.Class()
	first, _ := class.MessageID()
	translated, hasTranslation := first.AdditionalLanguage()
	name, needsLive := "--class "+class.String(), send.StopRisk(ref.MessageID) != nil
	switch {
	case ref.MessageID == first && first != 0:
	case ref.MessageID == translated && hasTranslation:
		name += " --additional-language"
	default:
		name, needsLive = fmt.Sprint("--id ", ref.MessageID), true
	}

	words := []string{programName(), "stop", "--gateway", shellWord(f.gateway)}
	if needsLive {
		words = append(words, "--live")
	}
	words = append(words, name, fmt.Sprintf("--serial %#04x", ref.SerialNumber))
	if f.minCells == optional.Of(0) {
		words = append(words, "--min-cells 0")
	}
	return strings.Join(words, " ")
}

// programName returns what to type to run this program again.
func programName() string {
	if strings.Contains(os.Args[0], "go-build") {
		return "go run ./cmd/cbgw"
	}
	return shellWord(os.Args[0])
}

// shellWord quotes a path or an address that a shell would split or expand.
func shellWord(word string) string {
	if strings.ContainsAny(word, " \t[]()<>{}*?!#$&;|~`'\"") {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return word
}
