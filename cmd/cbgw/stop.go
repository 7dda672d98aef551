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
	all     bool
	dataDir string
}

func newStopCommand() *cobra.Command {
	var f stopFlags
	cmd := &cobra.Command{
		Use:   "stop [ID]",
		Short: "Stop a warning; a test unless --live is given",
		Long: `Stop a warning. With no area, it ends in every cell of every radio.

On a replica's machine or in its pod, the Stop goes through the local socket, and needs no CBC and
no history. It waits for the sites of every replica, names those that did not answer, and then fails.

With --gateway, --all or an area, or where there is no socket, it is sent as a CBC would send it.
It then fails if no cell had the warning on air, or if a tracking area is unknown.`,
		Example: `  cbgw stop 01a2d796-9923 --live
  cbgw stop --class monthly-test --serial 0x4010
  cbgw stop --live --all --tai 001-01:7`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	cmd.Flags().BoolVar(&f.all, "all", false, "Stop every warning in the area, real ones too. Needs --live.")
	f.bind(cmd, cbcUsage{
		class:    "The warning's `CLASS`, such as monthly-test or presidential.",
		serial:   "The warning's serial number, `N`.",
		radio:    "By default, every radio that can take the area.",
		minCells: "Fail unless `N` cells had the warning (default 1, or 0 with --all).",
	})
	bindDataDir(cmd, &f.dataDir)
	return cmd
}

func (f *stopFlags) run(cmd *cobra.Command, args []string) error {
	client, err := f.localClient(cmd, args)
	if err != nil {
		return err
	}
	if client != nil {
		defer client.Close()
		return f.runLocally(cmd, client, args)
	}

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
	reference, err := f.reference()
	if err != nil {
		return nil, err
	}
	return send.Stop(reference, f.selection)
}

func (f *stopFlags) reference() (cbs.Reference, error) {
	serial, ok := f.serial.Get()
	if !ok || !f.namesWarning() {
		return cbs.Reference{}, errors.New("name the warning with --serial and with --class or --id, or by its ID: cbgw warnings --live lists them")
	}
	id, err := f.messageID(cbs.ClassOther)
	if err != nil {
		return cbs.Reference{}, err
	}
	return cbs.Reference{MessageID: id, SerialNumber: serial}, f.guard(send.StopRisk(id))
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
