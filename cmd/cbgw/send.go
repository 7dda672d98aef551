package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/cli/input"
	"cbgw/internal/cli/send"
	"cbgw/internal/emulator/cbc"
	"cbgw/optional"
	"cbgw/ran"
)

const (
	defaultPeriod cbs.Seconds = 10
	defaultCount  uint16      = 6
)

type sendFlags struct {
	cbcFlags
	text, language    string
	textFile, geoJSON optional.Value[string]
	period            optional.Value[cbs.Seconds]
	count             optional.Value[uint16]
	simplify, dryRun  bool
}

func newSendCommand() *cobra.Command {
	var f sendFlags
	cmd := &cobra.Command{
		Use:   "send",
		Short: "Send a warning as a CBC would; a test unless --live is given",
		Long: `Send a warning as a CBC would, and print the response, the Indications and the
command that stops it. With no area, it goes to every cell of the radio.`,
		Example: `  cbgw send --text "This is a test." --tai 001-01:7
  cbgw send --text "This is a test." --radio lte,nr
  cbgw send --class etws-test --text-file notice.txt --language ja
  echo "Leave low ground." | cbgw send --live --class severe --geojson valley.geojson`,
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
	flags.StringVar(&f.language, "language", "", "The text's language, a two-letter `CODE`.")
	flags.Var(oneOf(&f.geoJSON, verbatim), "geojson", "Have handsets show it only within the shapes in `FILE`; - is standard input.")
	flags.BoolVar(&f.simplify, "simplify", false, "Fit polygons that are too detailed, or have holes, by shapes that contain them.")
	flags.Var(oneOf(&f.period, parseSeconds), "period", fmt.Sprintf("`SECONDS` between broadcasts; 0 broadcasts once (default %d).", defaultPeriod))
	flags.Var(oneOf(&f.count, parseUint16[uint16]), "count", fmt.Sprintf("Broadcast `N` times; 0 goes on until stopped (default %d).", defaultCount))
	flags.Var(oneOf(&f.selection.Site, ran.ParseSiteID), "site", "Only to the site with this `ID`, such as 001-01:macro:74565, 001-01:gnb24:74565 or 001-01:ng-macro:74565.")
	flags.Var(oneOf(&f.selection.Site, ran.ParseSiteID), "enb", "The same as --site, with an `ID`.")
	flags.BoolVar(&f.selection.TestFlag, "test-flag", false, "5G only: have the request checked and answered, and sent to no site.")
	f.bind(cmd, "The serial number, `N` (default: one that handsets will take as new).")
	flags.BoolVar(&f.dryRun, "dry-run", false, "Print each request in hex, as cbgw decode and cbgw translate read it, and send nothing.")
	return cmd
}

func (f *sendFlags) run(cmd *cobra.Command) error {
	warning, err := f.warning(cmd)
	if err != nil {
		return err
	}
	var notes []string
	if warning.Coordinates, notes, err = f.readCoordinates(cmd); err != nil {
		return err
	}
	plan, err := send.Write(warning, f.selection)
	if err != nil {
		return err
	}
	plan.Notes, plan.StopCommand = append(notes, plan.Notes...), f.stopCommand(warning.Reference)
	for _, note := range plan.Notes {
		fmt.Fprintln(cmd.ErrOrStderr(), "Note:", note)
	}
	if f.dryRun {
		fmt.Fprintln(cmd.ErrOrStderr(), "Dry run:", plan.Heading)
		return plan.WriteHex(cmd.OutOrStdout())
	}
	return f.carryOut(cmd, plan)
}

func (f *sendFlags) warning(cmd *cobra.Command) (cbc.Warning, error) {
	w := cbc.Warning{Language: f.language, Period: f.period.Or(defaultPeriod), Count: f.count.Or(defaultCount)}
	if w.Period == 0 {
		w.Count = f.count.Or(1)
	}
	var err error
	if w.MessageID, err = f.messageID(); err != nil {
		return w, err
	}
	if w.Text, err = f.readText(cmd); err != nil {
		return w, err
	}
	if serial, ok := f.serial.Get(); ok {
		w.SerialNumber = serial
	} else {
		w.SerialNumber = cbc.FreshSerial(serialCounter(), w.MessageID)
	}
	return w, nil
}

func (f *sendFlags) readText(cmd *cobra.Command) (string, error) {
	path, named := f.textFile.Get()
	inputTaken := f.geoJSON == optional.Of(input.Standard)
	switch given := cmd.Flag("text").Changed; {
	case given && named:
		return "", errors.New("give --text or --text-file, not both")
	case given && f.text == input.Standard:
		path, named = input.Standard, true
	case given:
		return cbc.Tidy(f.text), nil
	case !named && (inputTaken || !input.IsRedirected(cmd.InOrStdin())):
		return "", nil
	case !named:
		path = input.Standard
	}
	if path == input.Standard && inputTaken {
		return "", errors.New("standard input can give the text or the GeoJSON, not both")
	}
	text, err := input.Text(cmd.Context(), cmd.InOrStdin(), path)
	if text = cbc.Tidy(text); err == nil && text == "" && named {
		err = fmt.Errorf("%s: the text is empty", input.Name(path))
	}
	return text, err
}

func (f *sendFlags) readCoordinates(cmd *cobra.Command) (none optional.Value[cbs.Coordinates], notes []string, err error) {
	path, ok := f.geoJSON.Get()
	switch {
	case !ok && f.simplify:
		return none, nil, errors.New("--simplify needs --geojson")
	case !ok:
		return none, nil, nil
	}
	text, err := input.Text(cmd.Context(), cmd.InOrStdin(), path)
	if err != nil {
		return none, nil, err
	}
	coordinates, notes, err := send.Coordinates(text, f.simplify)
	if err != nil {
		return none, nil, fmt.Errorf("%s: %w", input.Name(path), err)
	}
	return optional.Of(coordinates), notes, nil
}

// serialCounter names the file that keeps one user's serial numbers apart, if there can be one.
func serialCounter() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "cbgw", "serials")
}
