package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/cli/input"
	"cbgw/internal/cli/send"
	"cbgw/optional"
	"cbgw/ran"
)

const (
	defaultPeriod cbs.Seconds = 10
	defaultCount  uint16      = 6
)

type sendFlags struct {
	cbcFlags
	text, language         string
	textFile, geoJSON, pdu optional.Value[string]
	period                 optional.Value[cbs.Seconds]
	count                  optional.Value[uint16]
	update                 optional.Value[cbs.SerialNumber]
	trigger                cbs.Trigger
	simplify, dryRun       bool
}

// flagsForPDU are those that --pdu can go with. Any other would compose a request.
var flagsForPDU = []string{"pdu", "live", "min-cells", "gateway", "timeout", "wait", "json", "dry-run"}

func newSendCommand() *cobra.Command {
	var f sendFlags
	cmd := &cobra.Command{
		Use:   "send",
		Short: "Send a warning as a CBC would; a test unless --live is given",
		Long: `Send a warning as a CBC would, and print the response, the Indications and the
command that stops it. With no area, it goes to every cell of every radio.

It fails if no cell confirms the warning, or if a tracking area is unknown.`,
		Example: `  cbgw send --text "This is a test."
  cbgw send --text "This is a test." --tai 001-01:7,001-01:5gs:7
  echo "Leave low ground." | cbgw send --live --class severe --geojson valley.geojson
  cbgw send --live --class severe --update 0x4010 --text "Leave the valley."
  cbgw send --live --trigger severe:0x4011
  cbgw send --pdu request.hex`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) > 0 {
				return fmt.Errorf(`unexpected %q: give the text as --text "..."`, args[0])
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.text, "text", "", "The warning's `TEXT`. By default it is read from standard input, if that is a pipe or a file.")
	flags.Var(oneOf(&f.textFile, verbatim), "text-file", "Read the text from `FILE`; - is standard input.")
	flags.StringVar(&f.language, "language", "", "The text's language, a two-letter ISO 639 `CODE`. For a translation, see --additional-language.")
	flags.Var(oneOf(&f.geoJSON, verbatim), "geojson", "Have handsets show it only within the shapes in `FILE`; - is standard input.")
	flags.BoolVar(&f.simplify, "simplify", false, "Fit polygons that are too detailed, or have holes, by shapes that contain them.")
	flags.Var(oneOf(&f.period, parseSeconds), "period", fmt.Sprintf("`SECONDS` between broadcasts; 0 broadcasts once (default %d).", defaultPeriod))
	flags.Var(oneOf(&f.count, parseUint16[uint16]), "count", fmt.Sprintf("Broadcast `N` times; 0 goes on until stopped (default %d).", defaultCount))
	flags.Var(oneOf(&f.update, parseUint16[cbs.SerialNumber]), "update", "Send the next version of the warning with this `SERIAL`, and then stop the old one everywhere.")
	flags.Var(listOf(&f.trigger.Warnings, parseReference), "trigger", "Send a geo-fencing trigger for a `LIST` of warnings, such as extreme:0x4010,4384:0x4020.")
	flags.BoolVar(&f.trigger.SharedArea, "shared-area", false, "With --trigger: a handset in the area of one of the warnings shows them all.")
	flags.Var(oneOf(&f.pdu, verbatim), "pdu", "Send the SBc-AP requests in `FILE`, in hex, as they are; - is standard input.")
	flags.Var(oneOf(&f.selection.Site, ran.ParseSiteID), "site", "Only to the site with this `ID`, such as 001-01:macro:74565, 001-01:gnb24:74565 or 001-01:ng-macro:74565.")
	flags.Var(oneOf(&f.selection.Site, ran.ParseSiteID), "enb", "The same as --site, with an `ID`.")
	flags.BoolVar(&f.selection.TestFlag, "test-flag", false, "5G only: have the request checked and answered, and sent to no site.")
	f.bind(cmd, cbcUsage{
		class:    "The warning's `CLASS`, such as exercise or presidential (default " + defaultClass.String() + ").",
		serial:   "The serial number, `N` (default: one that handsets will take as new).",
		radio:    "By default, those that the area is spelled for, or else every radio.",
		minCells: "Fail unless `N` cells confirm the warning (default 1). 0 suits sites that list no cells.",
	})
	flags.BoolVar(&f.dryRun, "dry-run", false, "Print each request in hex, as --pdu, cbgw decode and cbgw translate read it, and send nothing.")
	return cmd
}

