package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/cli/send"
	"cbgw/internal/emulator/cbc"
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
		Example: `  cbgw stop --class monthly-test --serial 0x4010
  cbgw stop --live --all --radio lte,nr --tai 001-01:7`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	cmd.Flags().BoolVar(&f.all, "all", false, "Stop every warning in the area, real ones too. Needs --live.")
	f.bind(cmd, "The warning's serial number, `N`.")
	return cmd
}

func (f *stopFlags) run(cmd *cobra.Command) error {
	ref, err := f.reference()
	if err != nil {
		return err
	}
	plan, err := send.Stop(ref, f.all, f.selection)
	if err != nil {
		return err
	}
	return f.carryOut(cmd, plan)
}

func (f *stopFlags) reference() (cbs.Reference, error) {
	switch {
	case f.all && !f.live:
		return cbs.Reference{}, errors.New("--all stops real warnings too: add --live if you mean it")
	case f.all && (f.class.Present() || f.id.Present() || f.serial.Present()):
		return cbs.Reference{}, errors.New("--all stops every warning whatever its class and serial: give --all or those, not both")
	case f.all:
		// The reference only ties the answers to the request (TS 23.041 9.3.43).
		id, _ := defaultClass.MessageID()
		return cbs.Reference{MessageID: id, SerialNumber: cbc.FreshSerial(serialCounter(), id)}, nil
	}
	id, err := f.messageID()
	serial, ok := f.serial.Get()
	if err == nil && !ok {
		err = errors.New("--serial is needed: cbgw send printed it, and cbgw warnings lists it")
	}
	return cbs.Reference{MessageID: id, SerialNumber: serial}, err
}

// stopCommand returns the command line that stops what these flags sent.
func (f *cbcFlags) stopCommand(ref cbs.Reference) string {
	words := []string{programName(), "stop", "--gateway", shellWord(f.gateway)}
	if f.live {
		words = append(words, "--live")
	}
	if f.id.Present() {
		words = append(words, fmt.Sprint("--id ", ref.MessageID))
	} else {
		words = append(words, "--class", ref.MessageID.Class().String())
	}
	words = append(words, fmt.Sprintf("--serial %#04x", ref.SerialNumber))
	return strings.Join(append(words, f.selection.StopFlags()...), " ")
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
