package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"cbgw/cbs"
	"cbgw/internal/cbc"
	"cbgw/internal/cli/decode"
	"cbgw/internal/cli/hexdump"
	"cbgw/internal/cli/input"
	"cbgw/internal/cli/send"
	"cbgw/optional"
)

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

// readPDUs reads hex in any of the forms that decode takes.
func readPDUs(cmd *cobra.Command, path string) ([][]byte, error) {
	text, err := input.Text(cmd.Context(), cmd.InOrStdin(), path)
	if err != nil {
		return nil, err
	}
	var pdus [][]byte
	paste, err := hexdump.Parse([]byte(text))
	if err == nil {
		pdus, _, err = decode.Split(paste.Octets)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", input.Name(path), err)
	}
	return pdus, nil
}