func (f *sendFlags) run(cmd *cobra.Command) error {
	makePlan := f.compose
	if f.pdu.Present() {
		makePlan = f.replay
	}
	plan, err := makePlan(cmd)
	if err != nil {
		return err
	}
	printNotes(cmd, plan)
	if !f.dryRun {
		return f.carryOut(cmd, plan)
	}
	for step := plan; step != nil; step = step.Then {
		fmt.Fprintln(cmd.ErrOrStderr(), "Dry run:", step.Heading)
	}
	return plan.WriteHex(cmd.OutOrStdout())
}

func (f *sendFlags) replay(cmd *cobra.Command) (*send.Plan, error) {
	var extra []string
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains(flagsForPDU, flag.Name) {
			extra = append(extra, "--"+flag.Name)
		}
	})
	if len(extra) > 0 {
		return nil, fmt.Errorf("--pdu sends a request as it is: leave out %s", strings.Join(extra, " and "))
	}
	path := f.pdu.Or("")
	pdus, err := readPDUs(cmd, path)
	if err != nil {
		return nil, err
	}
	plan, err := send.Replay(pdus, f.live)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", input.Name(path), err)
	}
	return plan, nil
}

func (f *sendFlags) compose(cmd *cobra.Command) (*send.Plan, error) {
	w := cbc.Warning{Language: f.language, Period: f.period.Or(defaultPeriod), Count: f.count.Or(defaultCount)}
	if w.Period == 0 {
		w.Count = f.count.Or(1)
	}
	fill := f.fillText
	if len(f.trigger.Warnings) > 0 {
		fill = f.fillTrigger
	}
	if err := fill(cmd, &w); err != nil {
		return nil, err
	}
	coordinates, notes, err := f.readCoordinates(cmd)
	if err != nil {
		return nil, err
	}
	w.Coordinates = coordinates
	plan, err := f.plan(w)
	if err != nil {
		return nil, err
	}
	plan.Notes = append(notes, plan.Notes...)
	return plan, nil
}

// fillText gives the warning its identifier and its text.
func (f *sendFlags) fillText(cmd *cobra.Command, w *cbc.Warning) (err error) {
	switch {
	case f.trigger.SharedArea:
		return errors.New("--shared-area needs --trigger")
	case f.additionalLanguage && f.language == "":
		return errors.New("--additional-language needs --language, by which handsets choose whether to show it")
	case f.update.Present() && !f.namesWarning():
		return errors.New("--update needs --class or --id, to say which warning")
	case f.live && !f.namesWarning():
		return errors.New("--live needs --class or --id, to say which warning")
	}
	if w.MessageID, err = f.messageID(defaultClass); err != nil {
		return err
	}
	if err := f.guard(send.WriteRisk(w.MessageID, !w.MessageID.IsETWS())); err != nil {
		return err
	}
	w.Text, err = f.readText(cmd)
	return err
}

// fillTrigger makes the warning a geo-fencing trigger.
func (f *sendFlags) fillTrigger(cmd *cobra.Command, w *cbc.Warning) (err error) {
	if w.MessageID, err = f.messageID(cbs.ClassTrigger); err != nil {
		return err
	}
	if w.MessageID != cbs.TriggerID || cmd.Flag("text").Changed || f.textFile.Present() || f.language != "" || f.geoJSON.Present() {
		return errors.New("a trigger only names other warnings: it takes no class, text, language or shapes")
	}
	w.Trigger = optional.Of(f.trigger)
	return f.guard(send.TriggerRisk(f.trigger))
}

// plan gives the warning its serial number, and plans to send it.
func (f *sendFlags) plan(w cbc.Warning) (*send.Plan, error) {
	serial, given := f.serial.Get()
	switch old, updates := f.update.Get(); {
	case updates && given:
		return nil, errors.New("--update picks the serial number: give it or --serial, not both")
	case updates:
		return send.Update(cbs.Reference{MessageID: w.MessageID, SerialNumber: old}, w, f.selection)
	case !given:
		serial = cbc.FreshSerial(serialCounter(), w.MessageID)
	}
	w.SerialNumber = serial
	return send.Write(w, f.selection)
}

// serialCounter names the file that keeps one user's serial numbers apart, if there can be one.
func serialCounter() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "cbgw", "serials")
}
