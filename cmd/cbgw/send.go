package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/cli/geojson"
	"cbgw/internal/emulator/cbc"
	"cbgw/internal/textfile"
	"cbgw/optional"
	"cbgw/ran"
)

const (
	defaultPeriod cbs.Seconds = 10
	defaultCount  uint16      = 6

	standardInput = "-"
	maxInput      = 16 << 20
)

type sendFlags struct {
	cbcFlags
	text, language    string
	textFile, geoJSON optional.Value[string]
	enb               optional.Value[ran.ENBID]
	period            optional.Value[cbs.Seconds]
	count             optional.Value[uint16]
	dryRun            bool
}

func newSendCommand() *cobra.Command {
	var f sendFlags
	cmd := &cobra.Command{
		Use:   "send",
		Short: "Send a warning as a CBC would; a test unless --live is given",
		Long: `Send a warning as a CBC would, and print the response, the Indications and the
command that stops it. With no area, it goes to every cell.`,
		Example: `  cbgw send --text "This is a test." --tai 001-01:7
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
	flags.Var(oneOf(&f.period, parseSeconds), "period", fmt.Sprintf("`SECONDS` between broadcasts; 0 broadcasts once (default %d).", defaultPeriod))
	flags.Var(oneOf(&f.count, parseUint16[uint16]), "count", fmt.Sprintf("Broadcast `N` times; 0 goes on until stopped (default %d).", defaultCount))
	flags.Var(oneOf(&f.enb, ran.ParseENBID), "enb", "Only to the eNodeB with this `ID`, such as 001-01:macro:74565.")
	f.bind(cmd, "The serial number, `N` (default: one that handsets will take as new).")
	flags.BoolVar(&f.dryRun, "dry-run", false, "Print the request in hex, as cbgw decode and cbgw translate read it, and send nothing.")
	return cmd
}

func (f *sendFlags) run(cmd *cobra.Command) error {
	warning, err := f.warning(cmd)
	if err != nil {
		return err
	}
	req, err := warning.Request()
	if err != nil {
		return err
	}
	if f.dryRun {
		return printHex(cmd.OutOrStdout(), req)
	}
	return f.exchange(cmd, &transcript{
		Reference:   warning.Reference,
		StopCommand: f.stopCommand(warning.Reference),
		heading:     "Sending " + warning.Summary(),
	}, func(ctx context.Context, client *cbc.Client) (cbc.Verdict, error) {
		resp, err := client.Write(ctx, req)
		if err != nil {
			return cbc.Verdict{}, err
		}
		return cbc.Verdict{Cause: resp.Cause, UnknownTAIs: resp.UnknownTAIs}, nil
	})
}

func (f *sendFlags) warning(cmd *cobra.Command) (cbc.Warning, error) {
	w := cbc.Warning{Place: f.place, ENB: f.enb, Language: f.language, Period: f.period.Or(defaultPeriod), Count: f.count.Or(defaultCount)}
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
	if path, ok := f.geoJSON.Get(); ok {
		text, err := readInput(cmd, path)
		if err != nil {
			return w, err
		}
		coordinates, err := geojson.Parse(text)
		if err != nil {
			return w, fmt.Errorf("%s: %w", inputName(path), err)
		}
		w.Coordinates = optional.Of(coordinates)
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
	inputTaken := f.geoJSON == optional.Of(standardInput)
	switch given := cmd.Flag("text").Changed; {
	case given && named:
		return "", errors.New("give --text or --text-file, not both")
	case given && f.text == standardInput:
		path, named = standardInput, true
	case given:
		return cbc.Tidy(f.text), nil
	case !named && (inputTaken || !isRedirected(cmd.InOrStdin())):
		return "", nil
	case !named:
		path = standardInput
	}
	if path == standardInput && inputTaken {
		return "", errors.New("standard input can give the text or the GeoJSON, not both")
	}
	text, err := readInput(cmd, path)
	if text = cbc.Tidy(text); err == nil && text == "" && named {
		err = fmt.Errorf("%s: the text is empty", inputName(path))
	}
	return text, err
}

func isRedirected(input io.Reader) bool {
	file, ok := input.(*os.File)
	if !ok {
		return true
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice == 0
}

func inputName(path string) string {
	if path == standardInput {
		return "standard input"
	}
	return path
}

func readInput(cmd *cobra.Command, path string) (string, error) {
	if path != standardInput {
		return textfile.Read(path)
	}
	// A read of standard input cannot be interrupted, so it is left to end with the process.
	reader, writer := io.Pipe()
	defer context.AfterFunc(cmd.Context(), func() { writer.CloseWithError(context.Cause(cmd.Context())) })()
	go func() {
		_, err := io.CopyN(writer, cmd.InOrStdin(), maxInput)
		if err == nil {
			err = fmt.Errorf("%d MiB is too much", maxInput>>20)
		}
		writer.CloseWithError(err)
	}()

	raw, err := io.ReadAll(reader)
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}
	text, err := textfile.Decode(raw)
	if err != nil {
		return "", fmt.Errorf("standard input: %w", err)
	}
	return text, nil
}

// serialCounter names the file that keeps one user's serial numbers apart, if there can be one.
func serialCounter() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		return ""
	}
	return filepath.Join(dir, "cbgw", "serials")
}
